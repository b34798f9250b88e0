"""Take the covariates out of X, and turn them into numbers."""

import warnings
from collections.abc import Sequence
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from .._util._errors import Refusal
from .._util._integers import level_name
from .._util._numbers import as_numbers, place, refuse_non_finite
from .._util._types import Floats, Indices, Mask
from ..matrix._design import Design
from ..matrix._levels import Levels


class Covariate(NamedTuple):
    """A column of X. Its `values` are numbers, or an indicator for each of `levels`.

    The levels run backwards. The last indicator then repeats the intercept, and is
    left out of a fit: so the first level that its rows have is the reference.
    """

    position: int
    name: Any
    values: Floats
    levels: list[str] | None = None

    @property
    def level_names(self) -> list[str]:
        """Two numbers, such as 0 and 1, are levels too. More numbers have none."""
        if self.levels:
            return self.levels
        numbers = np.unique(self.values)
        is_binary = len(numbers) == 2 and not np.isnan(numbers).any()
        return list(map(level_name, numbers)) if is_binary else []


def set_aside(X: Any, positions: Sequence[int]) -> tuple[Any, list[pd.Series]]:
    """Return X without text or other types at these positions, and those columns."""
    if not len(positions):
        return X, []
    if sparse.issparse(X):
        taken = pd.DataFrame(X.tocsc()[:, positions].toarray(), columns=positions)
        return X, [column for _, column in taken.items()]
    if not isinstance(X, pd.DataFrame):
        values = X if isinstance(X, np.ndarray) else np.asarray(X, dtype=object)
        if values.dtype.kind != "O":
            return X, [pd.Series(values[:, at], name=at) for at in positions]
        X = pd.DataFrame(values)
    # Zeros of the other columns' type, so that those need not be converted.
    other = next(iter(X.dtypes.iloc[np.setdiff1d(range(X.shape[1]), positions)]), None)
    zeros = pd.Series(0, X.index, other if is_numeric(other) else float)
    rest = X.copy(deep=False)
    for position in positions:
        rest.isetitem(position, zeros)
    return rest, [X.iloc[:, position] for position in positions]


def is_numeric(dtype: Any) -> bool:
    return dtype is not None and dtype.kind in "biuf"


def read_covariate(
    column: pd.Series, position: int, name: Any, counted: Mask, missing: str
) -> Covariate:
    """A level is known only if one of the `counted` rows has it."""
    is_categorical = isinstance(column.dtype, pd.CategoricalDtype)
    texts = [isinstance(value, str) for value in column.dropna().unique()]
    if not is_categorical and any(texts) and not all(texts):
        row = [isinstance(value, str) for value in column].index(True)
        raise ValueError(
            f"A covariate mixes numbers with the text {column.iloc[row]!r}"
            f"{place(column.to_frame(), (row, 0))}. If all are labels, convert it with "
            'astype(str). If not, use pd.to_numeric(..., errors="coerce").'
        )
    if not (is_categorical or any(texts)):
        return Covariate(position, name, covariate_numbers(column, missing)[:, None])
    values = covariate_texts(column, name)
    present = set(values[counted])
    order = (
        map(level_name, column.cat.categories) if is_categorical else sorted(present)
    )
    levels = [level for level in order if level in present][::-1]
    indicators = values[:, None] == np.array(levels, dtype=object)
    return Covariate(position, name, indicators.astype(float), levels)


def covariate_numbers(column: pd.Series, missing: str) -> Floats:
    table = column.to_frame()
    values = as_numbers(table, "X").astype(float)
    refuse_non_finite(values, table, "X", allow_nan=missing == "mean")
    numbers: Floats = values[:, 0]
    return numbers


def covariate_texts(column: pd.Series, name: Any) -> Any:
    for row in column.index[np.asarray(column.isna())].tolist()[:1]:
        raise ValueError(
            f"The covariate {name!r} has a missing value in row {row!r}. Drop the row, "
            'or give it a level of its own, such as "unknown".'
        )
    return np.array([level_name(value) for value in column], dtype=object)


def split_by_covariate(covariates: Sequence[Covariate], joined: Any) -> list[Any]:
    """Cut an array that has an entry for each column of their `values`."""
    return np.split(joined, np.cumsum([c.values.shape[1] for c in covariates]))[:-1]


def level_columns(covariates: Sequence[Covariate]) -> list[Indices]:
    """The place of each covariate that has levels, among the columns of all."""
    width = sum(covariate.values.shape[1] for covariate in covariates)
    places = split_by_covariate(covariates, np.arange(width))
    return [own for covariate, own in zip(covariates, places) if covariate.level_names]


def check_room(covariates: Sequence[Covariate], n: int, intercept: bool) -> None:
    sizes = [len(c.levels) - 1 if c.levels else 1 for c in covariates]
    if covariates and sum(sizes) + intercept >= n:
        largest = covariates[int(np.argmax(sizes))]
        levels = (
            largest.levels and f"; {largest.name!r} has {len(largest.levels)} levels"
        )
        raise Refusal(
            f"There are more covariates than the rows can carry: they take "
            f"{sum(sizes)} coefficients, and there are {n} rows{levels or ''}."
        )


def warn_of_repeats(
    covariates: Sequence[Covariate], redundant: Indices, intercept: bool
) -> None:
    width = sum(covariate.values.shape[1] for covariate in covariates)
    masks = split_by_covariate(covariates, np.isin(range(width), redundant))
    for covariate, dropped in zip(covariates, masks):
        has_reference = bool(covariate.levels) and intercept
        intercept |= bool(covariate.levels)  # indicators add up to one
        if dropped.all() or dropped.sum() > has_reference:
            warnings.warn(
                f"The covariate {covariate.name!r} repeats the intercept or earlier "
                "covariates, or any strata, wholly or in some levels. What it repeats "
                "gets coefficient 0; the selected columns are not affected.",
                stacklevel=4,
            )


def infinite_levels(covariate: Covariate, design: Design) -> list[str]:
    """The levels to which the training rows give no finite effect."""
    if len(names := covariate.level_names) < 2:
        return []
    found = Levels(covariate.values, design.rows, design.family, design.regression.y)
    return sorted(compress(names, found.is_infinite))


def warn_of_infinite_levels(covariates: Sequence[Covariate], design: Design) -> None:
    for covariate in covariates:
        if names := infinite_levels(covariate, design):
            which = "its level" if len(names) == 1 else "each of its levels"
            warnings.warn(
                f"The covariate {covariate.name!r} separates some rows: {which} "
                f"{', '.join(map(repr, names)):.300} {design.family.level_fault}. The "
                "effect of such a level has no finite estimate, so disregard its "
                "distance from the others, or merge it with one of them. Its rows do "
                "not inform the other columns.",
                stacklevel=5,
            )
