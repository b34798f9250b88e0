"""Helpers that serve every layer."""
