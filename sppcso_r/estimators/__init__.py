"""Private: the scikit-learn classes, and the tools that resample them."""
