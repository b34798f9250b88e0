"""The settings of each study: how one run's training and test rows are drawn."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..._util._types import Floats
from ...datasets._generators import (
    N_SIGNALS,
    Simulated,
    autoregressive,
    draw_coef,
    make_example1,
    make_example2,
)

RealData = tuple[Floats, Floats]


@dataclass(frozen=True)
class Samples:
    """One run's rows, with the true coefficients if they are simulated.

    ``X_other`` and ``y_other`` serve the readings that train or test on other rows.
    """

    X: Floats
    y: Floats
    X_test: Floats
    y_test: Floats
    X_other: Floats
    y_other: Floats
    coef: Floats | None


def _independent(n: int, random_state: np.random.Generator, p: int = 600) -> Simulated:
    X = autoregressive(random_state, n, p, 0.0)
    coef = draw_coef(random_state, p)
    return X, X @ coef + random_state.standard_normal(n), coef


def _mixed_signs(n: int, random_state: np.random.Generator) -> Simulated:
    X, _, coef = make_example1(n, 0.0, random_state)
    coef[:N_SIGNALS] *= random_state.choice([-1, 1], N_SIGNALS)
    return X, X @ coef + random_state.standard_normal(n), coef


def _random_signs(n: int, random_state: np.random.Generator, rho: float) -> Simulated:
    X = autoregressive(random_state, n, 200, rho)
    coef = draw_coef(random_state, 200)
    coef[:N_SIGNALS] *= random_state.choice([-1, 1], N_SIGNALS)
    return X, X @ coef + random_state.standard_normal(n), coef


def _weak_signals(n: int, random_state: np.random.Generator) -> Simulated:
    X, signal, coef = make_example1(n, 0.0, random_state)
    return X, signal / 20 + random_state.standard_normal(n), coef / 20


def _heavy_tails(n: int, random_state: np.random.Generator) -> Simulated:
    X, signal, coef = make_example1(n, 0.0, random_state)
    return X, signal + random_state.standard_t(3, n) / np.sqrt(3), coef


THEORY_DESIGNS: dict[str, Callable[..., Simulated]] = {
    "Example 1": make_example1,
    "Example 2": make_example2,
    "independent": _independent,
}
THEORY_SIZES = (100, 200, 400, 800, 1600, 3200)

# study -> setting -> the generator, the training rows and the test rows.
_SIMULATED: dict[str, dict[str, tuple[Callable[..., Simulated], int, int]]] = {
    "example1": {
        f"sigma={sigma}": (partial(make_example1, sigma=sigma), 100, 100)
        for sigma in (0.5, 1, 2)
    },
    "example2": {
        f"rho={rho}": (partial(make_example2, rho=rho), 100, 100)
        for rho in (0.5, 0.75, 0.95)
    },
    "figures": {"sigma=1": (make_example1, 100, 0)},
    "theory": {
        f"{name}; n={n}": (make, n, 0)
        for name, make in THEORY_DESIGNS.items()
        for n in THEORY_SIZES
    },
    "beyond": {
        "independent columns": (partial(_independent, p=200), 100, 100),
        "mixed signs": (_mixed_signs, 100, 100),
        "weak signals": (_weak_signals, 100, 100),
        "heavy tails": (_heavy_tails, 100, 100),
    },
    "signs": {
        "independent": (partial(_random_signs, rho=0.0), 100, 100),
        "AR(0.9)": (partial(_random_signs, rho=0.9), 100, 100),
    },
}
SETTINGS = {"rat": [""], **{study: list(found) for study, found in _SIMULATED.items()}}


def simulate(study: str, setting: str, rng: np.random.Generator) -> Samples:
    """Draw training rows, test rows, and as many other rows as test rows."""
    make, n_train, n_test = _SIMULATED[study][setting]
    X, y, coef = make(n_train + 2 * n_test, random_state=rng)
    cuts = [n_train, n_train + n_test]
    Xs, ys = np.split(X, cuts), np.split(y, cuts)
    return Samples(Xs[0], ys[0], Xs[1], ys[1], Xs[2], ys[2], coef)


def halve(table: RealData, rng: np.random.Generator) -> Samples:
    """Split real data at random; the other rows are a second draw from all rows."""
    X, y = table
    train, test = np.array_split(rng.permutation(len(y)), 2)
    other = rng.permutation(len(y))[: len(test)]
    return Samples(X[train], y[train], X[test], y[test], X[other], y[other], None)
