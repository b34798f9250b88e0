"""The model file: one JSON format for all estimators, set out in docs/models.md."""

import hashlib
import json
import sys
import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from ..inputs._containers import as_values
from ..inputs._labels import plain_label
from ..inputs._preprocess import check_steps
from ._json_values import decode, encode, label
from ._record import FITTED_NAME, ModelRecord

FORMAT = "sppcso-model"
NEWEST_VERSION = 4

# The fields that hold the fitted attribute of the same name.
_NUMBERS = ("intercept", "lam")
_VECTORS = ("coef", "x_mean", "x_scale")
_PLAIN = {"n_samples": int, "solver": str, "versions": dict}
_DERIVED = ("feature_names_in", "n_features_in", "support")


def model_to_json(record: ModelRecord) -> str:
    """Return the text of a fitted model's file."""
    document = _document(record)
    document["checksum"] = _checksum(document)
    # A field a line: readable, yet not a line for each of 100,000 numbers.
    lines = [
        f' "{name}": {json.dumps(value, allow_nan=False)}'
        for name, value in document.items()
    ]
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _document(record: ModelRecord) -> dict[str, Any]:
    head = {
        "format": FORMAT,
        "version": record.version,
        "estimator": record.estimator,
        "family": record.family.name,
        "parameters": {k: encode(v) for k, v in _kept(record.parameters).items()},
    }
    if record.parts:
        details = {"names": encode(_kept_classes(record.fitted["names"]))}
        return {**head, "details": details, "parts": list(map(_document, record.parts))}
    names = record.fitted.get("feature_names_in")
    fitted = {k: v for k, v in record.fitted.items() if k not in _DERIVED}
    if "column_labels" in fitted:
        fitted["column_labels"] = list(map(plain_label, fitted["column_labels"]))
    if "classes" in fitted:
        fitted["classes"] = _kept_classes(fitted["classes"])
    return {
        **head,
        **{name: kind(fitted.pop(name)) for name, kind in _PLAIN.items()},
        **{name: float(fitted.pop(name)) for name in _NUMBERS},
        "feature_names": None if names is None else list(map(str, names)),
        **{name: fitted.pop(name).tolist() for name in _VECTORS},
        "details": {name: encode(value) for name, value in sorted(fitted.items())},
    }


def _kept(parameters: dict[str, Any]) -> dict[str, Any]:
    """The samples' names stay out of the file."""
    if isinstance(folds := as_values(parameters.get("cv")), pd.Series):
        return {**parameters, "cv": folds.to_numpy()}
    if "estimator" in parameters:
        return {**parameters, "estimator": _kept(parameters["estimator"])}
    return parameters


def model_from_json(text: str | bytes) -> ModelRecord:
    """Return the model in a file's text, or raise ValueError saying what is wrong."""
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise ValueError(
            f"it is not a model file, or is damaged or cut short ({error})"
        ) from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise ValueError(
            "it is not a model file; those are written by `sppcso fit --save` and "
            "by model.save"
        )
    version = document.get("version")
    if type(version) is int and version > NEWEST_VERSION:
        raise ValueError(
            f"it has format version {version}, from a newer release; this one reads "
            f"up to version {NEWEST_VERSION}. Upgrade sppcso-r"
        )
    try:
        record = _read(document)
        if _field(document, "checksum", str) != _checksum(document):
            raise ValueError("its contents do not match its checksum")
    except ValueError as error:
        raise ValueError(f"it is damaged or was edited: {error}") from None
    return record


def _kept_classes(classes: Any) -> Any:
    if classes.dtype != object:
        return classes
    kept = np.fromiter(map(label, classes), object)
    for twice in kept[pd.Index(kept, object).duplicated()]:
        raise ValueError(f"Both classes would be saved as {twice!r}. Rename one.")
    if kept.tolist() != classes.tolist():
        warnings.warn(
            f"A model file cannot hold labels of this type, so the classes are saved "
            f"as {' and '.join(map(repr, kept))}.",
            stacklevel=6,
        )
    return kept


