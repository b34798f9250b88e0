"""A fit of sppcso.R, as exchange.R describes it, in the estimators' terms."""

from typing import Any

import numpy as np
import pandas as pd

from ..families._binomial import Binomial
from ..families._cox import Cox
from ..families._family import Family
from ..families._gaussian import Gaussian
from ..families._poisson import Poisson
from ..inputs._settings import CUTOFF, EXTENSIONS
from ._record import ModelRecord

RULES = {"lambda.min": "min", "lambda.1se": "1se"}
_KINDS: dict[str, tuple[str, type[Family]]] = {
    "gaussian": ("SPPCSO", Gaussian),
    "binomial": ("SPPCSOClassifier", Binomial),
    "poisson": ("SPPCSOPoisson", Poisson),
    "cox": ("SPPCSOCox", Cox),
}

Fields = dict[str, Any]


def record_of_r_fit(fit: Fields, lam: float | str | None) -> ModelRecord:
    """Return the estimator that would have made the same fit."""
    (estimator, family), cv = _KINDS[fit["family"][0]], fit["cv"]
    chosen = {
        "lam": float(fit["lambda"][0]),
        "theta": float(fit["theta"][0]),
        "cutoff": _plain(fit["cutoff"])[0],
    }
    # A number for lam overrides the tuning, so the result is then a plain fit.
    is_tuned = cv is not None and not isinstance(lam, float)
    tried = cv["search"] if is_tuned else fit
    stages = [setting.name for setting in EXTENSIONS if np.any(tried[setting.name])]
    chosen |= {stage: float(fit[stage][0]) for stage in stages}
    options, learnt = _options(fit), {**chosen, **_learnt(fit)}
    if not is_tuned:
        return ModelRecord(estimator, {**chosen, **options}, learnt)

    parameters = {
        **{stage: _distinct(cv["search"][stage]) for stage in stages},
        "cv": cv["foldid"].tolist(),
        "rule": RULES[str(lam or "lambda.min")],
        "search": "walk" if cv["tuning"] == ["auto"] else "grid",
    }
    thetas, cutoffs = (_distinct(cv["search"][name]) for name in ("theta", "cutoff"))
    if (is_paper := cv["tuning"] == ["paper"]) or len(thetas) != 10:  # the default's
        parameters |= {"thetas": thetas, "cutoffs": cutoffs}
    if "background" in stages and not is_paper and cutoffs == [*CUTOFF.candidates]:
        parameters["cutoffs"] = None  # which is 1 alone, beside a background
    if is_paper:
        parameters |= {
            "lambdas": cv["lambda"].tolist(),
            "n_lambdas": 100,
            "lambda_min_ratio": 0.01,
        }
    learnt |= _tuning(fit, chosen, family().error_name)
    return ModelRecord(f"{estimator}CV", {**parameters, **options}, learnt)


def _plain(vector: Any) -> list[Any]:
    """Text as it is, and R's numbers as floats."""
    return vector if isinstance(vector, list) else list(map(float, vector))


def _distinct(vector: Any) -> list[Any]:
    return list(dict.fromkeys(_plain(vector)))


def _options(fit: Fields) -> Fields:
    """Columns go by name if they have one, and else by position."""
    columns, factors = fit["xnames"] or range(len(fit["beta"])), fit["penalty.factor"]
    options: Fields = {"fit_intercept": bool(fit["intercept"][0])}
    if len(fit["covariates"]):
        options["covariates"] = [columns[at - 1] for at in fit["covariates"]]
    if factors is not None:
        values, at = _plain(factors["values"]), factors["at"]
        by_column = at is not None and {columns[j - 1]: v for j, v in zip(at, values)}
        options["penalty_factor"] = by_column or values
    return options


def _learnt(fit: Fields) -> Fields:
    versions = {name: text[0] for name, text in fit["versions"].items()}
    learnt = {
        "coef": fit["beta"],
        "intercept": float(fit["a0"][0]),
        "support": fit["beta"] != 0,
        "lasso_support": fit["lasso.support"],
        "kkt_violation": float(fit["kkt.violation"][0]),
        "eigenvalues": fit["eigenvalues"],
        "shrinkage": fit["shrinkage"],
        "n_samples": int(fit["nobs"][0]),
        "n_features_in": len(fit["beta"]),
        "x_mean": fit["x.mean"],
        "x_scale": fit["x.scale"],
        "solver": f"picasso {versions['picasso']}",
        "versions": versions,
    }
    if fit["xnames"] is not None:
        learnt["feature_names_in"] = np.array(fit["xnames"], dtype=object)
    if (classes := fit["classnames"]) is not None:
        learnt["classes"] = np.array(classes, object if type(classes) is list else None)
    if (background := fit["background.beta"]) is not None:
        learnt |= {"background_coef": background, "support": fit["beta"] != background}
    if fit["offset"][0]:
        learnt["has_offset"] = True
    if fit["offset.range"] is not None:
        learnt["offset_range"] = fit["offset.range"]
    if fit["follow.up"] is not None:
        learnt["follow_up"] = float(fit["follow.up"][0])
    if fit["strata"] is not None:
        learnt |= {"strata": fit["strata"], "follow_up": fit["follow.up"]}
        learnt["event_strata"] = fit["event.strata"].astype(int) - 1
    if fit["event.times"] is not None:
        learnt |= {
            "event_times": fit["event.times"],
            "log_baseline_hazard": fit["log.hazard"],
        }
    if positions := (fit["covariates"] - 1).tolist():
        effects = {
            entry["at"][0] - 1: dict(zip(entry["levels"], _plain(entry["effects"])))
            for entry in fit["level.effects"]
        }
        learnt["covariates"] = positions
        learnt["level_effects"] = [effects.get(at) for at in positions]
        learnt["support"][positions] = False
        learnt["x_scale"][positions] = 0.0
    return learnt


def _tuning(fit: Fields, chosen: Fields, loss: str) -> Fields:
    cv, search = fit["cv"], fit["cv"]["search"]
    results = pd.DataFrame(
        {
            **{name: _plain(search[name]) for name in chosen if name != "lam"},
            "lam": search["lambda"],
            f"mean_{loss}": search["cvm"],
            f"se_{loss}": search["cvsd"],
            "mean_nonzero": search["nzero"],
        }
    )
    is_best = (results[list(chosen)] == pd.Series(chosen)).all(axis=1)
    if chosen["cutoff"] == "gram":
        results["cutoff"] = 1 / fit["total.weight"][0]
    lambdas, lam_min = cv["lambda"], float(cv["lambda.min"][0])
    learnt = {
        "cv_results": results,
        "best_index": int(is_best.idxmax()),
        "best_params": chosen,
        "lam_min": lam_min,
        "lam_1se": float(cv["lambda.1se"][0]),
        "at_edge": bool(len(lambdas) > 1 and lam_min in lambdas[[0, -1]]),
    }
    if cv["residuals"] is not None:
        learnt["cv_residuals"] = cv["residuals"]
        if cv["weights"] is not None:
            learnt["cv_weights"] = cv["weights"]
    return learnt
