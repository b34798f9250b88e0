"""Several classes. y is the class's number, and eta has a column for each class."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import log_softmax
from sklearn.dummy import DummyClassifier

from .._util._types import Floats, Mask
from ._binomial import Binomial, auc, classes_in, codes_among, read_labels, sort_key
from ._cohort import Cohort, Statistic
from ._family import Composite, Response, is_a
from ._measures import Measure, ScoredRows

_LEAST_CHANCE = 1e-5  # as in cv.glmnet, so that one row cannot decide a comparison
_MANY, _ROWS_FOR_EACH = 24, 20  # so many classes need so many rows each, on average


def log_chances(eta: Floats) -> Floats:
    """The softmax of each class's log odds. Of two classes, only the second has any."""
    whole = np.concatenate([0 * eta, eta], axis=-1) if eta.shape[-1] == 1 else eta
    logs: Floats = log_softmax(whole, axis=-1)
    return logs


def _deviances(rows: ScoredRows, etas: Floats) -> Floats:
    own: Any = log_chances(etas)[:, np.arange(len(rows.y)), rows.y.astype(int)]
    deviances: Floats = -2.0 * np.maximum(own, np.log(_LEAST_CHANCE))
    return deviances


def _wrong_calls(rows: ScoredRows, etas: Floats) -> Floats:
    return np.where(log_chances(etas).argmax(axis=-1) == rows.y, 0.0, 1.0)


def _measured(measure: Measure, new: Cohort) -> float:
    return measure.of_fit(ScoredRows(new.y, new.weights, len(new.y)), new.eta)


def _brier(new: Cohort) -> float:
    misses = np.exp(log_chances(new.eta))
    misses[np.arange(len(misses)), new.y.astype(int)] -= 1
    return new.mean(np.sum(misses**2, axis=1))


def _auc(code: int, new: Cohort) -> float:
    return auc(1.0 * (new.y == code), log_chances(new.eta)[:, code], new.weights)


class Classes(Composite):
    name, description, part = "multinomial", "multi-class", Binomial
    measures = (
        Measure("deviance", "deviance", _deviances),
        Measure("error_rate", "share of wrong calls", _wrong_calls),
    )
    compared = in_cv_results = ("deviance", "error_rate")
    scale = "log odds"

    @classmethod
    def read(cls, y: Any, weights: Floats | None, **options: Any) -> Response:
        values = read_labels(y)[1]
        found = sorted(classes_in(values, weights), key=sort_key)
        if len(found) >= _MANY and len(values) < _ROWS_FOR_EACH * len(found):
            raise ValueError(
                f"The target has {len(found)} different labels in {len(values)} rows, "
                f"such as {found[0]!r} and {found[-1]!r}. That is too many for "
                "classes: they may be names, or measurements."
            )
        codes = pd.Index(found, object).get_indexer(values.astype(object)).clip(0)
        return Response(codes.astype(float), cls(np.array(found, values.dtype)))

    def read_new(self, y: Any, weights: Floats | None, **options: Any) -> Response:
        return Response(codes_among(self.names, y, weights), self)

    @classmethod
    def claims(cls, y: Any) -> bool:
        labels = pd.Series(np.asarray(y, dtype=object).ravel(), dtype=object)
        return Binomial.claims(y) and labels.nunique() > 2

    def observed(self, y: Floats) -> Any:
        return pd.Categorical.from_codes(y.astype(int), self.names)

    def balanced_on(self, y: Floats) -> Floats:
        return y

    def needed_rows(self, y: Floats) -> dict[str, Mask]:
        return {
            f"The class {name!r}": y == code
            for code, name in enumerate(self.names.tolist())
        }

    def statistics(self, cohort: Cohort) -> list[Statistic]:
        return [
            *(Statistic(m.name, partial(_measured, m), -1) for m in self.measures),
            Statistic("brier", _brier, better=-1),
            *(
                Statistic("auc", partial(_auc, code), 1, name)
                for code, name in enumerate(self.names.tolist())
            ),
        ]

    def confusion(self, cohort: Cohort) -> list[tuple[Any, float]]:
        """For each class: the calls of each, and the weighted share that is correct."""
        size, calls = len(self.names), log_chances(cohort.eta).argmax(axis=1)
        cells = size * cohort.y.astype(int) + calls
        counts, totals = (
            np.bincount(cells, weights, size**2).reshape(size, size)
            for weights in (None, cohort.weights)
        )
        with np.errstate(invalid="ignore"):  # a new cohort may lack a class
            return list(zip(counts, totals.diagonal() / totals.sum(axis=1)))

    def check_estimator(self, label: str, estimator: Any) -> None:
        if not is_a("classifier", estimator):
            raise ValueError(f"{label} is no classifier, but the response has classes.")

    def dummy(self) -> Any:
        return DummyClassifier()

    def fit_arguments(self, y: Floats, estimator: Any) -> tuple[Any, dict[str, Any]]:
        return self.names[y.astype(int)], {}

    def predictions(self, model: Any, X: Any, y: Floats) -> Any:
        places = list(map(list(model.classes_).index, self.names))
        return model.predict_proba(X)[:, places]

    def link(self, y: Floats, predictions: Floats) -> Floats:
        logs: Floats = np.log(np.maximum(predictions, 1e-300))
        return logs
