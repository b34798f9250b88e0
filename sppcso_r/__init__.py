"""SPPCSO: sparse regression for correlated predictors, solved by R's picasso.

The names below are public, and so are those that ``baselines``, ``datasets`` and
``plots`` export. Every other module is private.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._util._moved import MovedModules

if TYPE_CHECKING:
    from ._util._errors import CertificateWarning as CertificateWarning
    from ._util._errors import ExtrapolationWarning as ExtrapolationWarning
    from ._util._errors import GridEdgeWarning as GridEdgeWarning
    from ._util._errors import RError as RError
    from ._util._errors import RUnavailableError as RUnavailableError
    from ._util._errors import RWarning as RWarning
    from ._util._errors import SolverFallbackWarning as SolverFallbackWarning
    from ._util._files import r_script_path as r_script_path
    from .estimators._functions import augment as augment
    from .estimators._functions import sppcso_path as sppcso_path
    from .estimators._load import load as load
    from .estimators._multi import MultiClass as MultiClass
    from .estimators._multi import MultiResponse as MultiResponse
    from .estimators._poisson import SPPCSOPoisson as SPPCSOPoisson
    from .estimators._poisson import SPPCSOPoissonCV as SPPCSOPoissonCV
    from .estimators._cox import SPPCSOCox as SPPCSOCox
    from .estimators._cox import SPPCSOCoxCV as SPPCSOCoxCV
    from .estimators._sppcso import SPPCSO as SPPCSO
    from .estimators._sppcso import SPPCSOCV as SPPCSOCV
    from .estimators._classifier import SPPCSOClassifier as SPPCSOClassifier
    from .estimators._classifier import SPPCSOClassifierCV as SPPCSOClassifierCV
    from .evaluation.compare._compare import compare as compare
    from .evaluation.stability._stability import (
        stability_selection as stability_selection,
    )
    from .r._folds import glmnet_folds as glmnet_folds
    from .report._evaluate import evaluate as evaluate
    from .report._report import write_report as write_report
    from .tables._read_table import read_table as read_table

__version__ = "0.4.0"

# Imported on first use, so that `sppcso --help` and `doctor` need no scikit-learn.
_HOMES = {
    "CertificateWarning": "._util._errors",
    "ExtrapolationWarning": "._util._errors",
    "GridEdgeWarning": "._util._errors",
    "MultiClass": ".estimators._multi",
    "MultiResponse": ".estimators._multi",
    "RError": "._util._errors",
    "RUnavailableError": "._util._errors",
    "RWarning": "._util._errors",
    "SPPCSO": ".estimators._sppcso",
    "SPPCSOCV": ".estimators._sppcso",
    "SPPCSOClassifier": ".estimators._classifier",
    "SPPCSOClassifierCV": ".estimators._classifier",
    "SPPCSOPoisson": ".estimators._poisson",
    "SPPCSOPoissonCV": ".estimators._poisson",
    "SPPCSOCox": ".estimators._cox",
    "SPPCSOCoxCV": ".estimators._cox",
    "SolverFallbackWarning": "._util._errors",
    "augment": ".estimators._functions",
    "compare": ".evaluation.compare._compare",
    "evaluate": ".report._evaluate",
    "glmnet_folds": ".r._folds",
    "load": ".estimators._load",
    "r_script_path": "._util._files",
    "read_table": ".tables._read_table",
    "sppcso_path": ".estimators._functions",
    "stability_selection": ".evaluation.stability._stability",
    "write_report": ".report._report",
}
_PUBLIC_MODULES = ("baselines", "datasets", "plots")

__all__ = list(_HOMES)

sys.meta_path.append(MovedModules())


def __getattr__(name: str) -> Any:
    if name in _PUBLIC_MODULES:
        return import_module(f".{name}", __name__)
    if name in _HOMES:
        return getattr(import_module(_HOMES[name], __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*_HOMES, *_PUBLIC_MODULES, "__version__"])
