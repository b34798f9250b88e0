"""Python against plain R."""
