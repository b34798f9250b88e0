"""Private: one fit, a path, folds and the search."""
