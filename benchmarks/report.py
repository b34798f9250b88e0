"""What users wait for: `auto()` and the report, against peers and release 0.3.0."""

import os
import pickle
import subprocess
import sys
import tempfile
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from designs import cases, sparse_model
from families import drawn
from footprint import ROOT, released_tree
from real_sets import SETS
from speed import MIXINGS
from timing import folds_for, header, in_r, medians, row, seconds, timer

from sppcso_r import SPPCSOCV, evaluate, r_script_path
from sppcso_r.estimators._registry import ESTIMATORS, FAMILIES

TUNE = """
import pickle, sys, time, warnings
import sppcso_r
warnings.simplefilter("ignore")
X, y = pickle.load(sys.stdin.buffer)
sppcso_r.SPPCSO().fit(X, X[:, 0])
start = time.process_time()
sppcso_r.{}.fit(X, y)
print(time.process_time() - start)
"""


def run(tree, words, **options):
    """Return the output, and the processor seconds of a process and its children."""
    variables = {**os.environ, "PYTHONPATH": str(tree), "OPENBLAS_NUM_THREADS": "1"}
    before = sum(os.times()[2:4])
    output = subprocess.check_output(
        [sys.executable, *words], env=variables, stderr=subprocess.DEVNULL, **options
    )
    return output, sum(os.times()[2:4]) - before


def report():
    header("data", "`--auto --report`, s", "0.3.0's `--concave --report`, s", "ratio")
    small, y = sparse_model(0, 40, 15, 0.7)
    tables = {
        "a measurement": (small[:, :12], y),
        "survival (NKI)": SETS["NKI"].load(),
        "survival": drawn("cox", 0, 150, 489),
        "spectra (meat)": SETS["meat"].load(),
        "spectra (gasoline)": SETS["gasoline"].load(),
    }
    with released_tree() as base, tempfile.TemporaryDirectory() as folder:
        for name, (X, y) in tables.items():
            outcome = dict(zip(["y", "event"], np.atleast_2d(y.T)))
            table = pd.DataFrame(X).add_prefix("x").assign(**outcome)
            table.to_csv(Path(folder, "t.csv"), index=False)
            words = "-m sppcso_r fit t.csv --target y --report r.html --jobs 1".split()
            words += ["--event", "event"] * (y.ndim == 2)
            now, then = (
                run(tree, [*words, flag], cwd=folder)[1]
                for tree, flag in [(ROOT, "--auto"), (base, "--concave")]
            )
            row(f"{name}, {len(X)} × {X.shape[1]}", now, then, now / then)


def likelihoods():
    header("data", "`auto()`, s", "0.3.0's `concave=True`, s", "ratio")
    tables = {
        "survival": ("SPPCSOCoxCV", drawn("cox", 0, 100, 200)),
        "survival (NKI)": ("SPPCSOCoxCV", SETS["NKI"].load()),
        "two classes": ("SPPCSOClassifierCV", cases(0, 100, 200)),
        "two classes (colon)": ("SPPCSOClassifierCV", SETS["colon"].load()),
    }
    with released_tree() as base:
        for name, (kind, data) in tables.items():
            options = {"input": pickle.dumps(data), "cwd": Path(base).parent}
            now, then = (
                float(run(tree, ["-c", TUNE.format(kind + call)], **options)[0])
                for tree, call in [(ROOT, ".auto()"), (base, "(concave=True)")]
            )
            row("{}, {} × {:,}".format(name, *data[0].shape), now, then, now / then)


def peers():
    header("data", "`auto()`, s", "over cv.glmnet × 9", "R's over Python's")
    ratios = []
    for name, (_, family, load) in SETS.items():
        (X, y), kind = load(), ESTIMATORS[FAMILIES[family]].tuned["SPPCSO"]
        folds, script = folds_for(y), str(r_script_path())
        timers = [
            timer(kind.auto(cv=folds), X, y),
            in_r("peer_elastic_net", X, y, folds, family, MIXINGS),
            in_r("auto_in_r", X, y, folds, family, script),
        ]
        ours, glmnet, plain_r = medians(timers, 1)
        ratios.append((ours / glmnet, plain_r / ours))
        row(name, ours, *ratios[-1])
    row("median", "", *np.median(ratios, axis=0))


def growth():
    """Ten times the rows, and ten times the columns."""
    header("rows × columns", "work", "s", "peak MB beyond X")
    for n, p in [(200, 2000), (200, 20_000), (2000, 50), (20_000, 50)]:
        X, y = sparse_model(0, 2 * n, p, 0.7)
        old, new = (X[:n], y[:n]), (X[n:], y[n:])
        model, panel = SPPCSOCV.auto(), SPPCSOCV.auto(max_features=10)
        for name, work in [
            ("auto()", partial(model.fit, *old)),
            ("a panel", partial(panel.fit, *old)),
            ("evaluate", partial(evaluate, model, *new)),
        ]:
            spent = seconds(work)
            tracemalloc.start()
            work()
            row(f"{n:,} × {p:,}", name, spent, tracemalloc.get_traced_memory()[1] / 1e6)
            tracemalloc.stop()
