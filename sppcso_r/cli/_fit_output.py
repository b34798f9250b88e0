"""What `sppcso fit` prints: the same facts, as text or as JSON."""

import json
from typing import Any

import pandas as pd

from .._util._terminal import printable
from ..estimators._fitting import Estimator
from ..estimators._model import Model
from ..report._report import count_sure, model_verdicts
from ..tables._write_table import table_to_text
from ..tables.dataset._dataset import Dataset

_MOST_SHOWN = 20
_ONLY_BACKGROUND = (
    "No predictor {}: any signal is spread thinly over them all. The model\n"
    "gives each a small effect, and needs them all to predict."
)
_BESIDE_BACKGROUND = (
    "These stand out from a background, which gives every predictor a small effect.\n"
    "The model needs all predictors to predict."
)


def as_json(method: str, model: Model, data: Dataset) -> str:
    result = {
        "method": method,
        "target": data.target,
        "family": data.family,
        **{"case": None, "control": None} | model._family.labels,
        "weights": None if data.weights is None else data.weights.name,
    }
    if isinstance(model, Estimator):
        return json.dumps(result | _fields(model, data))
    parts = {str(k): _fields(p, data) for k, p in zip(model._labels, model._parts)}
    selected = list(data.X.columns[model.support_])
    return json.dumps({**result, "selected": selected, "models": parts})


def _fields(model: Estimator, data: Dataset) -> dict[str, Any]:
    result = {
        **{"lam": None, "theta": None, "cutoff": None} | _settings(model),
        "intercept": model.intercept_,
        "coef": model.summary()["coef"].to_dict(),
        "covariates": model.covariate_coef_.to_dict(),
        "n_samples": model.n_samples_,
        "n_features": _candidates(model),
        "kkt_violation": getattr(model, "kkt_violation_", None),
        "solver": model.solver_,
        "tuning": _tuning(model),
    }
    if (others := model._only_in_background).any():
        result["other_coef"] = dict(zip(data.X.columns[others], model.coef_[others]))
    if model._is_rated:
        result["q_value"] = model._by_evidence()["q_value"].to_dict()
    if "panel_errors_" in vars(model):
        errors = model.panel_errors_.dropna(axis="columns")
        result["panel_errors"] = errors.to_dict("records")
    if data.aliases:
        result["labels"] = {name: data.aliases[name] for name in result["coef"]}
    return result


def as_text(
    method: str, model: Model, data: Dataset, in_refits: pd.Series | None = None
) -> str:
    if not isinstance(model, Estimator):
        return _several_as_text(method, with_aliases(model, data)[0], data)
    table = with_aliases(model, data)[0]._by_evidence().rename_axis("predictor")
    if in_refits is not None and model.support_.any():
        table["in_refits"] = in_refits[table.index].map("{:.0%}".format)
    count = int(model.support_.sum())
    lines = [
        f"{method} selected {count:,} of {_candidates(model):,} predictors of "
        f"{data.target} in {model.n_samples_:,} samples.",
        *(f"{name + ':':<11} {fact}" for name, fact in _facts(model, data).items()),
    ]
    parts = ["\n".join(map(printable, lines))]
    if model._only_in_background.any():
        verb = "dominates" if count_sure(table) else "stands out"
        parts.append(_BESIDE_BACKGROUND if count else _ONLY_BACKGROUND.format(verb))
    parts += model_verdicts(model)
    if len(table):
        parts.append(table_to_text(table.iloc[:_MOST_SHOWN]) + _rest(len(table)))
    if model.covariates_:
        covariates = table_to_text(model.covariate_coef_.to_frame())
        parts.append(
            f"Adjusted for these, which are always in the model:\n{covariates}"
        )
    return "\n\n".join(parts)


