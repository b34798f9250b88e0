"""Timers, the R peers, and Markdown output for the benchmarks."""

import time
from pathlib import Path

import numpy as np

from sppcso_r.r._bridge import call, require
from sppcso_r.r._convert import to_r


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def in_turns(timers, repeats):
    """Take turns, so that a change in the machine's pace falls on all alike."""
    return np.array([[timer() for timer in timers] for _ in range(repeats)])


def medians(timers, repeats):
    return np.median(in_turns(timers, repeats), axis=0)


def in_r(function, *arguments):
    """Return a timer for a function of peers.R, with its arguments already in R."""
    for package in ("picasso", "glmnet", "ncvreg"):
        require(package)
    from rpy2 import rinterface

    path = str(Path(__file__).with_name("peers.R"))
    peers = call("guard.R", "load_script", path, raw=True)
    sent = [to_r(argument, rinterface) for argument in arguments]
    return lambda: peers[function](*sent)[0]


def folds_for(y):
    return np.random.default_rng(0).permutation(len(y)) % 5 + 1


def header(*names):
    print()
    row(*names)
    row(*["---"] * len(names))


def row(*cells):
    texts = (f"{c:.3g}" if isinstance(c, float) and c < 1000 else c for c in cells)
    print(
        "|",
        " | ".join(f"{t:,.0f}" if isinstance(t, float) else str(t) for t in texts),
        "|",
        flush=True,
    )
