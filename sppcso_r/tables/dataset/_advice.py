"""Say what a table looks like, and which flag would suit it. Nothing is changed."""

import shlex

import numpy as np
import pandas as pd

from ..._util._numbers import lattice
from .._names import listed
from .._patterns import numbered

_ENOUGH = 300  # rows, and columns, to tell the kind of data
_FEWEST_COLUMNS = 10


def side_columns(X: pd.DataFrame) -> list[str]:
    """Point out a few named columns beside a block of wavelengths."""
    names = list(X.columns)
    block = numbered(names)
    others = [name for at, name in enumerate(names) if at not in block]
    if len(block) < _FEWEST_COLUMNS or not 0 < len(others) <= len(block) / 2:
        return []
    some = X.iloc[:_ENOUGH, list(block)[:_ENOUGH]]
    with np.errstate(all="ignore"):
        if not some.corrwith(some.shift(axis=1)).median() > 0.9:
            return []
    ends = f"{min(block.values()):.10g}:{max(block.values()):.10g}"
    return [
        f"Caution: the predictors include {listed(others)}, beside what looks like a "
        f"spectrum. To fit that alone, add --columns {shlex.quote(ends)}"
    ]


def raw_values(X: pd.DataFrame) -> list[str]:
    """Suggest steps for counts, and for tables with many zeros."""
    values = X.iloc[lattice(X.shape, _ENOUGH)].to_numpy()
    values = values[~np.isnan(values)]
    positive = values[values > 0]
    if X.shape[1] < 3 or not len(positive) or values.min() < 0:
        return []
    zeros, middle = np.mean(values == 0), np.median(positive)
    if zeros > 0.01 and positive.min() > 100:
        return [
            f"Caution: {zeros:.0%} of the values are 0, far below all others, yet "
            "count as measurements. If 0 means not detected, add --preprocess log, or "
            "--na-values 0 with --missing mean. --drop-sparse leaves out the "
            "predictors that are mostly 0."
        ]
    if X.shape[1] < _FEWEST_COLUMNS:
        return []
    if zeros > 0.5 and len(np.unique(positive)) > 2:  # two are genotypes
        return [
            f"{zeros:.0%} of the values are 0. --drop-sparse leaves out the predictors "
            "that are mostly 0, and --preprocess clr suits microbiome counts."
        ]
    if not (values % 1).any() and positive.max() > max(100, 5 * middle):
        return [
            "The predictors look like raw counts, in which large values and the depth "
            "of each sample dominate. For RNA-seq, add --preprocess cpm,log"
        ]
    return []
