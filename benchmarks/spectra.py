"""Speed on real spectra. It needs the R packages pls and modeldata, for their data."""

from functools import partial

from speed import MIXINGS, SEEDS, ratio_row
from timing import folds_for, from_peers, header, in_r, seconds, timer

from sppcso_r import SPPCSO, SPPCSOCV, stability_selection


def tuning():
    header("data", "`SPPCSOCV()`, s", "cv.glmnet × 9, s", "ratio")
    for name in ("yarn", "gasoline"):
        X, y = from_peers("spectra", name)
        ratio_row(
            f"{name}, {len(y)} × {X.shape[1]}",
            (
                (
                    timer(SPPCSOCV(cv=folds), X, y),
                    in_r("peer_elastic_net", X, y, folds, "gaussian", MIXINGS),
                )
                for folds in (folds_for(y, seed) for seed in SEEDS)
            ),
        )

    header("data", "100 refits, s", "one tuning, s", "ratio")
    X, y = from_peers("spectra", "meats")
    model = SPPCSOCV().fit(X, y)
    fixed = SPPCSO(model.lam_, model.theta_, model.cutoff_)
    refits = partial(seconds, partial(stability_selection, X, y, fixed))
    ratio_row("meats, 215 × 100", [(refits, timer(model, X, y))] * 3)