def _several_as_text(method: str, model: Model, data: Dataset) -> str:
    """A line for each class or response, and then one for each predictor."""
    labels, kind = list(map(str, model._labels)), model._part_name
    rows = [{"selected": p.support_.sum(), **_settings(p)} for p in model._parts]
    parts = [
        printable(f"{method} fitted {data.target} in {model.n_samples_:,} samples."),
        table_to_text(pd.DataFrame(rows, pd.Index(labels, name=kind))),
        *model_verdicts(model),
    ]
    if names := list(dict.fromkeys(model.summary().index.get_level_values(0))):
        effects = [part.summary()["standardized_coef"] for part in model._parts]
        shown = pd.Index(names[:_MOST_SHOWN], name="predictor")
        table = pd.concat(effects, axis=1, keys=labels).reindex(shown).fillna(0.0)
        parts.append(f"The effect of one standard deviation:\n{table_to_text(table)}")
        parts[-1] += _rest(len(names))
    return "\n\n".join(parts)


def _rest(count: int) -> str:
    return (count > _MOST_SHOWN) * (
        f"\nand {count - _MOST_SHOWN:,} more, which --json, --report and the saved "
        "model's summary() list."
    )


def with_aliases(model: Model, data: Dataset) -> tuple[Any, Any]:
    """The model and X for showing, where a predictor is called "ENSG141510 (TP53)"."""
    if not data.aliases:
        return model, data.X
    shown = {name: f"{name} ({alias})" for name, alias in data.aliases.items() if alias}
    renamed, X = model._with(), data.X.rename(columns=shown)
    for one in (renamed, *renamed._parts):
        one.feature_names_in_ = X.columns.to_numpy(object)
    return renamed, X


def _facts(model: Estimator, data: Dataset) -> dict[str, str]:
    facts, family = {}, model._family
    if "case" in family.labels:
        facts["Case"] = "{case!r}, against {control!r}".format(**family.labels)
        facts["Case"] += "; coefficients are log odds"
    if data.weights is not None:
        facts["Weights"] = str(data.weights.name)
    facts["Settings"] = ", ".join(
        f"{name} {value if isinstance(value, str) else format(value, '.5g')}"
        for name, value in _settings(model).items()
    )
    facts["Solver"] = model.solver_
    if "kkt_violation_" in vars(model):
        facts["Solver"] += f", KKT violation {model.kkt_violation_:.1e}"
    if tuning := _tuning(model):
        name = model._tuned_by.name
        mean, se = tuning[f"mean_{name}"], tuning[f"se_{name}"]
        label = {"mse": "Tuning MSE", "mae": "Tuning MAE", "auc": "Tuning AUC"}
        facts[label.get(name, name.capitalize().replace("_", " "))] = (
            f"{mean:.4g} (standard error {se:.2g}); optimistic, as it chose the "
            "settings"
        )
    if "panel_errors_" in vars(model):
        name, errors = family.error_name, model.panel_errors_
        own = errors[errors["n_features"] <= model.max_features].iloc[-1]
        facts["Panel"] = (
            f"{name} {own[f'mean_{name}']:.4g} in the same folds; the lines above are "
            "of the whole model"
        )
    if model.intercept_:
        facts["Intercept"] = f"{model.intercept_:.5g}"
    return facts


def _candidates(model: Estimator) -> int:
    """How many columns could have been selected."""
    return int(model.n_features_in_) - len(model.covariates_)


def _settings(model: Estimator) -> dict[str, Any]:
    return {setting.name: value for setting, value in model._chosen.items()}


def _tuning(model: Estimator) -> dict[str, Any] | None:
    if not model._was_tuned:
        return None
    best = model.cv_results_.iloc[model.best_index_]
    measures = model._family.error_name, model._tuned_by.name
    columns = [f"{kind}_{name}" for name in measures for kind in ("mean", "se")]
    return {
        "rule": model.rule,
        **{name: float(best[name]) for name in columns},
        "lam_min": model.lam_min_,
        "lam_1se": model.lam_1se_,
        "at_edge": bool(model.at_edge_),
    }
