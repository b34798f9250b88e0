"""Private: the paper's experiments."""
