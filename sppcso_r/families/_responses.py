"""Several measurements. y and eta have a column for each, and y may have gaps."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._util._numbers import as_numbers, place, refuse_non_finite
from .._util._types import Floats, Mask
from ._cohort import Cohort, Statistic
from ._family import Composite, Response
from ._gaussian import Gaussian
from ._measures import Measure, ScoredRows


def _relative_errors(rows: ScoredRows, etas: Floats) -> Floats:
    """Each row's mean over the responses that it has. A failed fit's NaN stays."""
    is_known = ~np.isnan(rows.y)
    squares = np.where(is_known, rows.y - etas, 0.0) ** 2
    errors: Floats = squares.sum(axis=-1) / is_known.sum(axis=1)
    return errors


class Responses(Composite):
    """y and eta are in units of `scales`, so that a comparison counts each alike."""

    name, description, part = "mgaussian", "multi-response", Gaussian
    measures = (
        Measure(
            "relative_mse",
            "mean squared error over each one's variance",
            _relative_errors,
        ),
    )
    compared = in_cv_results = ("relative_mse",)
    scale = "coefficient"

    def __init__(self, names: Any = (), scales: Floats | None = None) -> None:
        super().__init__(names)
        self.scales = np.ones(len(names)) if scales is None else scales

    @classmethod
    def read(cls, y: Any, weights: Floats | None, **options: Any) -> Response:
        values = read_columns(y)
        names = pd.Index(getattr(y, "columns", range(values.shape[1]))).tolist()
        if len(set(map(str, names))) < len(names):
            raise ValueError("y has several columns of one name.")
        spreads = pd.DataFrame(values).std(ddof=0).to_numpy()
        scales = np.where(spreads > 0, spreads, 1.0)
        return Response(values / scales, cls(np.fromiter(names, object), scales))

    def read_new(self, y: Any, weights: Floats | None, **options: Any) -> Response:
        """Columns go by name if both sides have names."""
        if self._is_named and isinstance(y, pd.DataFrame):
            labels = list(map(str, y.columns))
            if sorted(labels) != sorted(wanted := list(map(str, self.names))):
                raise ValueError(f"The model's responses are {wanted}, not {labels}.")
            y = y.iloc[:, list(map(labels.index, wanted))]
        if (values := read_columns(y)).shape[1] != len(self.names):
            raise ValueError(
                f"The model has {len(self.names)} responses, not {values.shape[1]}."
            )
        return Response(values / self.scales, self)

    @classmethod
    def claims(cls, y: Any) -> bool:
        """Survival times come with a status, which has few values."""
        if len(shape := np.shape(y)) != 2 or shape[1] < 2:
            return False
        return shape[1] > 3 or bool(pd.DataFrame(y).nunique().min() > 3)

    @property
    def _is_named(self) -> bool:
        return list(self.names) != list(range(len(self.names)))

    def name_of(self, y: Any) -> str | None:
        return ", ".join(map(str, self.names)) if self._is_named else None

    def balanced_on(self, y: Floats) -> Floats | None:
        """A row counts as of the rarest response that it has."""
        if not (is_missing := np.isnan(y)).any():
            return None
        rarest = np.where(is_missing, -1, is_missing.sum(axis=0)).argmax(axis=1)
        return np.asarray(rarest, float)

    def needed_rows(self, y: Floats) -> dict[str, Mask]:
        return {f"The response {n!r}": ~np.isnan(v) for n, v in zip(self.names, y.T)}

    def one(self, cohort: Cohort, at: int) -> Cohort:
        """The rows that have one response, in its own units."""
        y, eta = (self.scales[at] * values[:, at] for values in (cohort.y, cohort.eta))
        margin = None if cohort.margin is None else cohort.margin[at]
        whole = Cohort(y, cohort.weights, eta, margin=margin)
        return whole.take(np.flatnonzero(~np.isnan(y)))

    def statistics(self, cohort: Cohort) -> list[Statistic]:
        def of(statistic: Statistic, at: int, new: Cohort) -> float:
            return statistic.of(own) if len((own := self.one(new, at)).y) else np.nan

        return [
            statistic._replace(of=partial(of, statistic, at), about=name)
            for at, name in enumerate(self.names)
            for statistic in Gaussian().statistics(cohort)
        ]

    def fit_arguments(self, y: Floats, estimator: Any) -> tuple[Any, dict[str, Any]]:
        return pd.DataFrame(y * self.scales, columns=self.names), {}

    def predictions(self, model: Any, X: Any, y: Floats) -> Any:
        return np.reshape(model.predict(X), y.shape)

    def link(self, y: Floats, predictions: Floats) -> Floats:
        return predictions / self.scales


def read_columns(y: Any) -> Floats:
    values: Floats = as_numbers(y, "y").astype(float)
    if values.ndim not in (1, 2) or not values.size:
        raise ValueError(
            f"y must have a column for each response, but has shape {values.shape}."
        )
    refuse_non_finite(values, y, "y", allow_nan=True)
    values = values.reshape(len(values), -1)
    for row in np.flatnonzero(np.isnan(values).all(axis=1))[:1]:
        raise ValueError(
            f"y has only missing values (NaN){place(y, (row,))}. Leave that row out."
        )
    return values
