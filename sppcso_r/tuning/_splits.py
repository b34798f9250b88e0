"""Training and test rows: dealt at random, or given by the user and checked."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from sklearn.model_selection import KFold
from sklearn.utils import check_random_state

from .._util._errors import Refusal
from .._util._integers import check_count, is_whole
from .._util._numbers import is_r_na
from .._util._types import Floats, Indices
from ..families._family import Split


def make_splits(
    cv: Any,
    X: Any,
    y: Floats,
    groups: Any,
    random_state: Any,
    weights: Floats | None = None,
    stratify: bool = False,
) -> list[Split]:
    """`cv` is a count, a splitter, index pairs, or a fold label for each row.

    A count deals the rows that have weight; with `stratify`, evenly by their y.
    """
    n = len(y)
    codes = group_codes(groups, n)
    if not is_count(cv):
        splits = given_splits("cv", cv, X, y, groups)
        if leak := describe_leak("cv", splits, codes):
            warnings.warn(leak, stacklevel=3)
        refuse_weightless("cv", splits, weights)
        return splits
    count, rng = check_count("cv", cv, least=2), random_generator(random_state)
    rows = np.arange(n) if weights is None else np.flatnonzero(weights)
    if count > (found := len(np.unique(codes[rows]))):
        units = "rows" if groups is None else "groups"
        raise Refusal(
            f"cv={count} asks for more folds than the {found} {units}"
            f"{'' if len(rows) == n else ' that have weight'} (n_samples={n})."
            + " fit's third argument is groups, not sample_weight."
            * (units == "groups")
        )
    if stratify:
        splits = deal_classes(codes[rows], y[rows], count, rng)
    elif groups is None:
        splits = list(KFold(count, shuffle=True, random_state=rng).split(rows))
    else:
        splits = deal_groups(codes[rows], count, rng, balance_rows=True)
    return [(rows[train], rows[test]) for train, test in splits]


def refuse_weightless(name: str, splits: list[Split], weights: Floats | None) -> None:
    for number, split in enumerate(splits):
        for side, rows in zip(("training", "test"), split):
            if weights is not None and not weights[rows].any():
                raise ValueError(
                    f"Split {number} of {name} has no weight in its {side} rows: "
                    f"sample_weight is 0 in all of them, from row {rows[0]} on."
                )


def is_count(cv: Any) -> bool:
    """Whether `cv` is meant as a number of splits, be it a valid one or not."""
    return isinstance(cv, str) or not (np.iterable(cv) or hasattr(cv, "split"))


def random_generator(random_state: Any) -> Any:
    seed = int(random_state) if is_whole(random_state) else random_state
    try:
        return check_random_state(seed)
    except ValueError as error:
        raise ValueError(f"random_state is not usable: {error}") from error


def group_codes(groups: Any, n_rows: int) -> Indices:
    """Number the groups from 0. Without groups, each row is its own."""
    if groups is None:
        return np.arange(n_rows)
    return _label_codes("groups", groups, n_rows)


def deal_groups(
    codes: Indices, n_folds: int, rng: Any, balance_rows: bool = False
) -> list[Split]:
    """Deal the groups into `n_folds` folds, or one each if there are fewer.

    The folds get equally many groups, or with `balance_rows` equally many rows.
    """
    _, group_of, sizes = np.unique(codes, return_inverse=True, return_counts=True)
    shuffled = rng.permutation(len(sizes))
    fold_of = shuffled % n_folds
    if balance_rows:
        # The largest groups go first, each to the fold that is smallest so far.
        filled = np.zeros(n_folds)
        for group in shuffled[np.argsort(-sizes[shuffled], kind="stable")]:
            fold_of[group] = filled.argmin()
            filled[fold_of[group]] += sizes[group]
    return _folds_of(fold_of[group_of])


def deal_classes(codes: Indices, y: Floats, n_folds: int, rng: Any) -> list[Split]:
    """Deal the groups so that each fold gets about its share of each code in y."""
    _, group_of = np.unique(codes, return_inverse=True)
    kinds = range(max(int(y.max()) + 1, 2))
    counts = np.column_stack([np.bincount(group_of, y == k) for k in kinds])
    shares = counts / np.maximum(counts.sum(axis=0), 1)
    shuffled = rng.permutation(len(shares))
    filled, fold_of = np.zeros((n_folds, len(kinds))), np.empty(len(shares), np.intp)
    # The largest go first, each to the fold that most lacks its classes.
    for group in shuffled[np.argsort(-shares[shuffled].max(axis=1), kind="stable")]:
        fold_of[group] = np.lexsort((filled.sum(axis=1), filled @ shares[group]))[0]
        filled[fold_of[group]] += shares[group]
    return _folds_of(fold_of[group_of])


def given_splits(
    name: str, given: Any, X: Floats, y: Floats, groups: Any, from_end: bool = False
) -> list[Split]:
    """Check the splits of a splitter, of index pairs, or of a fold label for each row.

    `name` is the argument's. With `from_end`, row -1 is the last one.
    """
    n = len(y)
    if hasattr(given, "split"):
        given = given.split(X, y, _for_splitter(groups))
    items = list(given)
    if not items:
        raise ValueError(f"{name} gave no splits. A generator serves only once.")
    if isinstance(items[0], str) or not np.iterable(items[0]):
        items = _folds_of(_label_codes(name, items, n))
        if len(items) < 2:
            raise ValueError(f"{name} must hold at least 2 different fold labels.")
    return [
        _check_pair(f"Split {number} of {name}", pair, n, -n if from_end else 0)
        for number, pair in enumerate(items)
    ]


def describe_leak(name: str, splits: list[Split], codes: Indices) -> str | None:
    """Say which split, if any, tests on a group that it also trains on."""
    for number, (train, test) in enumerate(splits):
        leaked = test[np.isin(codes[test], codes[train])]
        if len(leaked):
            return (
                f"Split {number} of {name} has the same group on both sides (that of "
                f"row {leaked[0]}), so its error will look too small. To keep groups "
                f"together, give {name} a count, or a splitter such as GroupKFold."
            )
    return None


def _for_splitter(groups: Any) -> Any:
    """The user's own labels, for a splitter may order by them; indexed by position."""
    if isinstance(groups, pd.Series):
        return groups.reset_index(drop=True)
    return None if groups is None else np.asarray(groups)


def _label_codes(name: str, labels: Any, n: int) -> Indices:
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


def _folds_of(codes: Indices) -> list[Split]:
    held = (codes == code for code in range(codes.max() + 1))
    return [(np.flatnonzero(~out), np.flatnonzero(out)) for out in held]


def _check_pair(where: str, pair: Any, n: int, lowest: int) -> Split:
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
        if rows.min() < lowest or rows.max() >= n:
            raise ValueError(f"{where} has a row number outside 0 to {n - 1}.")
        sides.append(rows.astype(np.intp) % n)
    train, test = sides
    both = test[np.isin(test, train)]
    if len(both):
        raise ValueError(f"{where} has the same row on both sides: row {both[0]}.")
    return train, test
