"""Every estimator, by its family and by the name that tables and commands use."""

from typing import Any, NamedTuple

from ..families._binomial import Binomial
from ..families._cox import Cox
from ..families._family import Family
from ..families._gaussian import Gaussian
from ..families._poisson import Poisson
from ._classifier import SPPCSOClassifier, SPPCSOClassifierCV
from ._cox import CoxElasticNetCV, CoxLassoCV, CoxRidgeCV, SPPCSOCox, SPPCSOCoxCV
from ._fitting import TunedEstimator
from ._multi import MultiClass, MultiResponse
from ._poisson import (
    PoissonElasticNetCV,
    PoissonLassoCV,
    PoissonRidgeCV,
    SPPCSOPoisson,
    SPPCSOPoissonCV,
)
from ._several import Several
from ._sppcso import SPPCSO, SPPCSOCV
from ._sppcso_base import FixedSPPCSO
from .baselines import _binomial as binomial
from .baselines import _gaussian as gaussian


class Estimators(NamedTuple):
    fixed: type[FixedSPPCSO]
    tuned: dict[str, type[TunedEstimator]]


ESTIMATORS: dict[type[Family], Estimators] = {
    Gaussian: Estimators(
        SPPCSO,
        {
            "SPPCSO": SPPCSOCV,
            "Lasso": gaussian.LassoCV,
            "AdaptiveLasso": gaussian.AdaptiveLassoCV,
            "Enet": gaussian.ElasticNetCV,
            "MCP": gaussian.MCPCV,
            "SCAD": gaussian.SCADCV,
            "Mnet": gaussian.MnetCV,
            "SACE": gaussian.SACECV,
            "GSACE": gaussian.GSACECV,
            "Ridge": gaussian.RidgeCV,
            "Liu": gaussian.LiuCV,
            "SPPCR": gaussian.SPPCRCV,
            "PLS": gaussian.PLSCV,
        },
    ),
    Binomial: Estimators(
        SPPCSOClassifier,
        {
            "SPPCSO": SPPCSOClassifierCV,
            "Lasso": binomial.LogisticLassoCV,
            "Enet": binomial.LogisticElasticNetCV,
            "Ridge": binomial.LogisticRidgeCV,
            "MCP": binomial.LogisticMCPCV,
            "SCAD": binomial.LogisticSCADCV,
        },
    ),
    Poisson: Estimators(
        SPPCSOPoisson,
        {
            "SPPCSO": SPPCSOPoissonCV,
            "Lasso": PoissonLassoCV,
            "Enet": PoissonElasticNetCV,
            "Ridge": PoissonRidgeCV,
        },
    ),
    Cox: Estimators(
        SPPCSOCox,
        {
            "SPPCSO": SPPCSOCoxCV,
            "Lasso": CoxLassoCV,
            "Enet": CoxElasticNetCV,
            "Ridge": CoxRidgeCV,
        },
    ),
}
FAMILIES = {family.name: family for family in ESTIMATORS}
METHODS = ESTIMATORS[Gaussian].tuned  # the paper's family has them all
CLASSES = {
    kind.__name__: kind
    for fixed, tuned in ESTIMATORS.values()
    for kind in (fixed, *tuned.values())
}


SEVERAL: dict[type[Family], type[Several]] = {
    kind._family_type: kind for kind in (MultiClass, MultiResponse)
}
ALL_FAMILIES = FAMILIES | {family.name: family for family in SEVERAL}


def estimators_for(family: type[Family]) -> Estimators:
    """For several classes or responses, those that fit each one."""
    return ESTIMATORS[getattr(family, "part", family)]


def for_family(family: type[Family], estimator: Any) -> Any:
    """One of `estimators_for`, as a model of the whole response."""
    return SEVERAL[family](estimator) if family in SEVERAL else estimator


def method_of(estimator: object) -> str | None:
    """The name of the method that one of this package's tuned estimators fits."""
    kinds = (pair for own in ESTIMATORS.values() for pair in own.tuned.items())
    return next((name for name, kind in kinds if isinstance(estimator, kind)), None)
