"""Check all that a fit is given, and put it into one regression."""

import re
import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from .._util._numbers import as_numbers, place, refuse_non_finite
from .._util._per_row import PerRow
from .._util._types import Columns, Factors, Floats, Splits, Words, cached_property
from ..families._family import Family, Response
from ..families._gaussian import Gaussian
from ..matrix._design import Design, Regression
from ..matrix._storage import DenseStorage, SparseStorage
from ..methods._method import TrainingSet
from ._arrays import check_matrix, column_rounding, shape_of, table_shape
from ._columns import check_penalty_factor, column_name, positions_of
from ._containers import as_table, as_values
from ._covariates import (
    Covariate,
    check_room,
    level_columns,
    read_covariate,
    set_aside,
    warn_of_repeats,
)
from ._labels import (
    Labels,
    as_names,
    check_aligned,
    column_labels,
    refuse_repeated_names,
)
from ._preprocess import check_steps, prepare_rows, warn_of_seams


@dataclass(frozen=True, eq=False)
class Data:
    """The arrays may be the caller's own, and must not be written to.

    `table` is X as it came. `X` holds its numbers, dense or sparse and of any real
    type; the covariates' columns there are not used, and have an infinite factor.
    """

    table: Any
    X: Any
    response: Response
    labels: Labels
    weights: Floats | None
    covariates: list[Covariate]
    penalty_factor: Floats
    rounding: Floats | None
    groups: Any

    @property
    def y(self) -> Floats:
        return self.response.y

    @property
    def family(self) -> Family:
        return self.response.family

    @property
    def y_for_splitters(self) -> Floats:
        classes = self.family.balanced_on(self.y)
        return self.y if classes is None else classes

    @property
    def names(self) -> Labels:
        return as_names(self.labels)

    @cached_property
    def n_missing(self) -> int:
        arrays = [self.X.data if sparse.issparse(self.X) else self.X]
        arrays += [covariate.values for covariate in self.covariates]
        floats = [array for array in arrays if array.dtype.kind == "f"]
        return sum(int(np.isnan(a).sum()) for a in floats if np.isnan(a.max(initial=0)))

    def prepared(self, preprocess: Words | None) -> "Data":
        """The same data with these steps applied to `X`. `table` stays raw."""
        if not (steps := check_steps(preprocess)):
            return self
        positions = [covariate.position for covariate in self.covariates]
        X = prepare_rows(self.X, steps, positions, self.table)
        names = enumerate(self.names or ())
        warn_of_seams(steps, [name for at, name in names if at not in positions])
        return replace(self, X=X, rounding=None)

    def training_set(self, intercept: bool) -> TrainingSet:
        """All rows, standardized."""
        n = len(self.y) if self.weights is None else np.count_nonzero(self.weights)
        check_room(self.covariates, int(n), intercept)
        storage = SparseStorage if sparse.issparse(self.X) else DenseStorage
        values = [np.empty((len(self.y), 0)), *(c.values for c in self.covariates)]
        regression = Regression(
            storage(self.X, self.rounding),
            self.y,
            self.family,
            intercept,
            self.weights,
            np.hstack(values),
            self.penalty_factor,
            level_columns(self.covariates),
        )
        design = Design(regression)
        warn_of_repeats(self.covariates, design.covariates.redundant, intercept)
        return TrainingSet(design)


