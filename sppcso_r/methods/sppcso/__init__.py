"""SPPCSO's two Lassos, and its further stages."""
