"""What an estimator selects on each of many subsets of the rows."""

from collections.abc import Sequence

import numpy as np
from sklearn.base import BaseEstimator

from ..._util._parallel import Workers
from ..._util._types import Indices, Mask
from ...estimators._registry import ESTIMATORS
from ...families._family import Split
from ...inputs._data import Data
from ...matrix._design import Regression
from .._refitting import fit_rows, selection_of

_CELLS_AT_ONCE = 10_000_000

Refit = tuple[Indices, list[Split], int]  # rows, their inner folds, and a seed


def selections(
    estimator: BaseEstimator,
    data: Data,
    regression: Regression,
    refits: Sequence[Refit],
    workers: Workers,
) -> Mask:
    """Return a row for each refit. `regression` is `data` after any `preprocess`."""
    # A subclass may fit otherwise, and the data lack the classes' weights.
    is_ours = any(type(estimator) is fixed for fixed, _ in ESTIMATORS.values())
    if not is_ours or vars(estimator).get("class_weight") is not None:
        return np.vstack(workers.run(_alone, [(estimator, data, r) for r in refits]))
    subsets = [rows for rows, *_ in refits]
    size = int(np.clip(_CELLS_AT_ONCE // np.prod(data.X.shape), 5, 25))
    bundles = [subsets[at : at + size] for at in range(0, len(subsets), size)]
    regression = regression._replace(intercept=estimator.fit_intercept)
    tasks = [(regression, bundle) for bundle in bundles]
    return np.vstack(workers.run(estimator._supports, tasks, list(map(len, bundles))))


def _alone(estimator: BaseEstimator, data: Data, refit: Refit) -> Mask:
    return selection_of(fit_rows(estimator, data, *refit), data)
