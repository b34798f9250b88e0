"""Fit the same data in Python and with sppcso.R in a separate R, and compare."""

import platform
import tempfile
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import scipy
import sklearn
from sklearn.impute import SimpleImputer
from sklearn.model_selection import GroupKFold

from .. import __version__, datasets
from .._errors import GridEdgeWarning, RError, RWarning
from .._paths import r_script_path
from .._types import Floats, Indices
from ..estimators._functions import sppcso_path
from ..estimators._inputs import check_data
from ..estimators._sppcso import SPPCSOCV
from ..r._bridge import require
from ..r._folds import glmnet_folds
from ..r._rscript import run_rscript

TOLERANCE = 1e-6
_N_FOLDS = 5
_THIN_GRID: dict[str, Any] = {"thetas": (0.1, 0.5, 0.99), "n_lambdas": 25}
_PAPER_GRID: dict[str, Any] = {
    "thetas": (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.99),
    "n_lambdas": 100,
}


@dataclass(frozen=True)
class Check:
    """The largest difference in one quantity, and how much is allowed."""

    name: str
    difference: float
    tolerance: float = TOLERANCE
    detail: str = ""

    @property
    def agrees(self) -> bool:
        return self.difference <= self.tolerance  # NaN does not agree.


@dataclass(frozen=True)
class Validation:
    """The checks of one data set, with what was run and by which versions."""

    checks: list[Check]
    notes: list[str]
    python_versions: dict[str, str]
    r_versions: dict[str, str]


def builtin_data() -> Iterator[tuple[str, Any, Any]]:
    """The eye data and the paper's two examples, with their titles."""
    yield "Eye data", *datasets.load_eye()
    yield "Example 1", *datasets.make_example1(n_samples=100, random_state=0)[:2]
    yield "Example 2", *datasets.make_example2(n_samples=100, random_state=0)[:2]


def validate(
    X: Any, y: Any, groups: Any = None, missing: str = "error", full: bool = False
) -> Validation:
    """Compare the paper's tuning, and the model that the default tuning chooses."""
    require("picasso")
    data = check_data(X, y, missing)
    X, y = data.X, data.y
    folds = _folds(len(y), groups)
    notes = [f"{X.shape[0]} rows, {X.shape[1]} columns, {folds.max()} folds"]
    if np.isnan(X).any():
        # sppcso.R takes no missing values. An empty column becomes a constant one.
        X = SimpleImputer(keep_empty_features=True).fit_transform(X)
        notes.append("missing values filled once with column means, for both sides")

    grid = _PAPER_GRID if full else _THIN_GRID
    kind = "the paper's grid" if full else "a thinner grid than the paper's"
    notes.append(f"{kind}: {len(grid['thetas'])} thetas, {grid['n_lambdas']} lambdas")
    ours, setting, versions = _fit_in_python(X, y, folds, grid)
    theirs, r_versions = _fit_in_r(x=X, y=y, folds=folds, setting=setting, **grid)
    checks = _compare(ours, theirs, X, y, setting)
    return Validation(checks, notes, versions, r_versions)


def _folds(n_samples: int, groups: Any) -> Indices:
    units = n_samples if groups is None else len(set(groups))
    if n_samples < 3 or units < 2:
        raise ValueError("validation needs at least three rows, in two or more groups")
    if groups is None:
        return glmnet_folds(n_samples, min(_N_FOLDS, units), seed=1)
    folds = np.zeros(n_samples, dtype=np.intp)
    splits = GroupKFold(min(_N_FOLDS, units)).split(folds, groups=groups)
    for number, (_, test) in enumerate(splits, start=1):
        folds[test] = number
    return folds


