"""Speed on real spectra. It needs the R packages pls and modeldata, for their data."""

import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import pandas as pd
from designs import cases
from footprint import ROOT, released_tree
from speed import MIXINGS, SEEDS, ratio_row
from timing import folds_for, from_peers, header, in_r, medians, row, seconds, timer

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


def report():
    """`fit --report` by the clock, on all cores, against an earlier release."""
    header("data", "s", "the earlier release, s", "ratio")
    X, is_case = cases(0, 100, 6000)
    tables = {
        "meats, 215 × 100": from_peers("spectra", "meats"),
        "two classes, 100 × 6,000": (X, ["case" if c else "a" for c in is_case]),
    }
    with released_tree() as base, tempfile.TemporaryDirectory() as folder:
        words = [
            sys.executable,
            *"-m sppcso_r fit t.csv --target y --report r.html".split(),
        ]

        def command(tree):
            options = {"cwd": folder, "env": {**os.environ, "PYTHONPATH": str(tree)}}
            return lambda: seconds(
                lambda: subprocess.run(
                    words, check=True, capture_output=True, **options
                ),
                time.perf_counter,
            )

        for name, (X, y) in tables.items():
            table = pd.DataFrame(X).add_prefix("x").assign(y=y)
            table.to_csv(Path(folder, "t.csv"), index=False)
            now, then = medians([command(ROOT), command(base)], 2)
            row(name, now, then, now / then)
