"""Which rows and columns are names, samples and predictors."""
