"""Lower bounds for plants over time. Importing these loads numba."""
