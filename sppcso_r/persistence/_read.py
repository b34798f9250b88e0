"""Open a model file: JSON, an .rds file that we saved, or a fit made in R."""

import os
from numbers import Real
from typing import Any

import numpy as np

from .._util._files import FilePath, r_script_path
from ..r.session._bridge import call
from ..tables.formats._source import open_source
from ._json_model import model_from_json
from ._r_fit import RULES, record_of_r_fit
from ._record import ModelRecord
from ._to_r import class_names


def _read_rds(path: FilePath, lam: float | str | None) -> ModelRecord:
    """Return the model at `lam`, which is R's ``s``.

    By default that is a fit's only lambda, and ``lambda.min`` after tuning.
    """
    if isinstance(lam, Real) and not isinstance(lam, bool) and 0 < float(lam) < np.inf:
        lam = float(lam)
    elif lam not in (None, *RULES):
        raise ValueError(
            f'lam must be a positive number, "lambda.min" or "lambda.1se", not {lam!r}'
        )
    script = str(r_script_path())
    fit = call("exchange.R", "read_model", os.path.abspath(path), lam, script)
    if "problem" in fit:
        raise ValueError(fit["problem"][0])
    if "python" not in fit:
        try:
            return record_of_r_fit(fit, lam)
        except (KeyError, TypeError, IndexError) as error:
            raise ValueError(f"it is damaged or was edited ({error!r})") from None

    record = model_from_json(fit["python"][0])
    _refuse_changes(record, fit)
    return record


def _refuse_changes(record: ModelRecord, fit: dict[str, Any]) -> None:
    """R predicts from its own fields, and we from the JSON that travels with them."""
    sign = 1 if record.fitted.get("case_index", 1) else -1  # R has the case second
    saved = sign * np.r_[record.fitted["intercept"], record.fitted["coef"]]
    effects = [
        dict(zip(e["levels"], sign * e["effects"])) for e in fit["level.effects"]
    ]
    if not (
        np.array_equal(saved, np.r_[fit["a0"], fit["beta"]])
        and effects == list(record.text_covariates().values())
    ):
        raise ValueError("its coefficients were changed in R")
    names = class_names(record.fitted.get("classes"))
    if names is not None and not np.array_equal(names[::sign], fit["classnames"]):
        raise ValueError("its classes were changed in R")


def read_model(path: FilePath, lam: float | str | None) -> ModelRecord:
    """Tell the format by the content. A ValueError says what is wrong with the file."""
    with open_source(path, is_table=False) as (stream, kind):
        if kind != "rds":
            if lam is not None:
                raise ValueError("it holds one model, so lam cannot be chosen")
            return model_from_json(stream.read())
    return _read_rds(path, lam)
