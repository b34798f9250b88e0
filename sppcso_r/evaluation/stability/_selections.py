"""What an estimator selects on each of many subsets of the rows."""

from collections.abc import Sequence
from copy import copy
from typing import Any

import numpy as np

from ..._util._parallel import Workers
from ..._util._types import Indices, Mask
from ...estimators._registry import ESTIMATORS
from ...families._family import Split
from ...inputs._data import Data
from .._refitting import fit_rows, selection_of

_CELLS_AT_ONCE = 10_000_000

Refit = tuple[Indices, list[Split], int]  # rows, their inner folds, and a seed


def selections(
    estimator: Any, data: Data, refits: Sequence[Refit], workers: Workers
) -> Mask:
    """Return a row for each refit."""
    if _can_share_solves(estimator):
        return _side_by_side(estimator, data, [rows for rows, *_ in refits], workers)
    return np.vstack(workers.run(_alone, [(estimator, data, r) for r in refits]))


def _can_share_solves(estimator: Any) -> bool:
    """A subclass may fit otherwise, and "balanced" weights are new in each subset."""
    is_ours = any(type(estimator) is fixed for fixed, _ in ESTIMATORS.values())
    return is_ours and not isinstance(getattr(estimator, "class_weight", None), str)


def _alone(estimator: Any, data: Data, refit: Refit) -> Mask:
    return selection_of(fit_rows(estimator, data, *refit), data)


def _side_by_side(
    estimator: Any, data: Data, subsets: list[Indices], workers: Workers
) -> Mask:
    y, arguments = data.family.fit_arguments(data.y, estimator)
    model = copy(estimator).set_params(missing="mean")
    _, whole = model._read(data.table, y, sample_weight=data.weights, **arguments)
    size = int(np.clip(_CELLS_AT_ONCE // np.prod(data.X.shape), 5, 25))
    bundles = [subsets[at : at + size] for at in range(0, len(subsets), size)]
    tasks = [(whole.design, bundle) for bundle in bundles]
    return np.vstack(workers.run(model._supports, tasks, list(map(len, bundles))))
