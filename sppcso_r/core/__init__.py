"""Private: the mathematics, in NumPy and SciPy alone."""
