"""What stays selected on other rows."""
