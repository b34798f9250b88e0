"""Timers, the R peers, and Markdown output for the benchmarks."""

import time
from pathlib import Path

import numpy as np
from scipy import sparse

from sppcso_r._util._parallel import run_tasks
from sppcso_r.r.session._bridge import call, require
from sppcso_r.r.session._convert import to_python, to_r


def seconds(work, clock=time.process_time):
    """Processor time by default, which other programs disturb least."""
    start = clock()
    work()
    return clock() - start


def timer(model, X, y, **options):
    return lambda: seconds(lambda: model.fit(X, y, **options))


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

    def send(value):
        if sparse.issparse(value):
            parts = value.indices, value.indptr, value.data, np.array(value.shape)
            return peers["sparse_matrix"](*map(send, parts))
        return to_r(value, rinterface)

    sent = list(map(send, arguments))
    return lambda: peers[function](*sent)[0]


def folds_for(y, seed=0):
    return np.random.default_rng(seed).permutation(len(y)) % 5 + 1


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


def from_peers(function, *arguments):
    return from_script("peers.R", function, *arguments)


def from_script(script, function, *arguments):
    """Return the value of a function of an R script in this folder."""
    path = str(Path(__file__).with_name(script))
    peers = call("guard.R", "load_script", path, raw=True)
    from rpy2 import rinterface

    return to_python(
        peers[function](*(to_r(a, rinterface) for a in arguments)), rinterface
    )


def each(function, arguments):
    """Call it for each tuple of arguments, on two cores."""
    return np.array(run_tasks(function, list(arguments), n_jobs=2))
