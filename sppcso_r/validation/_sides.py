"""The two sides of `validate`. Each gives flat arrays, under the same names."""

import platform
import tempfile
import warnings
from itertools import compress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import scipy
import sklearn

from .. import __version__
from .._util._errors import GridEdgeWarning, RError, RWarning
from .._util._files import r_script_path
from .._util._types import Floats, Indices
from ..estimators._fitting import Estimator
from ..estimators._registry import ESTIMATORS
from ..inputs._data import Data
from ..r.install._describe import read_facts
from ..r.install._rscript import run_rscript


class Case(NamedTuple):
    """What both sides fit. `options` are the estimators' own, as the user gave them."""

    data: Data
    options: dict[str, Any]
    stages: dict[str, list[float]]  # the candidates of the extensions that are used
    auto: bool
    folds: Indices
    thetas: tuple[float, ...]
    n_lambdas: int


class Side(NamedTuple):
    """A model is its intercept, its coefficients, and the effects of its levels."""

    results: dict[str, Floats]
    versions: dict[str, str]


def fit_in_python(case: Case) -> tuple[Side, dict[str, float]]:
    """Also return the settings that the default tuning chose."""
    tuned = _tune(
        case,
        thetas=case.thetas,
        cutoffs=(1.0,),
        search="grid",
        n_lambdas=case.n_lambdas,
        lambda_min_ratio=0.01,
    )
    default, loss = _tune(case), case.data.family.error_name
    curve = tuned.cv_results_.sort_values("lam", ascending=False)
    curve = curve.sort_values([*case.stages, "theta"], kind="stable")
    lambdas = np.unique(curve["lam"])[::-1]
    results = {
        "lambdas": lambdas,
        "cv_mean": curve[f"mean_{loss}"].to_numpy(),
        "cv_se": curve[f"se_{loss}"].to_numpy(),
        **tuned.best_params_,
        "lam_min": tuned.lam_min_,
        "lam_1se": tuned.lam_1se_,
        **_path(case, lambdas, tuned),
    }
    models = {"tuned": tuned, "default": default}
    if case.auto:
        models["auto"] = auto = _tune(case._replace(stages={}), is_auto=True)
        results |= {"auto_h": auto.background_, "auto_lam": auto.lam_}
    for name, model in models.items():
        results |= {name: _numbers(model, case.data), f"{name}_support": model.support_}
    versions = {
        "sppcso-r": __version__,
        "Python": platform.python_version(),
        "numpy": np.__version__,
        "scipy": scipy.__version__,
        "scikit-learn": sklearn.__version__,
        **tuned.versions_,
    }
    flat = {name: np.ravel(value, order="F") for name, value in results.items()}
    return Side(flat, versions), default.best_params_


def _tune(case: Case, is_auto: bool = False, **grid: Any) -> Any:
    arguments: dict[str, Any] = dict(case.options, **case.stages, **grid)
    data, arguments["cv"] = case.data, case.folds
    kind = ESTIMATORS[type(data.family)].tuned["SPPCSO"]
    model = (kind.auto if is_auto else kind)(**arguments)
    with warnings.catch_warnings():
        # Where the minimum lies has no bearing on whether the two sides agree.
        warnings.simplefilter("ignore", GridEdgeWarning)
        return model.fit(**_given(data))


def _given(data: Data) -> dict[str, Any]:
    y, others = data.family.fit_arguments(data.y, None)
    return {"X": data.table, "y": y, "sample_weight": data.weights, **others}


def _path(case: Case, lambdas: Floats, tuned: Estimator) -> dict[str, Floats]:
    """The models, their supports and their first Lassos': a column for each lam."""
    fixed, given = ESTIMATORS[type(case.data.family)].fixed, _given(case.data)
    options = case.options | tuned.best_params_
    fits = [fixed(**options | {"lam": lam}).fit(**given) for lam in lambdas]
    return {
        "path": np.column_stack([_numbers(fit, case.data) for fit in fits]),
        "path_support": np.column_stack([fit.support_ for fit in fits]),
        "lasso_support": np.column_stack([fit.lasso_support_ for fit in fits]),
    }


def _numbers(model: Estimator, data: Data) -> Floats:
    """The numeric covariates are among the coefficients already."""
    is_level = [bool(c.levels) for c in data.covariates for _ in c.values.T]
    effects = compress(model.covariate_coef_, is_level)
    return np.array([model.intercept_, *model.coef_, *effects])


def fit_in_r(case: Case, setting: dict[str, float]) -> Side:
    """Tune as Python did, and fit once at the default tuning's `setting`."""
    data = case.data
    x, factors = np.array(data.X, dtype=float), data.penalty_factor.copy()
    for covariate in data.covariates:
        # Text goes as the number of its level. A row without weight may have none: 0.
        numbers = np.arange(covariate.values.shape[1], 0, -1)
        x[:, covariate.position] = covariate.values @ numbers
        factors[covariate.position] = 1.0
    return _run_r(
        data.family.name,
        x=x,
        y=data.y,
        weights=[] if data.weights is None else data.weights,
        covariates=[c.position + 1 for c in data.covariates],
        text=[c.position + 1 for c in data.covariates if c.levels],
        factors=[] if (factors == 1).all() else factors,
        auto=[1] * case.auto,
        folds=case.folds,
        thetas=case.thetas,
        n_lambdas=case.n_lambdas,
        **{f"tuned.{name}": values for name, values in case.stages.items()},
        **{f"single.{name}": value for name, value in setting.items()},
    )


def _run_r(family: str, **inputs: Any) -> Side:
    with tempfile.TemporaryDirectory(prefix="sppcso-") as name:
        folder = Path(name)
        for key, value in inputs.items():
            np.ravel(value, order="F").astype(float).tofile(folder / f"{key}.in")
        run = run_rscript("validate.R", r_script_path(), folder, family)
        if run.returncode != 0:
            raise RError(f"sppcso.R failed in a separate R: {run.stderr.strip()}")
        if run.stderr.strip():
            warnings.warn(f"sppcso.R: {run.stderr.strip()}", RWarning, stacklevel=2)
        results = {file.stem: np.fromfile(file) for file in folder.glob("*.out")}
    return Side(results, read_facts(run.stdout))
