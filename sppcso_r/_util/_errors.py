"""The package's own errors and warnings."""


class Refusal(ValueError):
    """The input is valid, but these rows cannot support the fit that was asked for."""


class RError(RuntimeError):
    """R signalled an error."""


class RUnavailableError(RError):
    """R, rpy2 or a needed R package cannot be used."""


class RWarning(UserWarning):
    """R signalled a warning."""


class CertificateWarning(UserWarning):
    """A solution misses its optimality conditions, or a path came back short."""


class ExtrapolationWarning(UserWarning):
    """New samples lie far outside the data that the model was fitted on."""


class GridEdgeWarning(UserWarning):
    """The cross-validated error is lowest on the edge of the grid."""


class SolverFallbackWarning(UserWarning):
    """picasso is not installed, so glmnet solves instead."""
