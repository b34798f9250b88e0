"""Private: how a model does on rows that it never saw."""
