"""Private: tables, model files and pages."""
