"""Every way in which the studies fit a run, by the name that its records carry."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from sklearn.model_selection import KFold

from ..._util._types import Floats
from ...estimators._fitting import Estimator
from ...estimators._registry import METHODS
from ...estimators._sppcso import SPPCSO
from ...inputs._settings import SETTINGS
from ...r.session._bridge import call, require
from ._run import Run, Scores, curves, score
from ._theory import THEORY_METHODS, check_theory

PAPER_METHODS = ("Lasso", "MCP", "SCAD", "Enet", "Mnet", "SACE", "GSACE", "SPPCSO")
MAIN_TUNINGS = ("SPPCSO", "SPPCSO-default", "Relaxed", "Concave", "Auto")
OUR_TUNINGS = ("SPPCSO-1se", "SPPCSO-default", "SPPCSO-default-1se", *MAIN_TUNINGS[2:])
_LARGER_GAMMAS = (8.0, 20.0)


def _scores(run: Run, model: Estimator, **rows: Any) -> Scores:
    chosen = {s.name: getattr(model, f"{s.name}_", None) for s in SETTINGS}
    found = score(replace(run.rows, **rows), model.coef_, model.intercept_)
    return found | {k: float(v) for k, v in chosen.items() if isinstance(v, float)}


def _tuned(method: str, run: Run, **settings: float) -> Scores:
    return _scores(run, run.tuned(method, **settings))


def _best_gamma(method: str, run: Run) -> Scores:
    """Choose among the tunings at each gamma, which share their folds."""
    larger = [run.tuned(method, gamma=gamma) for gamma in _LARGER_GAMMAS]
    models = [run.tuned(method), *larger]
    errors = [model.cv_results_["mean_mse"].min() for model in models]
    return _scores(run, models[np.argmin(errors)])


def _refit(method: str, run: Run, lam: float, **settings: Any) -> Scores:
    fixed: Any = METHODS["Lasso"]
    model = fixed.fixed(lam) if method == "Lasso" else SPPCSO(lam, **settings)
    return _scores(run, model.fit(run.rows.X, run.rows.y))


def _one_se(method: str, run: Run) -> Scores:
    model = run.tuned(method)
    settings = {k: v for k, v in model.best_params_.items() if k != "lam"}
    return _refit(method, run, model.lam_1se_, **settings)


def _smaller_grid(
    method: str, run: Run, floor: float = 0.0, largest_theta: float = 1.0
) -> Scores:
    """Take the minimum over a part of the grid that was already evaluated."""
    grid = run.tuned(method).cv_results_
    grid = grid[grid["lam"] >= floor * grid["lam"].max()]
    if "theta" in grid:
        grid = grid[grid["theta"] <= largest_theta + 1e-9]
    best = grid.loc[grid["mean_mse"].idxmin()]
    settings = {name: float(best[name]) for name in ("theta", "cutoff") if name in grid}
    return _refit(method, run, float(best["lam"]), **settings)


def _retuned(method: str, run: Run, **settings: Any) -> Scores:
    return _scores(run, run.tuner(method, **settings).fit(run.rows.X, run.rows.y))


def _on_200_rows(method: str, run: Run) -> Scores:
    X, y = np.vstack([run.rows.X, run.rows.X_other]), [*run.rows.y, *run.rows.y_other]
    return _scores(run, run.tuner(method).fit(X, np.array(y)))


def _overlapping_test(method: str, run: Run) -> Scores:
    X, y = run.rows.X_other, run.rows.y_other
    return _scores(run, run.tuned(method), X_test=X, y_test=y)


def _by_picasso(method: str, run: Run) -> Scores:
    """Tune picasso's own MCP or SCAD at its default values, as a plain script would."""
    require("picasso")
    X, y = run.rows.X, run.rows.y
    path = partial(call, "readings.R", "picasso_path", method=method.lower())
    whole = path(X, y)
    errors = []
    for train, test in KFold(5, shuffle=True, random_state=run.fold_seed).split(X):
        fold = path(X[train], y[train], whole["lambda"])
        residuals = y[test, None] - X[test] @ fold["beta"] - fold["intercept"]
        errors.append(np.mean(residuals**2, axis=0))
    solved = min(map(len, errors))  # picasso may end a path early
    best = np.argmin(sum(error[:solved] for error in errors))
    found = score(run.rows, whole["beta"][:, best], whole["intercept"][best])
    return found | {"lam": float(whole["lambda"][best])}


def _best_point(method: str, run: Run, **held: float) -> dict[str, float]:
    """The best lam and settings of a run's tuning, among those with the held values."""
    model = run.tuned(method)
    grid = model.cv_results_
    for name, value in held.items():
        grid = grid[grid[name] == value]
    best = grid.loc[grid["mean_mse"].idxmin()]
    return {name: float(best[name]) for name in model.best_params_}


def _at_d1(method: str, run: Run) -> Scores:
    rival: Any = METHODS[method]
    model = rival.fixed(**_best_point(method, run, d=1.0))
    return _scores(run, model.fit(run.rows.X, run.rows.y))


def _cold(method: str, run: Run, **held: float) -> Scores:
    """Refit at the chosen lam from zero, instead of following the path to it."""
    point = _best_point(method, run, **held)
    X, y, lam, gamma = run.rows.X, run.rows.y, point["lam"], point["gamma"]
    coef: Floats
    if method == "GSACE":
        coef = call("readings.R", "cold_gsace", X, y, lam, gamma, point["d"])
    else:
        penalty = "SCAD" if method == "SCAD" else "MCP"
        mixing = point.get("mixing", 1.0)
        coef = call("readings.R", "cold_ncvreg", X, y, lam, penalty, gamma, mixing)
    return score(run.rows, coef, float(y.mean() - X.mean(axis=0) @ coef)) | point


# Stored runs are looked up by these names, so a name never changes its meaning.
FITS: dict[str, Callable[[Run], Scores]] = {
    **{name: partial(_tuned, name) for name in (*METHODS, *MAIN_TUNINGS)},
    **{name: partial(check_theory, name) for name in THEORY_METHODS},
    "curves": curves,
    "GSACE-d1-cold": partial(_cold, "GSACE", d=1.0),
    "SPPCSO-default-1se": partial(_one_se, "SPPCSO-default"),
    "SPPCSO-theta0.9": partial(_smaller_grid, "SPPCSO", largest_theta=0.9),
    "SPPCSO-gram": partial(_retuned, "SPPCSO", cutoffs=["gram"]),
    "SPPCSO-200rows": partial(_on_200_rows, "SPPCSO"),
}
for _name in ("SPPCSO", "Lasso"):
    FITS[f"{_name}-1se"] = partial(_one_se, _name)
    FITS[f"{_name}-floor0.05"] = partial(_smaller_grid, _name, floor=0.05)
    FITS[f"{_name}-overlap"] = partial(_overlapping_test, _name)
for _name in ("SACE", "GSACE"):
    FITS[f"{_name}-d1"] = partial(_at_d1, _name)
for _name in ("MCP", "SCAD", "Mnet", "GSACE"):
    FITS[f"{_name}-cold"] = partial(_cold, _name)
for _name in ("MCP", "SCAD"):
    for _gamma in _LARGER_GAMMAS:
        FITS[f"{_name}-gamma{_gamma:g}"] = partial(_tuned, _name, gamma=_gamma)
    FITS[f"{_name}-tuned"] = partial(_best_gamma, _name)
    FITS[f"{_name}-picasso"] = partial(_by_picasso, _name)
