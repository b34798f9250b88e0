"""The held-out error of several methods."""
