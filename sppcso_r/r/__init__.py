"""Private: the bridge to R, and the only importer of rpy2."""
