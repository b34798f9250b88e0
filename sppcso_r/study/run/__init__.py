"""Fit the studies' runs, and store them."""
