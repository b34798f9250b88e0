"""One run: its rows, the fits that its methods share, and their scores."""

import hashlib
from functools import partial
from typing import Any

import numpy as np

from ..._util._types import Floats
from ...estimators._functions import sppcso_path
from ...estimators._registry import METHODS
from ...estimators._sppcso import SPPCSOCV
from ._designs import RealData, Samples, halve, simulate

Scores = dict[str, Any]
_TUNINGS: dict[str, Any] = {
    "SPPCSO": SPPCSOCV.paper,
    "SPPCSO-default": SPPCSOCV,
    "Relaxed": partial(SPPCSOCV, relax=True),
    "Concave": partial(SPPCSOCV, concave=True),
    "Auto": SPPCSOCV.auto,
}


class Run:
    """Rows and folds that depend on the seed, study, setting and number alone."""

    def __init__(
        self, seed: int, study: str, setting: str, number: int, table: RealData | None
    ) -> None:
        digest = hashlib.sha256(f"{seed}/{study}/{setting}/{number}".encode()).digest()
        rng = np.random.default_rng(int.from_bytes(digest, "big"))
        self.fold_seed = int(rng.integers(2**31))
        self.rows = halve(table, rng) if table else simulate(study, setting, rng)
        self._tuned: dict[tuple[Any, ...], Any] = {}

    def tuner(self, method: str, **settings: Any) -> Any:
        """An unfitted estimator on this run's five folds."""
        make: Any = _TUNINGS.get(method) or METHODS[method]
        return make(cv=5, random_state=self.fold_seed, **settings)

    def tuned(self, method: str, **settings: float) -> Any:
        """Tune a method once, however many rows of the results need it."""
        key = method, *settings.items()
        if key not in self._tuned:
            tuner = self.tuner(method, **settings)
            self._tuned[key] = tuner.fit(self.rows.X, self.rows.y)
        return self._tuned[key]


def score(rows: Samples, coef: Floats, intercept: float) -> Scores:
    """The paper's measures of one fitted model."""
    errors = rows.y_test - rows.X_test @ coef - intercept
    selected = coef != 0
    if rows.coef is None:
        return {
            "train_mae": float(np.abs(rows.y - rows.X @ coef - intercept).mean()),
            "test_mae": float(np.abs(errors).mean()),
            "nonzeros": int(selected.sum()),
        }
    true = rows.coef != 0
    return {
        "estimation_error": float(np.linalg.norm(coef - rows.coef)),
        "prediction_error": float(np.mean(errors**2)),
        "model_error": float(np.mean((rows.X_test @ (coef - rows.coef)) ** 2)),
        "tpr": float(selected[true].mean()),
        "tnr": float(1 - selected[~true].mean()),
        "tmr": float(np.array_equal(selected, true)),
        "nonzeros": int(selected.sum()),
    }


def curves(run: Run) -> Scores:
    """Tune on one data set, and trace the path at the chosen theta."""
    X, y = run.rows.X, run.rows.y
    largest = np.max(np.abs((y - y.mean()) @ X) / X.std(axis=0)) / len(y)
    # Lower than the protocol's grid, to cover the values that the text discusses.
    lambdas = np.geomspace(largest, 0.01, 100)
    model = run.tuner("SPPCSO", lambdas=lambdas).fit(X, y)
    path = sppcso_path(X, y, lambdas, theta=model.theta_)
    true = np.asarray(run.rows.coef) != 0
    grid = model.cv_results_[["theta", "lam", "mean_mse", "se_mse"]]
    return {
        "lam": float(model.lam_),
        "theta": float(model.theta_),
        "curves": {
            "lambdas": np.asarray(path.lambdas).tolist(),
            "signals": path.coefs[true].tolist(),
            "others": path.coefs[~true & path.coefs.any(axis=1)].tolist(),
            "grid": grid.to_dict("list"),
        },
    }