def check_data(
    X: Any,
    y: Any,
    missing: str = "error",
    per_row: PerRow = PerRow(),
    *,
    covariates: Columns | None = None,
    penalty_factor: Factors | None = None,
    family: type[Family] = Gaussian,
    positive: object = None,
    **folds: Splits | None,
) -> Data:
    """`folds` go by their argument's name. As labels, they must follow X's rows."""
    if y is None:
        raise ValueError("Fitting requires y to be passed, but the target y is None.")
    table, y, groups = as_table(X), as_values(y), as_values(per_row.groups)
    labels, (n, p) = column_labels(table), table_shape(table)
    refuse_repeated_names(labels)
    factors = check_penalty_factor(penalty_factor, labels, p)
    named = positions_of("covariates", covariates, labels, p)
    for at in named[np.isinf(factors[named])]:
        raise ValueError(
            f"Column {column_name(as_names(labels), at)!r} is a covariate, but its "
            "penalty_factor is infinite, which leaves it out. Choose one."
        )
    positions = np.union1d(named, np.flatnonzero(factors == 0)).tolist()
    factors[positions] = np.inf

    rest, columns = set_aside(table, positions)
    matrix = check_matrix(rest, missing)
    weights = check_weights(per_row.sample_weight, n)
    _check_length(y, n)
    own = own_options(family, per_row, positive)
    response = family.read(y, weights, **own)
    check_aligned(X=table, y=y, **per_row._asdict(), **folds)
    by_name = {"sample_weight": weights, "offset": own.get("offset", ())}
    _warn_of_misplaced(groups, [name for name, v in by_name.items() if v is None])
    counted = np.full(n, True) if weights is None else weights > 0
    names = as_names(labels)
    adjusted = [
        read_covariate(column, at, column_name(names, at), counted, missing)
        for at, column in zip(positions, columns)
    ]
    rounding = column_rounding(rest)
    return Data(
        table, matrix, response, labels, weights, adjusted, factors, rounding, groups
    )


def check_response(
    family: Family, y: Any, n: int, weights: Floats | None, per_row: PerRow
) -> Response:
    """The y of `n` new rows, for a model that was fitted with this `family`."""
    _check_length(y, n)
    return family.read_new(y, weights, **own_options(type(family), per_row))


def _check_length(y: Any, n: int) -> None:
    if (shape := shape_of(y, "y")) and shape[0] != n:
        raise ValueError(f"X has {n} rows, but y has {shape[0]} values.")


def own_options(
    family: type[Family], per_row: PerRow, positive: object = None
) -> dict[str, Any]:
    """The arguments that `family` reads with y. One of another family's is an error."""
    given = {"offset": per_row.offset, "strata": per_row.strata, "positive": positive}
    for name, value in given.items():
        if value is not None and name not in family.options:
            raise ValueError(
                f"{name} does not go with a {family.description} response."
            )
    return {name: as_values(given[name]) for name in family.options}


def _warn_of_misplaced(groups: Any, absent: list[str]) -> None:
    """Other libraries take weights or an offset third. `absent` were not given."""
    values, name = np.asarray(groups), str(getattr(groups, "name", ""))
    if values.dtype.kind not in "iuf":
        return
    meant = [a for a in absent if a == "offset" or (values >= 0).all()]
    is_named_so = re.match("(?i)w$|wts?$|.*(weight|offset|exposure)", name)
    if meant and (is_named_so or (values % 1 > 0).any()):
        kinds = " or ".join("an offset" if a == "offset" else "weights" for a in meant)
        warnings.warn(
            f"groups looks like {kinds}. Here fit's third argument is groups, which "
            f"keeps rows in one fold; give {kinds} by name, as "
            + " or ".join(f"{argument}=..." for argument in meant),
            stacklevel=6,
        )


def check_weights(given: Any, n: int) -> Floats | None:
    if (given := as_values(given)) is None:
        return None
    weights: Floats = as_numbers(given, "sample_weight").astype(float)
    if weights.shape != (n,):
        raise ValueError(
            f"sample_weight must have one number for each of the {n} rows, but has "
            f"shape {weights.shape}."
        )
    refuse_non_finite(weights, given, "sample_weight", allow_nan=False)
    for row in np.flatnonzero(weights < 0)[:1]:
        raise ValueError(
            f"sample_weight is negative ({weights[row]:g}){place(given, (row,))}."
        )
    if not weights.any():
        raise ValueError(
            "sample_weight is zero in every row, so there is nothing to fit."
        )
    return weights