def _checksum(document: dict[str, Any]) -> str:
    content = {name: value for name, value in document.items() if name != "checksum"}
    canonical = json.dumps(content, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(canonical.encode()).hexdigest()


def _read(document: dict[str, Any]) -> ModelRecord:
    if _field(document, "version", int) < 1:
        raise ValueError("the field 'version' is below 1")
    fitted = _decoded(document, "details")
    estimator = _field(document, "estimator", str)
    if "parts" in document:
        if not all(isinstance(p, dict) for p in _field(document, "parts", list) or [0]):
            raise ValueError("the field 'parts' holds something that is no model")
        parts = list(map(_read, document["parts"]))
        return ModelRecord(
            estimator, _decoded(document, "parameters"), fitted, parts=parts
        )
    fitted |= {name: _field(document, name, kind) for name, kind in _PLAIN.items()}
    fitted |= {name: float(_finite(document, name, float, int)) for name in _NUMBERS}
    fitted |= {name: _finite(document, name, list) for name in _VECTORS}
    coef = fitted["coef"]
    if np.shape(background := fitted.get("background_coef", 0 * coef)) != coef.shape:
        raise ValueError("'background_coef' does not have a value for each column")
    fitted |= {"n_features_in": len(coef), "support": coef != background}
    fitted["support"][_covariates(fitted)] = False
    sized = {name: fitted[name] for name in _VECTORS}
    if (names := _field(document, "feature_names", list, type(None))) is not None:
        if not all(isinstance(name, str) for name in names):
            raise ValueError("the field 'feature_names' holds more than text")
        sized["feature_names"] = fitted["feature_names_in"] = np.array(names, object)
    for name, vector in sized.items():
        if len(vector) != len(fitted["coef"]):
            raise ValueError(
                f"the field {name!r} has {len(vector)} values, but 'coef' has "
                f"{len(fitted['coef'])}"
            )
    if "classes" in fitted and getattr(fitted["classes"], "shape", None) != (2,):
        raise ValueError("it does not have two classes")
    check_steps(fitted.get("preprocess"))
    for name in fitted:
        if not FITTED_NAME.fullmatch(f"{name}_"):
            raise ValueError(f"{name!r} is no fitted attribute")
    return ModelRecord(estimator, _decoded(document, "parameters"), fitted)


def _covariates(fitted: dict[str, Any]) -> list[int]:
    positions = fitted.get("covariates", [])
    if not isinstance(positions, list) or not all(
        type(at) is int and 0 <= at < len(fitted["coef"]) for at in positions
    ):
        raise ValueError("its covariates are not positions of columns")
    effects = fitted.get("level_effects", [])
    if not isinstance(effects, list) or len(effects) != len(positions):
        raise ValueError("'level_effects' does not have an entry for each covariate")
    for own in effects:
        if own is not None and not (
            isinstance(own, dict) and _are_finite(own.values())
        ):
            raise ValueError("'level_effects' holds something that is no finite number")
    return positions


def _field(document: dict[str, Any], name: str, *kinds: type) -> Any:
    if name not in document:
        raise ValueError(f"the field {name!r} is missing")
    if type(document[name]) not in kinds:
        raise ValueError(f"the field {name!r} has the wrong type")
    return document[name]


def _finite(document: dict[str, Any], name: str, *kinds: type) -> Any:
    value = _field(document, name, *kinds)
    if not _are_finite(value if isinstance(value, list) else [value]):
        raise ValueError(f"the field {name!r} holds something that is no finite number")
    return np.array(value, dtype=np.float64)


def _are_finite(numbers: Iterable[Any]) -> bool:
    return all(
        type(number) in (int, float) and abs(number) <= sys.float_info.max
        for number in numbers
    )


def _decoded(document: dict[str, Any], name: str) -> dict[str, Any]:
    stored = _field(document, name, dict)
    try:
        return {key: decode(value) for key, value in stored.items()}
    except (ValueError, TypeError, KeyError, AttributeError, OverflowError) as error:
        raise ValueError(f"the field {name!r} cannot be read ({error})") from None
