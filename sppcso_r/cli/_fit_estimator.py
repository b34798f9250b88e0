"""The estimator that the flags of `sppcso fit` describe."""

import argparse
import warnings
from typing import Any

from ..estimators._model import Model
from ..estimators._registry import ALL_FAMILIES, METHODS, estimators_for, for_family
from ..estimators._several import Several
from ..inputs._settings import EXTENSIONS
from ..tables._names import positions, suggestion
from ..tables.dataset._dataset import Dataset
from ._data import print_notes
from ._numbers import extensions_of

_ONLY_FOR_SPPCSO = ["theta", "cutoff", "auto", "paper", "solver"]
_ONLY_FOR_SPPCSO += [setting.name for setting in EXTENSIONS]
_ONLY_FOR_TUNING = ["auto", "paper", "rule", "scoring", "max_features", "folds"]


def method_name(args: argparse.Namespace) -> str:
    """Return the method's name, having refused the flags that it would ignore."""
    names = list(METHODS)
    if not (found := positions(args.method, names)):
        advice = suggestion(args.method, names)
        raise ValueError(f"there is no method {args.method!r}. {advice}")
    method = names[found[0]]
    for flag, value in vars(args).items():
        if value is None or value is False:
            continue
        name = flag.replace("_", "-")
        if flag == "max_features" and method not in ("SPPCSO", "Lasso"):
            raise ValueError(f"--{name} belongs to SPPCSO and Lasso, not to {method}")
        if flag in _ONLY_FOR_SPPCSO and method != "SPPCSO":
            raise ValueError(f"--{flag} belongs to SPPCSO, not to {method}")
        if flag in _ONLY_FOR_TUNING and args.lam is not None:
            raise ValueError(f"--lam skips tuning, so it cannot go with --{name}")
    if args.background is True and args.lam is not None:
        raise ValueError("--lam skips tuning, so --background needs its number")
    return method


def fit_model(method: str, args: argparse.Namespace, data: Dataset) -> Model:
    single = _estimator(method, args, data)
    model: Model = for_family(ALL_FAMILIES[data.family], single)
    is_tuned = vars(single).get("progress")
    if isinstance(model, Several):
        model._check_path(args.save or "")
        if is_tuned:
            model.n_jobs, single.n_jobs = single.n_jobs, None
    per_row = data.per_row if is_tuned else data.per_row._replace(groups=None)
    with warnings.catch_warnings():
        # --positive puts the case second, and no scorer of scikit-learn's is used here.
        warnings.filterwarnings("ignore", "classes_ follows the order")
        model.fit(data.X, data.y, **per_row.given())
    if is_tuned:
        model = model._with(progress=False)
    return model


def _estimator(method: str, args: argparse.Namespace, data: Dataset) -> Any:
    tuned = _tuned_class(method, args, data)
    common = _given(
        fit_intercept=False if args.no_intercept else None,
        missing=data.missing,
        solver=args.solver,
        covariates=data.covariates or None,
        preprocess=args.preprocess or None,
        **extensions_of(args),
    )
    if args.lam is not None and method == "SPPCSO":
        held = _given(theta=args.theta, cutoff=args.cutoff)
        return estimators_for(ALL_FAMILIES[data.family]).fixed(
            args.lam, **held, **common
        )
    if args.lam is not None:
        # A setting whose default is a grid, as Enet's mixing is, has no fixed value.
        grids = [name for name, v in tuned().get_params().items() if type(v) is tuple]
        if not grids:
            return tuned.fixed(args.lam, **common)
        print_notes([f"At this lam, {method} still tunes {' and '.join(grids)}."])
    tuning = _given(
        lambdas=args.lam and [args.lam],
        thetas=args.theta and [args.theta],
        cutoffs=args.cutoff and [args.cutoff],
        scoring=args.scoring,
        max_features=args.max_features,
        cv=args.folds,
        rule=args.rule,
        random_state=args.seed,
        n_jobs=args.jobs,
    )
    make = tuned.auto if args.auto else tuned.paper if args.paper else tuned
    return make(**tuning, **common, progress=True)


def _tuned_class(method: str, args: argparse.Namespace, data: Dataset) -> Any:
    family = ALL_FAMILIES[data.family]
    if method not in (tuned := estimators_for(family).tuned):
        raise ValueError(
            f"{method} cannot fit a {family.description} target. These can: "
            f"{', '.join(tuned)}"
        )
    for flag in [*extensions_of(args), *["paper"] * args.paper]:
        if flag not in dir(tuned[method]):
            raise ValueError(
                f"--{flag} is for a numeric target, and this one is "
                f"{family.description}"
            )
    if args.no_intercept and "fit_intercept" not in tuned[method]().get_params():
        raise ValueError(
            f"a model of {family.description} has no intercept to leave out"
        )
    return tuned[method]


def _given(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}
