"""Keep pandas' labels from being paired by position where they say otherwise.

scikit-learn remembers column labels only if all are text, as `feature_names_in_`.
Any others, such as wavelengths, are kept in `column_labels_` and checked here.
"""

import warnings
from collections import Counter
from itertools import combinations
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ..r._objects import LabelledSparse
from ._containers import POSITIONS, as_table

Labels = list[Any] | None


def column_labels(X: Any) -> Labels:
    labels = getattr(X, "columns", ())
    return [str(x) if isinstance(x, str) else x for x in labels] or None


def refuse_repeated_names(labels: Labels) -> None:
    if is_text(labels):
        name, count = Counter(labels).most_common(1)[0]
        if count > 1:
            raise ValueError(f"X has {count} columns named {name!r}.")


def is_text(labels: Labels) -> bool:
    return labels is not None and all(isinstance(label, str) for label in labels)


def remember_labels(model: Any, labels: Labels) -> None:
    vars(model).pop("column_labels_", None)
    if is_text(labels):
        model.feature_names_in_ = np.array(labels, dtype=object)
    elif labels is not None:
        model.column_labels_ = labels


def fitted_labels(model: Any) -> Labels:
    if hasattr(model, "feature_names_in_"):
        return list(model.feature_names_in_)
    return getattr(model, "column_labels_", None)


def with_covariates_in_place(model: Any, X: Any) -> Any:
    """Let the covariates stand anywhere in a DataFrame: `sppcso fit` puts them last."""
    fitted = as_names(fitted_labels(model))
    if not (fitted and model.covariates_ and isinstance(X, pd.DataFrame)):
        return X
    given, covariates = list(X.columns), {fitted[at] for at in model.covariates_}
    if given == fitted or Counter(given) != Counter(fitted):
        return X
    ours, theirs = (
        [n for n in both if n not in covariates] for both in (fitted, given)
    )
    return X[fitted] if ours == theirs else X


def match_columns(model: Any, X: Any) -> Any:
    """Make the checks that scikit-learn leaves out, and return X ready for its own."""
    fitted, given = fitted_labels(model), column_labels(X)
    left_to_sklearn = is_text(given) and hasattr(model, "feature_names_in_")
    if fitted and given and not left_to_sklearn:
        _check_columns(fitted, given)
    return for_sklearn(X)


def for_sklearn(X: Any) -> Any:
    """Drop labels that are not all text, for scikit-learn refuses a mixture."""
    if isinstance(X, LabelledSparse) and X.columns:  # its names alone are checked
        return pd.DataFrame(np.zeros((1, X.shape[1])), columns=X.columns)
    if isinstance(X, pd.DataFrame):
        labels, X = column_labels(X), X.copy(deep=False)
        X.columns = labels if is_text(labels) else range(X.shape[1])
    return X


def _check_columns(fitted: list[Any], given: list[Any]) -> None:
    unnamed = as_names(fitted) is None or as_names(given) is None
    if unnamed and set(fitted).isdisjoint(given):
        return
    for position, (old, new) in enumerate(zip(fitted, given)):
        if plain_label(old) != plain_label(new) and str(old) != str(new):
            raise ValueError(
                f"Column {position} of X is labelled {new!r}, but was {old!r} in fit. "
                "Give the fitted columns in their order, or pass X.to_numpy() to "
                "match them by position."
            )


def check_aligned(**arguments: Any) -> None:
    """Refuse pandas objects whose row labels contradict pairing them by position.

    Pass all that has an entry for each row, by name: ``X=X, y=y, sample_weight=w``.
    Other types have no labels, and unequal lengths are left to the caller.
    """
    values = {name: as_table(value) for name, value in arguments.items()}
    indexes = {
        name: value.index
        for name, value in values.items()
        if isinstance(value, (pd.Series, pd.DataFrame, LabelledSparse))
        and value.index is not None
        and value.index.name != POSITIONS
    }
    for (first, a), (second, b) in combinations(indexes.items(), 2):
        if len(a) == len(b) and not a.equals(b):
            _check_rows(first, list(a), second, list(b))


def _check_rows(first: str, a: list[Any], second: str, b: list[Any]) -> None:
    unnamed = as_names(a) is None or as_names(b) is None
    by_position = f"To pair them by position, pass {second}.to_numpy()."
    if set(a).isdisjoint(b):  # one file's 7 may be another's "7"
        a, b = list(map(str, a)), list(map(str, b))
    if pd.Index(a).equals(pd.Index(b)):
        return
    if set(a) == set(b):
        raise ValueError(
            f"{first} and {second} label the same rows in different orders. To pair "
            f"them by label, pass {second}.loc[{first}.index]. {by_position}"
        )
    if unnamed:
        return
    if shared := set(a) & set(b):
        raise ValueError(
            f"{first} and {second} share only {len(shared)} of their row labels. To "
            f"keep those rows, use {first}.align({second}, join='inner', axis=0). "
            f"{by_position}"
        )
    warnings.warn(
        f"{first} and {second} share no row label, and are paired by position. If that "
        f"is meant, pass {second}.to_numpy().",
        stacklevel=4,
    )


def as_names(labels: Labels) -> Labels:
    """Return the labels to show. Pandas' default, 0 to n - 1, names nothing."""
    if labels is None:
        return None
    is_default = all(isinstance(x, Real) and x == at for at, x in enumerate(labels))
    return None if is_default else labels


def plain_label(label: Any) -> Any:
    """Keep numbers, None and tuples. Anything else, such as a date, becomes text."""
    if isinstance(label, tuple):
        return tuple(map(plain_label, label))
    if isinstance(label, (np.number, np.bool_)):
        label = label.item()
    return label if label is None or isinstance(label, (int, float)) else str(label)
