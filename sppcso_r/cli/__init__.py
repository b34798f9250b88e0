"""Private: the command's arguments and printing."""
