"""`sppcso demo`: SPPCSO where the truth is known, and then on real gene data."""

import argparse
import shlex
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._util._errors import RUnavailableError
from .._util._terminal import aligned

if TYPE_CHECKING:
    from ..estimators._sppcso import SPPCSOCV

_N_TRAIN = 100


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--report", metavar="PAGE", help="also write an HTML report")


def run(args: argparse.Namespace) -> int:
    from .._util._files import check_outputs, write_atomically
    from ..estimators._sppcso import SPPCSOCV
    from ..evaluation._evidence import Refits, usual_workers
    from ..report._report import report_page, terminal_summary

    if args.report is not None:
        Path(args.report).parent.mkdir(parents=True, exist_ok=True)
        check_outputs([args.report])
    _show_a_known_truth()
    X, y, source = _data()
    _say(f"2. {source}")
    model = SPPCSOCV.auto().fit(X, y)
    settings = [f"{name} {value:.3g}" for name, value in model.best_params_.items()]
    print(
        f"Tuned:       {', '.join(settings)}\n"
        f"Solver:      {model.solver_}\n"
        f"Certificate: KKT violation {model.kkt_violation_:.1e} (up to 1e-8 passes)\n",
        flush=True,
    )
    jobs = usual_workers(X.size)
    evidence = Refits(model, X, y, n_jobs=jobs, progress=True).evidence(splits=5)
    print(terminal_summary(evidence, with_selection=True))
    _show_a_panel(model, X, y)
    if args.report is not None:
        command = shlex.join(["sppcso", *args.argv])
        write_atomically(args.report, report_page(evidence, [source], command))
        print(f"\nReport: {args.report}")
    return 0


def _show_a_known_truth() -> None:
    from ..datasets import make_example2
    from ..estimators._registry import METHODS

    _say(
        "1. A known truth: one draw of the paper's Example 2. Of 600 predictors, three "
        f"groups of five near copies matter. There are {_N_TRAIN} samples."
    )
    X, y, truth = make_example2(n_samples=_N_TRAIN + 1000, random_state=0)
    solver = "glmnet" if _fault("picasso") else "picasso"
    models = {"SPPCSO": METHODS["SPPCSO"].auto(solver=solver)}
    if not _fault("glmnet"):
        models |= {"Lasso": METHODS["Lasso"](), "elastic net": METHODS["Enet"]()}
    rows = [["", "true found", "false found", "coefficient error", "test MSE"]]
    for name, model in models.items():
        found = model.fit(X[:_N_TRAIN], y[:_N_TRAIN]).support_
        misses = model.predict(X[_N_TRAIN:]) - y[_N_TRAIN:]
        errors = ((model.coef_ - truth) ** 2).sum() ** 0.5, (misses**2).mean()
        counts = f"{found[truth != 0].sum()} of 15", str(found[truth == 0].sum())
        rows.append([name, *counts, *(f"{error:.2f}" for error in errors)])
    print(aligned(rows, flush_right=range(1, 5)), end="\n\n", flush=True)


def _show_a_panel(model: "SPPCSOCV", X: Any, y: Any) -> None:
    from sklearn.base import clone

    from ..tables._write_table import table_to_text

    panel = clone(model).set_params(max_features=5).fit(X, y)
    table = panel._by_evidence()[["coef", "q_value"]].rename_axis("predictor")
    print(f"\nA panel of five that imitates this model:\n{table_to_text(table)}")


def _say(paragraph: str) -> None:
    print(textwrap.fill(paragraph, 88), end="\n\n", flush=True)


def _fault(package: str) -> str | None:
    """Say why an R package cannot be used, if it cannot."""
    from ..r.session._bridge import require

    require("base")  # An R that does not start is not the package's fault.
    try:
        require(package)
    except RUnavailableError as error:
        return str(error)
    return None


def _data() -> tuple[Any, Any, str]:
    import pandas as pd

    from ..datasets import load_eye, make_example2

    fault = _fault("picasso")
    if not fault:
        return *load_eye(), (
            "Rat eye data (Scheetz et al., 2006): the expression of the gene TRIM32 "
            "in 120 rats, predicted from 200 probes."
        )
    X, y, _ = make_example2(n_samples=100, random_state=0)
    source = (
        f"The eye data ship with picasso. {fault} Using simulated data instead, the "
        "paper's Example 2: 100 rows and 600 columns, of which x0 to x14 matter."
    )
    return X, pd.Series(y, name="y"), source