def _fit_in_python(
    X: Floats, y: Floats, folds: Indices, grid: dict[str, Any]
) -> tuple[dict[str, Any], tuple[float, float, float], dict[str, str]]:
    """Results under validate.R's names; the default tuning's choice; versions."""
    with warnings.catch_warnings():
        # Where the minimum lies has no bearing on whether the two sides agree.
        warnings.simplefilter("ignore", GridEdgeWarning)
        tuned = SPPCSOCV.paper(cv=folds, **grid).fit(X, y)
        default = SPPCSOCV(cv=folds).fit(X, y)
    lambdas = np.unique(tuned.cv_results_["lam"])[::-1]
    path = sppcso_path(X, y, lambdas=lambdas, theta=tuned.theta_)
    curve = tuned.cv_results_.sort_values(["theta", "lam"], ascending=[True, False])
    results = {
        "lambdas": lambdas,
        "mean_mse": curve["mean_mse"].to_numpy(),
        "se_mse": curve["se_mse"].to_numpy(),
        "theta": tuned.theta_,
        "lam_min": tuned.lam_min_,
        "lam_1se": tuned.lam_1se_,
        "tuned": np.r_[tuned.intercept_, tuned.coef_],
        "path": np.vstack([path.intercepts, path.coefs]),
        "lasso_supports": path.lasso_supports,
        "default": np.r_[default.intercept_, default.coef_],
    }
    cutoff = 1 / len(y) if default.cutoff_ == "gram" else float(default.cutoff_)
    versions = {
        "sppcso-r": __version__,
        "Python": platform.python_version(),
        "numpy": np.__version__,
        "scipy": scipy.__version__,
        "scikit-learn": sklearn.__version__,
        **tuned.versions_,
    }
    flat = {name: np.ravel(value, order="F") for name, value in results.items()}
    return flat, (default.lam_, default.theta_, cutoff), versions


def _fit_in_r(**inputs: Any) -> tuple[dict[str, Floats], dict[str, str]]:
    with tempfile.TemporaryDirectory(prefix="sppcso-") as name:
        folder = Path(name)
        for key, value in inputs.items():
            np.ravel(value, order="F").astype(float).tofile(folder / f"{key}.in")
        run = run_rscript("validate.R", r_script_path(), folder)
        if run.returncode != 0:
            raise RError(f"sppcso.R failed in a separate R: {run.stderr.strip()}")
        if run.stderr.strip():
            warnings.warn(f"sppcso.R: {run.stderr.strip()}", RWarning, stacklevel=2)
        results = {file.stem: np.fromfile(file) for file in folder.glob("*.out")}
        lines = (folder / "versions.txt").read_text().splitlines()
    return results, dict(line.split() for line in lines)


def _compare(
    ours: dict[str, Floats],
    theirs: dict[str, Floats],
    X: Floats,
    y: Floats,
    setting: tuple[float, float, float],
) -> list[Check]:
    """Differences are free of units, so that rescaled data cannot hide one."""
    spread = float(y.std()) if np.ptp(y) else 1.0

    def models(name: str) -> list[Floats]:
        return [side[name].reshape(-1, X.shape[1] + 1) for side in (ours, theirs)]

    def coefficients(name: str) -> float:
        gap = np.subtract(*models(name))
        at_the_mean = gap[:, 0] + gap[:, 1:] @ X.mean(axis=0)
        gaps = np.c_[at_the_mean, gap[:, 1:] * X.std(axis=0)]
        return float(np.abs(gaps).max()) / spread

    def supports(name: str) -> int:
        python, r = (model[:, 1:] != 0 for model in models(name))
        return int((python != r).sum(axis=1).max())

    def relative(name: str, scale: Floats | None = None) -> float:
        scale = theirs[name] if scale is None else scale
        return float((np.abs(ours[name] - theirs[name]) / scale).max())

    def chosen(label: str, name: str) -> Check:
        detail = f"Python {ours[name][0]:.6g}, R {theirs[name][0]:.6g}"
        return Check(label, relative(name), detail=detail)

    error = np.maximum(theirs["mean_mse"], 1e-12 * spread**2)
    in_one_lasso = ours["lasso_supports"] != theirs["lasso_supports"]
    lasso_supports = int(in_one_lasso.reshape(-1, X.shape[1]).sum(axis=1).max())
    default = "lam {:.6g}, theta {:g}, cutoff {:g}".format(*setting)
    return [
        Check("lambda grid", relative("lambdas")),
        Check("CV curve", relative("mean_mse", error)),
        Check("CV standard errors", relative("se_mse", error)),
        chosen("chosen theta", "theta"),
        chosen("chosen lambda.min", "lam_min"),
        chosen("chosen lambda.1se", "lam_1se"),
        Check("coefficients, chosen model", coefficients("tuned")),
        Check("coefficients, whole path", coefficients("path")),
        Check("coefficients, default model", coefficients("default"), detail=default),
        Check("support, chosen model", supports("tuned"), 0),
        Check("supports, whole path", supports("path"), 0),
        Check("support, default model", supports("default"), 0),
        Check("Lasso supports, whole path", lasso_supports, 0),
    ]
