"""How the comparison methods are fitted."""
