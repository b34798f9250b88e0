"""The rule that compares one of our cells with a published one.

A cell agrees unless a two-sided test at the 1% level, which allows for the
sampling error on both sides and for the paper's rounding, tells them apart.
"""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from ..._util._types import Floats

LEVEL = 0.01
_HIGHER_IS_BETTER = ("tpr", "tnr", "tmr")
_COLUMNS = {"tpr": 15, "tnr": 585}


@dataclass(frozen=True)
class Published:
    """A printed value, half of its last digit, its runs, and their sd if printed."""

    value: float
    rounding: float
    runs: int
    sd: float | None = None


def estimate(metric: str, values: Floats) -> tuple[float, float]:
    """Our value of a cell, and its Monte Carlo standard error."""
    n, spread = len(values), metric.endswith("_sd")
    if n < 2:
        return float(values[0]) if n and not spread else np.nan, np.nan
    sd = float(values.std(ddof=1))
    if spread:
        return sd, sd * _relative_se_of_sd(values, n)
    return float(values.mean()), sd / n**0.5


def judge(metric: str, values: Floats, published: Published) -> str:
    """Return "agrees", "better" or "worse"; or "untested" for a single run."""
    if len(values) < 2:
        return "untested"
    if metric == "tmr":
        p_value = _compare_counts(values, published)
    elif metric.endswith("_sd"):
        p_value = _compare_spreads(values, published)
    else:
        p_value = _compare_means(metric, values, published)
    if p_value >= LEVEL:
        return "agrees"
    higher = estimate(metric, values)[0] > published.value
    return "better" if higher == (metric in _HIGHER_IS_BETTER) else "worse"


def judge_pairs(ours: Floats, theirs: Floats) -> str:
    """Compare two methods' errors on the same runs by a paired t test."""
    if len(ours) < 2:
        return "untested"
    gap, se = estimate("", ours - theirs)
    if _p_value(abs(gap), se, len(ours) - 1) >= LEVEL:
        return "ties"
    return "wins" if gap < 0 else "loses"


def _compare_counts(values: Floats, published: Published) -> float:
    ours, theirs = int(values.sum()), round(published.value * published.runs)
    counts = [[ours, len(values) - ours], [theirs, published.runs - theirs]]
    return float(stats.fisher_exact(counts)[1])


def _compare_spreads(values: Floats, published: Published) -> float:
    n, sd = len(values), float(values.std(ddof=1))
    if sd == 0:
        return float(published.value <= published.rounding)
    gap = abs(np.log(sd / published.value)) - published.rounding / published.value
    ours, theirs = (_relative_se_of_sd(values, size) for size in (n, published.runs))
    return _p_value(gap, np.hypot(ours, theirs), n - 1)


def _compare_means(metric: str, values: Floats, published: Published) -> float:
    n, m, variance = len(values), published.runs, float(values.var(ddof=1))
    if metric in _COLUMNS:
        # Runs that all score 1 do not prove that a rate has no spread.
        pooled = (values.sum() + m * published.value) / (n + m)
        variance = max(variance, pooled * (1 - pooled) / _COLUMNS[metric])
    gap = abs(float(values.mean()) - published.value) - published.rounding
    if published.sd is None:
        return _p_value(gap, (variance / n + variance / m) ** 0.5, n - 1)
    ours, theirs = variance / n, published.sd**2 / m
    welch = (ours + theirs) ** 2 / (ours**2 / (n - 1) + theirs**2 / (m - 1))
    return _p_value(gap, (ours + theirs) ** 0.5, welch)


def _relative_se_of_sd(values: Floats, runs: int) -> float:
    """For `runs` draws with the tails of `values`, or normal ones if heavier."""
    squares = (values - values.mean()) ** 2
    kurtosis = np.mean(squares**2) / squares.mean() ** 2 if squares.any() else 3.0
    return float(np.sqrt((max(kurtosis, 3.0) - (runs - 3) / (runs - 1)) / (4 * runs)))


def _p_value(gap: float, se: float, freedom: float) -> float:
    if gap <= 0 or se == 0:
        return float(gap <= 0)
    return float(2 * stats.t.sf(gap / se, freedom))
