"""The R that runs inside this process."""
