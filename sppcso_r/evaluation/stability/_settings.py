"""The settings at which a tuned model is refitted on half-samples."""

from typing import Any

import numpy as np

from ...estimators._fitting import Estimator, TunedEstimator
from ...estimators._registry import ESTIMATORS
from ...estimators._sppcso_base import FixedSPPCSO, SPPCSOModel
from ...estimators._sppcso_tuned import TunedSPPCSO
from ...inputs._settings import OF_SPPCSO
from .._options import fresh_copy

_LAM_STEP = 1.25


def is_tuned(estimator: object) -> bool:
    """Whether it is one of this package's estimators, and cross-validates."""
    return isinstance(estimator, TunedEstimator) and estimator.cv is not False


def is_panel(estimator: object) -> bool:
    return isinstance(estimator, TunedSPPCSO) and estimator.max_features is not None


def refit_lam(model: Estimator) -> float:
    """Return the model's lam, or a stricter one if it keeps columns too freely."""
    # Where most columns are always kept, noise is as "stable" as signal.
    share = model.support_.sum() / max(len(model.support_) - len(model.covariates_), 1)
    crowded = share > 0.25 and model._was_tuned and not is_panel(model)
    return float(model.lam_1se_ if crowded else model.lam_)


def at_tuned_settings(model: Estimator, lam: float) -> Any:
    """Return an estimator that fits at `lam` and a fitted model's other settings."""
    if isinstance(model, SPPCSOModel) and not is_panel(model):
        fixed = ESTIMATORS[model._family_type].fixed()
        for name in fixed.get_params():  # what tuning chose, and else the argument
            is_setting = any(name == setting.name for setting in OF_SPPCSO)
            setattr(fixed, name, getattr(model, f"{name}_" if is_setting else name))
        # "auto" would repeat its warning each time.
        return fixed.set_params(lam=lam, solver=model.solver_.split()[0])
    params: dict[str, Any] = {**getattr(model, "best_params_", {}), "lambdas": [lam]}
    params.pop("lam", None)
    if isinstance(model, SPPCSOModel):  # only its tuned class makes a panel
        params |= {f"{name}s": params.pop(name) for name in ("theta", "cutoff")}
    if "max_features" in vars(model) and not is_panel(model):
        params["max_features"] = None  # the Lasso's has chosen lam, and is done
    return fresh_copy(model).set_params(**params, cv=False, progress=False, n_jobs=None)


def lam_of(fixed: Estimator) -> float:
    """The penalty of one of this package's estimators at fixed settings."""
    is_sppcso = isinstance(fixed, FixedSPPCSO)
    return float(fixed.lam if is_sppcso else np.ravel(fixed.lambdas)[0])


def stricter(fixed: Estimator) -> Any:
    lam = lam_of(fixed) * _LAM_STEP
    if isinstance(fixed, FixedSPPCSO):
        return fresh_copy(fixed).set_params(lam=lam)
    return fresh_copy(fixed).set_params(lambdas=[lam])
