"""What each margin of the adaptive search buys: the search is replayed without it."""

import warnings
from unittest.mock import patch

import numpy as np
from designs import DESIGNS
from joblib import Parallel, delayed
from timing import header, row

from sppcso_r import SPPCSOCV
from sppcso_r.tuning._adaptive import search_adaptively
from sppcso_r.tuning._curves import Curves
from sppcso_r.tuning._margins import Margins

VARIANTS = {"all margins": Margins()}
VARIANTS |= {f"no {name}": Margins(**{name: 0.0}) for name in Margins._fields}


def replays(design, seed):
    """For each variant: the errors of both rules' picks, and the number of points."""
    outcomes, known = [], {}

    def search(curves, criterion, tracks):
        score = curves.folds.score

        def score_once(lambdas, points):
            if new := [point for point in points if point not in known]:
                known.update(zip(new, score(lambdas, new)))
            return [known[point] for point in points]

        curves.folds.score = score_once
        for margins in VARIANTS.values():
            own = Curves(curves.grid, curves.folds) if outcomes else curves
            search_adaptively(own, criterion, tracks, margins)
            picks = criterion.best(own), criterion.cautious(own)
            outcomes.append([*map(own.error, picks), len(own.scores)])

    warnings.simplefilter("ignore")
    with patch("sppcso_r.estimators._sppcso_base.search_adaptively", search):
        SPPCSOCV().fit(*DESIGNS[design](seed)[:2])
    return outcomes


def main():
    runs = (delayed(replays)(d, seed) for d in DESIGNS for seed in range(10, 16))
    results = np.array(Parallel(n_jobs=-1)(runs))
    ratios = results / results[:, :1]
    header("search", f"other picks in {len(results)}", "worst error ratio", "points")
    for name, ratio, found in zip(
        VARIANTS, *(a.swapaxes(0, 1) for a in (ratios, results))
    ):
        changed = int((ratio[:, :2] != 1).any(axis=1).sum())
        row(name, changed, f"{ratio[:, 0].max():.3f}", f"{found[:, 2].mean():.1f}")
