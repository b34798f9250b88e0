"""Splits and half-samples that keep each group on one side, and balance classes."""

from typing import Any

import numpy as np
import pandas as pd

from .._util._errors import Refusal
from .._util._integers import check_count
from .._util._types import Indices
from ..families._family import Split
from ..inputs._containers import as_values
from ..inputs._data import Data
from ..tuning._splits import (
    deal_classes,
    deal_groups,
    describe_leak,
    given_splits,
    group_codes,
    is_count,
    random_generator,
    refuse_weightless,
)

FEWEST_IN_A_CLASS = 3  # one to test on, two to tune with


class Resampler:
    """Draws from `rows`, which are those that have weight. The rest take no part."""

    def __init__(self, data: Data, random_state: Any) -> None:
        n, self._data, groups = len(data.y), data, data.groups
        self._codes = group_codes(groups, n)
        self._rng = random_generator(random_state)
        self._balanced_on = data.family.balanced_on(data.y)
        has_weight = np.ones(n) if data.weights is None else data.weights
        self.rows = np.flatnonzero(has_weight)
        self._group_of = pd.factorize(self._codes[self.rows])[0]
        self._codes[self.rows] = self._group_of  # as if the other rows were not there
        self.n_groups = count_groups(data)
        self.units = "rows" if groups is None else "groups"
        self._check_needed_rows()

    def seed(self) -> int:
        return int(self._rng.randint(2**31 - 1))

    def folds(self, rows: Indices, n_folds: int) -> list[Split]:
        """Divide some rows. The folds hold positions in `rows`."""
        codes = self._codes[rows]
        if self._balanced_on is not None:
            return deal_classes(codes, self._balanced_on[rows], n_folds, self._rng)
        return deal_groups(codes, n_folds, self._rng)

    def outer_splits(self, splits: Any, n_folds: int) -> list[Split]:
        """Return the user's splits, or so many of repeated cross-validation."""
        if is_count(splits := as_values(splits)):
            outer = self._repeated_folds(check_count("splits", splits, 2), n_folds)
        else:
            outer = self._given(splits)
        self._data.family.check_folds(self._data.y, self._data.weights, outer)
        return outer

    def halves(self) -> Split:
        """Return two disjoint sets of rows that hold equally many groups."""
        size = self.n_groups // 2
        rank = self._rng.permutation(self.n_groups)
        half_of = rank // size
        if (
            self._balanced_on is not None
        ):  # deal in turn: 0s, then mixed groups, then 1s
            y = self._balanced_on[self.rows]
            controls, cases = (np.bincount(self._group_of, y == k) > 0 for k in (0, 1))
            order = np.lexsort((rank, cases.astype(int) - controls))
            half_of[order[rank[order] < 2 * size]] = np.arange(2 * size) % 2
        half = half_of[self._group_of]
        return self.rows[half == 0], self.rows[half == 1]

    def _repeated_folds(self, count: int, n_folds: int) -> list[Split]:
        folds = self.folds(self.rows, n_folds)
        # With one group a fold, a repeat would count the same splits twice.
        while len(folds) < count and self.n_groups > n_folds:
            more = self.folds(self.rows, n_folds)
            # Balancing the classes of unequal groups may leave nothing to chance.
            if self._balanced_on is not None and _test_sets(more) <= _test_sets(folds):
                break
            folds += more
        return [(self.rows[train], self.rows[test]) for train, test in folds[:count]]

    def _given(self, splits: Any) -> list[Split]:
        data = self._data
        outer = given_splits(
            "splits", splits, data.X, data.y_for_splitters, data.groups, True
        )
        if len(outer) < 2:
            raise ValueError(f"splits must give at least 2 splits, not {len(outer)}.")
        refuse_weightless("splits", outer, data.weights)
        outer = [(a[np.isin(a, self.rows)], b[np.isin(b, self.rows)]) for a, b in outer]
        if leak := describe_leak("splits", outer, self._codes):
            raise ValueError(leak)
        return outer

    def _check_needed_rows(self) -> None:
        for kind, members in self._data.family.needed_rows(
            self._data.y[self.rows]
        ).items():
            if (count := len(set(self._group_of[members]))) < FEWEST_IN_A_CLASS:
                raise Refusal(
                    f"{kind} is too small to refit on parts of the data: "
                    f"it has {count} of the {self.units}, and needs "
                    f"{FEWEST_IN_A_CLASS}."
                )


def count_groups(data: Data) -> int:
    """Of the groups, or else of the rows, how many have weight."""
    codes = group_codes(data.groups, len(data.y))
    return len(np.unique(codes if data.weights is None else codes[data.weights > 0]))


def _test_sets(splits: list[Split]) -> set[bytes]:
    return {test.tobytes() for _, test in splits}
