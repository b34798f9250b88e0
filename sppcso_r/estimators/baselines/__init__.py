"""The comparison methods, as estimators."""
