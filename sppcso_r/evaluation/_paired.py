"""Compare two methods sample by sample, so that a few bad splits cannot swamp it."""

import numpy as np
import pandas as pd

from .._util._types import Floats
from ..inputs._data import Data
from ..tuning._splits import group_codes

# Held-out errors are not independent, so between rivals 95% would cry wolf too often.
# A model of noise loses to having none, which makes that comparison cautious by itself.
RIVAL_LEVEL, _BASELINE_LEVEL = 0.99, 0.9
COVARIATES_ALONE = "Covariates alone"
BASELINES = ("Mean", COVARIATES_ALONE)
_DRAWS = 4000
_MOST_UNITS = 500  # more are pooled, which keeps the interval valid


def paired_differences(
    per_split: pd.DataFrame, method: str, data: Data
) -> pd.DataFrame:
    """Each method's mean error minus that of `method`, with its interval.

    The interval inverts the test that flips the sign of each sample's difference, or
    each group's. By Hartigan's theorem, its ends are quantiles of the mean over random
    subsets. It is missing if they are too few to show anything at its level. The
    largest tenth of the differences are capped, so that no outlier decides alone.
    """
    weights = np.ones(len(data.y)) if data.weights is None else data.weights
    losses = {
        label: _row_errors(run, data, weights)
        for label, run in per_split.groupby("method")
    }
    rows = np.unique(np.concatenate(list(per_split["test_rows"])))
    units = pd.factorize(group_codes(data.groups, len(data.y))[rows])[0] % _MOST_UNITS
    sizes = np.bincount(units, weights[rows])
    subsets = np.random.default_rng(0).random((_DRAWS, len(sizes))) < 0.5
    subsets = subsets[subsets.any(axis=1)].astype(float)
    found = {}
    for label, loss in losses.items():
        sums = np.bincount(units, (weights * _capped(loss - losses[method]))[rows])
        tail = (1 - (_BASELINE_LEVEL if label in BASELINES else RIVAL_LEVEL)) / 2
        ends = np.quantile(subsets @ sums / (subsets @ sizes), [tail, 1 - tail])
        can_tell = 0.5 ** len(sizes) < tail
        found[label] = sums.sum() / sizes.sum(), *np.where(can_tell, ends, np.nan)
    return pd.DataFrame(found, ["diff", "diff_low", "diff_high"]).T


def _capped(differences: Floats) -> Floats:
    cap = (
        np.quantile(np.abs(differences[differences != 0]), 0.9)
        if differences.any()
        else 0
    )
    capped: Floats = np.clip(differences, -cap, cap)
    return capped


def _row_errors(run: pd.DataFrame, data: Data, weights: Floats) -> Floats:
    """The mean over the splits that held a row out."""
    family, (total, count) = data.family, np.zeros((2, len(data.y)))
    for rows, predictions in zip(run["test_rows"], run["predictions"]):
        if np.isnan(predictions).any():  # the fit failed
            return np.full(len(total), np.nan)
        eta = family.link(data.y[rows], predictions)
        total[rows] += family.row_errors(data.y[rows], eta, weights[rows])
        count[rows] += 1
    mean: Floats = total / np.maximum(count, 1)
    return mean
