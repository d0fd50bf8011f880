"""Estimate the equation's coefficients from a measured plume: see `fit.fit_plume`."""
