"""A cohort's statistics, with intervals from resampling its rows or groups."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..._util._types import Floats, Indices
from ...families._cohort import Cohort, Statistic

GAIN = "{}_gain"
_DRAWS, _FEWER_DRAWS, _MANY_ROWS = 1000, 200, 5000


def with_intervals(
    statistics: Sequence[Statistic],
    cohort: Cohort,
    alone: Cohort | None,
    groups: Indices,
    rng: Any,
) -> pd.DataFrame:
    """`alone` is the same rows, as the covariates alone predict them.

    A draw multiplies the weights. Repeated rows would be ties in a survival time.
    """
    compared = [s for s in statistics if s.better and alone]

    def measure(counts: Floats) -> list[float]:
        rows, weights = np.flatnonzero(counts), cohort.weights * counts
        own = cohort._replace(weights=weights).take(rows)
        values = {s: s.of(own) for s in statistics}
        other = alone._replace(weights=weights).take(rows) if alone else own
        gains = [s.better * (values[s] - s.of(other)) for s in compared]
        return [*values.values(), *gains]

    count, draws = groups.max() + 1, []
    for _ in range(_DRAWS if len(groups) <= _MANY_ROWS else _FEWER_DRAWS):
        drawn = np.bincount(rng.randint(count, size=count), minlength=count)
        draws.append(measure(drawn[groups].astype(float)))
    ends = [_middle(values) for values in np.transpose(draws)]
    names = [s.name for s in statistics] + [GAIN.format(s.name) for s in compared]
    table = pd.DataFrame(ends, pd.Index(names, name="measure"), ["low", "high"])
    table.insert(0, "estimate", measure(np.ones(len(groups))))
    return table if count > 1 else table.assign(low=np.nan, high=np.nan)


def _middle(draws: Floats) -> Floats:
    """The middle 95% of the draws that have a value, if most do."""
    known = draws[~np.isnan(draws)]
    if 2 * len(known) < len(draws):
        return np.full(2, np.nan)
    ends: Floats = np.quantile(known, [0.025, 0.975], method="inverted_cdf")
    return ends
