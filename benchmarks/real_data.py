"""The recommended tuning on real data, beside its rivals, in the same outer splits.

It takes an hour, so each result is kept in build/real_data. Delete that to start anew.
"""

import pickle
from pathlib import Path

import numpy as np
from real_sets import SETS
from timing import header, row, seconds

from sppcso_r import compare
from sppcso_r.estimators._registry import FAMILIES
from sppcso_r.evaluation._methods import make_estimator

KEPT = Path("build/real_data")
RIVALS = ("Lasso", "Enet", "Ridge", "PLS")


def kept(key, work):
    if not (file := KEPT / f"{key}.pickle").exists():
        KEPT.mkdir(parents=True, exist_ok=True)
        file.write_bytes(pickle.dumps(work()))
    return pickle.loads(file.read_bytes())


def held_out(name, label, method=None):
    """One method's row of `compare`: five folds, twice over if the rows are few."""

    def work():
        (X, y), family = SETS[name].load(), SETS[name].family
        splits = 10 if len(y) < 400 else 5
        table = compare(X, y, {label: method or label}, splits=splits, family=family)
        return table.iloc[0].rename({"mse": "error", "deviance": "error"})

    return kept(f"{name}, {label}", work)


def one_tuning(name, method):
    """Its processor seconds on all rows."""
    X, y = SETS[name].load()
    model = make_estimator(method, method, FAMILIES[SETS[name].family], False)
    return kept(f"{name}, {method}, time", lambda: seconds(lambda: model.fit(X, y)))


def rivals_of(name):
    return RIVALS if SETS[name].family == "gaussian" else RIVALS[:-1]


def main():
    header("data", "kind", "size", "auto", "default", *RIVALS)
    errors, times = [], []
    for name, (kind, family, load) in SETS.items():
        found = {m: held_out(name, m) for m in ("Auto", "SPPCSO", *rivals_of(name))}
        best = min(found[method].error for method in rivals_of(name))
        cells = [
            f"{own.error / best:.2f} ({own.n_selected:,.0f}; "
            f"{one_tuning(name, m):.1f} s)"
            for m, own in found.items()
        ]
        row(name, kind, "{} × {:,}".format(*load()[0].shape), *cells)
        errors.append(found["Auto"].error / best)
        times.append(one_tuning(name, "Auto") / one_tuning(name, "SPPCSO"))
    header("auto", "median", "largest")
    row("error over the best rival's", f"{np.median(errors):.3f}", f"{max(errors):.3f}")
    row("time over the default's", np.median(times), max(times))
