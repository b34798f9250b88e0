"""Fit the same data in Python and with sppcso.R in a separate R, and compare."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from sklearn.model_selection import GroupKFold

from .. import datasets
from .._util._per_row import PerRow
from .._util._types import Columns, Factors, Floats, Indices, Words
from ..estimators._registry import ESTIMATORS, FAMILIES
from ..inputs._data import Data, check_data
from ..inputs._settings import EXTENSIONS, THETA
from ..r._folds import glmnet_folds
from ..r.session._bridge import require
from ..tuning._splits import make_splits
from ._sides import Case, fit_in_python, fit_in_r

TOLERANCE = 1e-6
_N_FOLDS = 5
_THIN_GRID: dict[str, Any] = {"thetas": (0.1, 0.5, 0.99), "n_lambdas": 25}
_PAPER_GRID: dict[str, Any] = {"thetas": THETA.candidates, "n_lambdas": 100}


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


def builtin_data() -> Iterator[tuple[str, Any, Any, dict[str, Any]]]:
    """Titles, X, y and arguments of `validate`: the paper's data, then every option."""
    yield "Eye data", *datasets.load_eye(), {"auto": True}
    yield "Example 1", *datasets.make_example1(n_samples=100, random_state=0)[:2], {}
    X, y, _ = datasets.make_example2(n_samples=100, random_state=0)
    yield "Example 2", X, y, {"concave": True}

    rng = np.random.default_rng(0)
    age, batch = rng.uniform(20, 80, len(y)), rng.integers(3, size=len(y))
    study = pd.DataFrame(X[:, :40] + batch[:, None]).add_prefix("x")
    study = study.assign(age=age, batch=np.array(["A", "B", "C"], object)[batch])
    y = y + age / 5 + 4 * batch
    options = {
        "per_row": (weighted := PerRow(rng.integers(6, size=len(y)) / 2)),
        "covariates": ["age", "batch"],
        "penalty_factor": {"x0": 0.5, "x1": 2.0, "x2": np.inf},
    }
    yield "A simulated study", study, y, {**options, "relax": True, "background": 0.3}
    is_case = y + rng.normal(scale=y.std() / 2, size=len(y)) > np.median(y)
    yield "Its cases and controls", study, is_case, {**options, "family": "binomial"}
    risk, exposure = (y - y.mean()) / y.std(), rng.uniform(1, 3, len(y))
    counts = rng.poisson(exposure * np.exp(risk / 2))
    yield "Its counts", study, counts, {
        **options,
        "family": "poisson",
        "per_row": weighted._replace(offset=np.log(exposure)),
    }
    times = np.ceil(20 * rng.exponential(np.exp(-risk)))
    survival = np.column_stack([times, rng.random(len(y)) < 0.7])
    yield "Its survival times", study, survival, {
        **options,
        "family": "cox",
        "auto": True,
    }
    entries = np.floor(times * rng.uniform(0, 0.8, len(y)))
    yield "The same with entry times and strata", study, np.c_[entries, survival], {
        **options,
        "family": "cox",
        "per_row": weighted._replace(strata=rng.integers(3, size=len(y))),
    }


def validate(
    X: Any,
    y: Any,
    per_row: PerRow = PerRow(),
    missing: str = "error",
    full: bool = False,
    *,
    covariates: Columns | None = None,
    penalty_factor: Factors | None = None,
    preprocess: Words | None = None,
    family: str = "gaussian",
    auto: bool = False,
    **extensions: bool | float,
) -> Validation:
    """Compare the paper's tuning, and the model that the default tuning chooses.

    `auto` compares that tuning too, and with it how a background is found.
    """
    if family not in FAMILIES:
        raise ValueError("R fits one response or two classes: validate each by itself")
    require("picasso")
    if extensions.get("background") is True:
        auto = bool(extensions.pop("background"))
    kind, asked = FAMILIES[family], [s for s in EXTENSIONS if extensions.get(s.name)]
    for absent in set(asked) - set(ESTIMATORS[kind].fixed._settings):
        raise ValueError(
            f"{absent.name} is for a numeric target, and this one is {kind.description}"
        )
    stages = {s.name: sorted(s.several(extensions[s.name])) for s in asked}
    options: dict[str, Any] = dict(covariates=covariates, penalty_factor=penalty_factor)
    data = check_data(X, y, missing, per_row, family=kind, **options)
    data = data.prepared(preprocess)
    folds = _folds(data, per_row.groups)
    notes = [f"{data.X.shape[0]} rows, {data.X.shape[1]} columns, {folds.max()} folds"]
    if data.n_missing:
        notes.append("missing values filled once with column means, for both sides")
    data = check_data(_ready_to_fit(data), y, "error", per_row, family=kind, **options)

    used = {
        "weights": data.weights is not None,
        "covariates": bool(data.covariates),
        "penalty factors": penalty_factor is not None,
        **dict.fromkeys(stages, True),
        "the automatic tuning": auto,
        f"a {kind.description} response": not kind.loss.is_quadratic,
    }
    if any(used.values()):
        notes.append("with " + ", ".join(name for name in used if used[name]))
    grid = _PAPER_GRID if full else _THIN_GRID
    which = "the paper's grid" if full else "a thinner grid than the paper's"
    notes.append(f"{which}: {len(grid['thetas'])} thetas, {grid['n_lambdas']} lambdas")

    problem = Case(data, options, stages, auto, folds, **grid)
    ours, setting = fit_in_python(problem)
    theirs = fit_in_r(problem, setting)
    checks = _compare(ours.results, theirs.results, problem, setting)
    return Validation(checks, notes, ours.versions, theirs.versions)


