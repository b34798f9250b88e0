"""Finding, examining and installing R and its packages."""
