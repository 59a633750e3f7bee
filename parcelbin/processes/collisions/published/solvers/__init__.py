"""The solvers from the literature, one paper's method to a file."""
