"""One object for each kind of response."""
