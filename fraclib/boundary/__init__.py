"""What happens next to an end, and the starting weights that mend the scheme there."""
