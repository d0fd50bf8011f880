"""Figures, explorers and tables that work in Jupyter, on the web and in print.

This subpackage needs IPython, Matplotlib and, for sliders, ipywidgets.
"""

from .display import explore, listing, plot, table
from .parts import Curve, Panel, Readout, Slider

__all__ = ["Curve", "Panel", "Readout", "Slider", "explore", "listing", "plot", "table"]