def _folds(data: Data, groups: Any) -> Indices:
    stratify = data.family.balanced_on(data.y) is not None
    n, weights = len(data.y), data.weights
    counted = np.full(n, True) if weights is None else weights > 0
    labels = np.arange(n) if groups is None else np.asarray(groups)
    count = min(_N_FOLDS, len(set(labels[counted])))
    if counted.sum() < 3 or count < 2:
        raise ValueError("validation needs at least three rows, in two or more groups")
    if stratify or not counted.all():
        splits = make_splits(
            count, data.X, data.y_for_splitters, groups, 1, weights, stratify
        )
    elif groups is None:
        return glmnet_folds(n, count, seed=1)
    else:
        splits = GroupKFold(count).split(labels, groups=labels)
    folds = np.ones(n, dtype=np.intp)
    for number, (_, test) in enumerate(splits, start=1):
        folds[test] = number
    return folds


def _ready_to_fit(data: Data) -> pd.DataFrame:
    """R neither prepares rows nor fills gaps. An empty column becomes a constant."""
    raw, numbers = pd.DataFrame(data.table), _columns(data)[:, : data.X.shape[1]]
    means = pd.DataFrame(numbers).mean().fillna(0).to_numpy()
    filled = np.where(np.isnan(numbers), means, numbers)
    table = pd.DataFrame(filled, raw.index, raw.columns)
    for at in (covariate.position for covariate in data.covariates if covariate.levels):
        table.isetitem(at, raw.iloc[:, at].array)
    return table


def _columns(data: Data) -> Floats:
    """What a model's numbers multiply: the columns of X, then the levels."""
    X, levels = np.array(data.X, dtype=float), []
    for covariate in data.covariates:
        X[:, covariate.position] = 0.0 if covariate.levels else covariate.values[:, 0]
        levels += [covariate.values[:, ::-1]] if covariate.levels else []
    return np.hstack([X, *levels])


def _compare(
    ours: dict[str, Floats],
    theirs: dict[str, Floats],
    problem: Case,
    setting: dict[str, float],
) -> list[Check]:
    """Differences are free of units, so that rescaled data cannot hide one."""
    if len(ours["lambdas"]) != len(theirs["lambdas"]):
        sizes = f"Python has {len(ours['lambdas'])} values, R {len(theirs['lambdas'])}"
        return [Check("lambda grid", np.inf, detail=sizes)]
    X, y, p = _columns(problem.data), problem.data.y, problem.data.X.shape[1]
    spread = (
        float(y.std()) if np.ptp(y) and problem.data.family.loss.is_quadratic else 1.0
    )

    def models(name: str) -> list[Floats]:
        return [side[name].reshape(-1, X.shape[1] + 1) for side in (ours, theirs)]

    def coefficients(name: str) -> float:
        gap = np.subtract(*models(name))
        at_the_mean = gap[:, 0] + gap[:, 1:] @ X.mean(axis=0)
        gaps = np.c_[at_the_mean, gap[:, 1:] * X.std(axis=0)]
        return float(np.abs(gaps).max()) / spread

    def supports(name: str) -> int:
        python, r = (side[f"{name}_support"].reshape(-1, p) for side in (ours, theirs))
        return int((python != r).sum(axis=1).max())

    def relative(name: str, scale: Any = None) -> float:
        scale = theirs[name] if scale is None else scale
        return float((np.abs(ours[name] - theirs[name]) / scale).max())

    def chosen(label: str, name: str, scale: Any = None) -> Check:
        detail = f"Python {ours[name][0]:.6g}, R {theirs[name][0]:.6g}"
        return Check(label, relative(name, scale), detail=detail)

    error = np.maximum(theirs["cv_mean"], 1e-12 * spread**2)
    default = ", ".join(
        f"{name} {value:.6g}" for name, value in setting.items() if value
    )
    checks = [
        Check("lambda grid", relative("lambdas")),
        Check("CV curve", relative("cv_mean", error)),
        Check("CV standard errors", relative("cv_se", error)),
        chosen("chosen theta", "theta"),
        *(chosen(f"chosen {name}", name, 1.0) for name in problem.stages),
        chosen("chosen lambda.min", "lam_min"),
        chosen("chosen lambda.1se", "lam_1se"),
        Check("coefficients, chosen model", coefficients("tuned")),
        Check("coefficients, whole path", coefficients("path")),
        Check("coefficients, default model", coefficients("default"), detail=default),
        Check("support, chosen model", supports("tuned"), 0),
        Check("supports, whole path", supports("path"), 0),
        Check("support, default model", supports("default"), 0),
        Check("Lasso supports, whole path", supports("lasso"), 0),
    ]
    if problem.auto:
        checks += [
            chosen("auto: background", "auto_h", theirs["auto_h"] + 1e-9),
            chosen("auto: lambda", "auto_lam"),
            Check("auto: coefficients", coefficients("auto")),
            Check("auto: support", supports("auto"), 0),
        ]
    return checks
