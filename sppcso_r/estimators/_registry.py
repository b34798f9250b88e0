"""The tuned estimators, by the names that tables and commands use."""

from . import _baselines
from ._sppcso import SPPCSOCV
from ._tuned import TunedModel

METHODS: dict[str, type[TunedModel]] = {
    "SPPCSO": SPPCSOCV,
    "Lasso": _baselines.LassoCV,
    "AdaptiveLasso": _baselines.AdaptiveLassoCV,
    "Enet": _baselines.ElasticNetCV,
    "MCP": _baselines.MCPCV,
    "SCAD": _baselines.SCADCV,
    "Mnet": _baselines.MnetCV,
    "SACE": _baselines.SACECV,
    "GSACE": _baselines.GSACECV,
    "Ridge": _baselines.RidgeCV,
    "Liu": _baselines.LiuCV,
    "SPPCR": _baselines.SPPCRCV,
}
