"""`solve_to_tolerance`, which chooses the grid and the steps by itself."""
