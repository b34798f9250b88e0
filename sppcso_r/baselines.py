"""The methods that SPPCSO is compared with, as scikit-learn estimators.

They have the methods and attributes of `SPPCSOCV`, or of its class for their response.

A setting such as `gamma` or `mixing` is held fixed if it is one value and tuned if it
is a sequence; the choice is in `gamma_` or `mixing_`.
``MCPCV.fixed(lam, gamma=3)`` fits with no tuning.
"""

from .estimators._cox import CoxElasticNetCV, CoxLassoCV, CoxRidgeCV
from .estimators._poisson import PoissonElasticNetCV, PoissonLassoCV, PoissonRidgeCV
from .estimators.baselines._binomial import (
    LogisticElasticNetCV,
    LogisticLassoCV,
    LogisticMCPCV,
    LogisticRidgeCV,
    LogisticSCADCV,
)
from .estimators.baselines._gaussian import (
    GSACECV,
    MCPCV,
    PLSCV,
    SACECV,
    SCADCV,
    SPPCRCV,
    AdaptiveLassoCV,
    ElasticNetCV,
    LassoCV,
    LiuCV,
    MnetCV,
    RidgeCV,
)

__all__ = [
    "AdaptiveLassoCV",
    "CoxElasticNetCV",
    "CoxLassoCV",
    "CoxRidgeCV",
    "ElasticNetCV",
    "GSACECV",
    "LassoCV",
    "LiuCV",
    "LogisticElasticNetCV",
    "LogisticLassoCV",
    "LogisticMCPCV",
    "LogisticRidgeCV",
    "LogisticSCADCV",
    "MCPCV",
    "MnetCV",
    "PLSCV",
    "PoissonElasticNetCV",
    "PoissonLassoCV",
    "PoissonRidgeCV",
    "RidgeCV",
    "SACECV",
    "SCADCV",
    "SPPCRCV",
]
