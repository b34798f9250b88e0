"""Time and peak memory of one tuning, each in a process of its own. Linux only."""

import json
import os
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from designs import DENSE, LARGE, SMALL, STORED, few_columns
from timing import header, row, timer

from sppcso_r import SPPCSOCV

ROOT = Path(__file__).parents[1]
WORK = {name: (SPPCSOCV, name) for name in SMALL | LARGE | DENSE} | {
    f"`paper()`, {name}": (SPPCSOCV.paper, name) for name in [*SMALL][:3]
}


def memory():
    header("data", "s", "peak memory beyond the data, MB")
    for name in LARGE | DENSE:
        row(name, *measured(name, ROOT))


def storage():
    header("data", "s", "peak memory beyond the data, MB")
    for name in STORED:
        row(name, *measured(name, ROOT))


@contextmanager
def released_tree():
    """A copy of the commit in SPPCSO_BASE, or else of release 0.3.0."""
    commit = os.environ.get("SPPCSO_BASE", "82652bb")
    with tempfile.TemporaryDirectory() as base:
        archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", base], input=archive, check=True)
        yield base


def release():
    header("work", "s", "the earlier release, s", "ratio", "MB", "its MB")
    with released_tree() as base:
        for name in WORK:
            turns = [[measured(name, tree) for tree in (ROOT, base)] for _ in range(2)]
            (now, size), (then, old_size) = np.min(turns, axis=0)
            row(name, now, then, now / then, size, old_size)


def measured(name, tree):
    variables = {**os.environ, "PYTHONPATH": str(tree), "OPENBLAS_NUM_THREADS": "1"}
    words = [sys.executable, "-W", "ignore", __file__, name]
    return json.loads(subprocess.check_output(words, env=variables))


def megabytes(field):
    with open("/proc/self/status") as status:
        return next(int(s.split()[1]) for s in status if s.startswith(field)) / 1e3


def measure(name):
    model, design = WORK.get(name, (SPPCSOCV, name))
    make = (SMALL | LARGE | DENSE | STORED)[design]
    data = [make(seed) for seed in range(5 if name in SMALL else 1)]
    SPPCSOCV().fit(*few_columns(0))  # starts R
    Path("/proc/self/clear_refs").write_text("5")
    before = megabytes("VmRSS")
    time = np.mean([timer(model(), *pair)() for pair in data])
    return time, megabytes("VmHWM") - before


if __name__ == "__main__":
    print(json.dumps(measure(sys.argv[1])))
