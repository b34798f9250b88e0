"""A fitted model as an R object, live or in an .rds file."""

import gzip
from numbers import Real
from typing import Any

import numpy as np

from .._util._files import FilePath, r_script_path, write_atomically
from ..inputs._settings import OF_SPPCSO
from ..r.session._bridge import call
from ._json_model import model_to_json
from ._record import ModelRecord

_R_NAMES = {
    "intercept": "a0",
    "coef": "beta",
    **{setting.name: setting.name for setting in OF_SPPCSO},
    "lam": "lambda",
    "lam_min": "lambda.min",
    "lam_1se": "lambda.1se",
    "background_coef": "background.beta",
    "kkt_violation": "kkt.violation",
    "n_samples": "nobs",
    "versions": "versions",
    "preprocess": "preprocess",
    "has_offset": "offset",
    "offset_range": "offset.range",
    "follow_up": "follow.up",
    "event_times": "event.times",
    "log_baseline_hazard": "log.hazard",
    "strata": "strata",
}


def model_to_r(record: ModelRecord, shown: ModelRecord) -> Any:
    """An rpy2 object for R's coef, predict, print and plot.

    R uses `shown`, the same model with a classifier's case as its second class.
    """
    script = str(r_script_path())
    return call("exchange.R", "live_model", _fields(record, shown), script, raw=True)


def write_rds(record: ModelRecord, shown: ModelRecord, path: FilePath) -> None:
    """Python writes the file, since saveRDS says nothing when the disk is full."""
    content = call("exchange.R", "serialized_model", _fields(record, shown))
    write_atomically(path, gzip.compress(content, compresslevel=6, mtime=0))


def _fields(record: ModelRecord, shown: ModelRecord) -> dict[str, Any]:
    fitted = shown.fitted
    fills = record.parameters.get("missing") == "mean"
    return {
        **{in_r: fitted[name] for name, in_r in _R_NAMES.items() if name in fitted},
        **({"event.strata": fitted["event_strata"] + 1} if "strata" in fitted else {}),
        "method": record.estimator,
        "family": record.family.name,
        "format": record.version,
        "xnames": record.names(),
        "covariates": np.array(fitted.get("covariates", []), int) + 1,
        "level.effects": [
            {"at": at + 1, "levels": list(own), "effects": np.array([*own.values()])}
            for at, own in shown.text_covariates().items()
        ],
        "classnames": class_names(fitted.get("classes")),
        "fill": fitted["x_mean"] if fills else None,
        # R has no use for this, but with it `load` gives the whole model back.
        "python": model_to_json(record),
    }


def class_names(classes: Any) -> Any:
    """R keeps two numbers or two truth values as they are. All else becomes text."""
    if classes is None:
        return None
    labels = classes.tolist() if classes.dtype.kind in "biufO" else list(classes)
    if all(isinstance(label, (bool, np.bool_)) for label in labels):
        return np.array(labels)
    if all(isinstance(label, Real) and abs(float(label)) < 2**53 for label in labels):
        return np.array(labels, None if classes.dtype.kind in "iu" else float)
    return list(map(str, labels))
