"""SPPCSO for a numeric response: at given settings, and tuned."""

from dataclasses import dataclass
from typing import Any

from .._util._docstrings import documented
from .._util._types import Numbers
from ..inputs._settings import EXTENSIONS, THETA
from ._regressor import Regressor, TunedRegressor
from ._sppcso_base import FixedSPPCSO
from ._sppcso_tuned import TunedSPPCSO


@documented
@dataclass(repr=False, eq=False, kw_only=True)
class SPPCSO(Regressor, FixedSPPCSO):
    """The single-parametric principal component selection operator of Hu and Yang.

    A Lasso selects columns; their eigenvalues define a penalty Z; a second Lasso, on
    ``[X; Z]``, gives the model. The columns of X are standardized inside.

    Parameters
    ----------
    relax : bool or float in [0, 1]
        The share of a refit on the selected columns that has no L1 penalty. True is 1.
    """

    relax: bool | float = 0.0

    _settings = EXTENSIONS


@documented
@dataclass(repr=False, eq=False, kw_only=True)
class SPPCSOCV(TunedRegressor, TunedSPPCSO):
    """`SPPCSO` with lam, theta and the cutoff chosen by cross-validation.

    Parameters
    ----------
    relax : bool, float or sequence of floats in [0, 1]
        The candidates for the share of a refit that has no L1 penalty. True is 0, 0.5
        and 1. That gives a much sparser model.
    """

    relax: bool | Numbers = False

    _settings = EXTENSIONS

    @classmethod
    def paper(cls, **overrides: Any) -> "SPPCSOCV":
        """The paper's tuning: ten thetas, cutoff 1, 100 lambdas, every grid point.

        Any argument of `SPPCSOCV` may be given by name, and replaces the paper's value.
        """
        protocol: dict[str, Any] = {
            "thetas": THETA.candidates,
            "cutoffs": (1.0,),
            "search": "grid",
            "n_lambdas": 100,
            "lambda_min_ratio": 0.01,
        }
        return cls(**{**protocol, **overrides})
