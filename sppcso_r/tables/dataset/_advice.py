"""Say what a table looks like, and which flag would suit it. Nothing is changed."""

import shlex
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..._util._numbers import lattice
from .._endpoints import is_endpoint
from .._names import listed
from .._patterns import numbered

_ENOUGH = 300  # rows, and columns, to tell the kind of data
_FEWEST_COLUMNS = 10
_FEWEST_TIMES = 30  # different ones, so that no column repeats many by chance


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
        steps, kind = ("cpm,clr", "proportions") if middle < 1 else ("clr", "counts")
        return [
            f"{zeros:.0%} of the values are 0. --drop-sparse leaves out the predictors "
            f"that are mostly 0, and --preprocess {steps} suits microbiome {kind}."
        ]
    if not (values % 1).any() and positive.max() > max(100, 5 * middle):
        return [
            "The predictors look like raw counts, in which large values and the depth "
            "of each sample dominate. For RNA-seq, add --preprocess cpm,log"
        ]
    return []


def partial_totals(share_left_out: float, steps: Sequence[str]) -> list[str]:
    """cpm and clr compare each count with the others that were read."""
    relative = [step for step in steps if step in ("cpm", "clr")]
    if share_left_out <= 0.5 or not relative:
        return []
    return [
        f"Caution: --columns leaves out {share_left_out:.0%} of the counts, and "
        f"{relative[0]} sees only the rest. Each value is then relative to the chosen "
        "predictors, and not to its sample's depth. Normalize the whole table first."
    ]


def other_endpoints(X: pd.DataFrame, y: pd.Series | pd.DataFrame) -> list[str]:
    """Point out predictors that are known only once the outcome is."""
    is_survival, target = y.ndim == 2, pd.DataFrame(y).iloc[:, 0]
    if not (is_survival or is_endpoint(str(target.name))):
        return []
    is_suspect = np.array(list(map(is_endpoint, X.columns)))
    if is_survival and len(rows := np.unique(target, True)[1]) >= _FEWEST_TIMES:
        # Without a relapse, the time to relapse is the time of follow-up.
        rows = rows[lattice(rows.shape, _ENOUGH)]
        is_same = X.iloc[rows].to_numpy() == target.to_numpy()[rows, None]
        is_suspect |= is_same.mean(axis=0) > 0.3
    if not (names := list(X.columns[is_suspect])):
        return []
    return [
        f"Caution: the predictors include {listed(names)}, which looks like another "
        "endpoint. What is known only after the follow-up cannot predict it. Add "
        + " ".join(f"--drop {shlex.quote(name)}" for name in names[:8])
    ]
