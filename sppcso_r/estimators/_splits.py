"""Turn the `cv` argument into training and test rows."""

from typing import Any

import numpy as np
import pandas as pd
from sklearn.model_selection import KFold
from sklearn.utils import check_random_state

from .._types import Floats, Indices
from ..fitting._error_table import Split
from ..r._objects import from_r
from ._inputs import is_r_na
from ._parameters import check_count, is_whole


def make_splits(
    cv: Any, X: Floats, y: Floats, groups: Any, random_state: Any
) -> list[Split]:
    """`cv` is a count, a splitter, index pairs, or a fold label for each row."""
    cv, n = from_r(cv), len(y)
    groups = None if groups is None else label_codes("groups", from_r(groups), n)
    if isinstance(cv, str) or not (np.iterable(cv) or hasattr(cv, "split")):
        return _random_folds(check_count("cv", cv, least=2), n, groups, random_state)
    if hasattr(cv, "split"):
        items = list(cv.split(X, y, groups))
    else:
        items = list(cv)
        if items and (isinstance(items[0], str) or not np.iterable(items[0])):
            items = folds_of(label_codes("cv", items, n))
            if len(items) < 2:
                raise ValueError("cv must hold at least 2 different fold labels.")
    if not items:
        raise ValueError("cv gave no splits. A generator serves only one fit.")
    return [_check_pair(pair, number, n) for number, pair in enumerate(items)]


def _random_folds(
    count: int, n: int, groups: Indices | None, random_state: Any
) -> list[Split]:
    try:
        seed = int(random_state) if is_whole(random_state) else random_state
        generator = check_random_state(seed)
    except ValueError as error:
        raise ValueError(f"random_state is not usable: {error}") from error
    if groups is None:
        if count > n:
            raise ValueError(
                f"cv={count} asks for more folds than there are rows (n_samples={n})."
            )
        return list(KFold(count, shuffle=True, random_state=generator).split(range(n)))
    sizes = np.bincount(groups)
    if count > len(sizes):
        raise ValueError(
            f"cv={count} asks for more folds than the {len(sizes)} groups."
        )
    # The largest groups go first, each to the fold that is smallest so far.
    order = generator.permutation(len(sizes))
    fold_of, filled = np.empty_like(sizes), np.zeros(count)
    for group in order[np.argsort(-sizes[order], kind="stable")]:
        fold_of[group] = filled.argmin()
        filled[fold_of[group]] += sizes[group]
    return folds_of(fold_of[groups])


def label_codes(name: str, labels: Any, n: int) -> Indices:
    values = np.asarray(labels, dtype=object)
    if values.shape != (n,):
        raise ValueError(
            f"{name} must have a label for each of the {n} rows, but has {values.size}."
        )
    codes: Indices = pd.factorize(values)[0]
    codes[[is_r_na(value) for value in values]] = -1
    if codes.min() < 0:
        raise ValueError(f"{name} has a missing label in row {codes.argmin()}.")
    return codes


def folds_of(codes: Indices) -> list[Split]:
    held = (codes == code for code in range(codes.max() + 1))
    return [(np.flatnonzero(~out), np.flatnonzero(out)) for out in held]


def _check_pair(pair: Any, number: int, n: int) -> Split:
    where = f"Split {number} of cv"
    given: list[Any] = [np.asarray(side) for side in pair] if np.iterable(pair) else []
    if len(given) != 2:
        raise ValueError(f"{where} must be a pair: training rows and test rows.")
    sides = []
    for side in given:
        rows = np.flatnonzero(side) if side.dtype == bool and len(side) == n else side
        if not rows.size:
            raise ValueError(f"{where} has no training rows or no test rows.")
        if rows.dtype.kind not in "iu" or rows.ndim != 1:
            raise ValueError(f"{where} must hold sequences of integer row numbers.")
        if rows.min() < 0 or rows.max() >= n:
            raise ValueError(f"{where} has a row number outside 0 to {n - 1}.")
        sides.append(rows.astype(np.intp, copy=False))
    train, test = sides
    both = test[np.isin(test, train)]
    if len(both):
        raise ValueError(f"{where} both trains and tests on row {both[0]}.")
    return train, test
