"""The one door for X, y, weights and labels."""
