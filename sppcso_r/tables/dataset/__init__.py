"""From tables to the data of one fit, or of a prediction."""
