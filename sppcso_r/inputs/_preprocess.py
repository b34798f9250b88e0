"""Prepare raw rows. A step sees one row alone, so it cannot leak between folds."""

import warnings
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.ndimage import median_filter

from .._util._numbers import first_cell, lattice, place
from .._util._types import Floats
from ..core._standardize import ROUNDING, rounding_of
from ..tables._patterns import numbered
from ._containers import as_values
from ._parameters import check_choice

_WINDOW = 11  # columns, to which a derivative fits a parabola
_SAMPLE = 100  # rows and columns that tell counts from proportions
_GAP = 2.5  # times the spacing of the wavelengths nearby


class _Step(NamedTuple):
    apply: Callable[[Any], Any]  # leaves NaN in a row that it cannot prepare
    takes_negatives: bool = False
    keeps_zeros: bool = False  # so a sparse X can stay sparse
    fault: str = "is too large for floating point"  # of such a row


def _log(X: Any) -> Any:
    return (X.log1p() if sparse.issparse(X) else np.log1p(X)) / np.log(2)


def _cpm(X: Any) -> Any:
    factors = 1e6 / np.asarray(X.sum(axis=1)).reshape(-1, 1)
    if not sparse.issparse(X):
        return X * factors
    # A row of zeros has no stored entry to hold its NaN.
    empty = sparse.csc_matrix(np.where(np.isinf(factors), np.nan, 0))
    empty.resize(X.shape)
    return X.multiply(factors).tocsc() + empty


def _centred(X: Floats) -> Any:
    return X - X.mean(axis=1)[:, None]


def _clr(X: Floats) -> Any:
    some = X[lattice(X.shape, _SAMPLE)]
    if some.any() and np.median(some[some > 0]) < 0.5:
        warnings.warn(
            'The step "clr" is for counts, and adds 0.5 to each, which swamps these '
            "small values. For proportions, give the steps cpm,clr.",
            stacklevel=6,
        )
    return _centred(np.log(X + 0.5))


def _levelled(X: Floats, noise: Floats) -> Floats:
    """Make the rows constant that vary by no more than their `noise`, in place."""
    is_flat = np.ptp(X, axis=1) <= noise
    X[is_flat] = X[is_flat, :1]
    return X


def _snv(X: Floats) -> Any:
    sd = X.std(axis=1, ddof=int(X.shape[1] > 1))
    sd[sd <= ROUNDING * np.abs(X).max(axis=1)] = np.nan
    return _centred(X) / sd[:, None]


def _derivative(order: int, X: Floats) -> Any:
    from scipy.signal import savgol_filter  # slow to import

    if X.shape[1] < _WINDOW:
        raise ValueError(
            f"A derivative needs {_WINDOW} neighbouring predictors, and there are "
            f"{X.shape[1]}."
        )
    slopes = savgol_filter(X, _WINDOW, 2, deriv=order)
    return _levelled(slopes, ROUNDING * np.abs(X).max(axis=1))


_STEPS = {
    "log": _Step(_log, keeps_zeros=True),
    "cpm": _Step(_cpm, keeps_zeros=True, fault="is all zeros, and so has no total"),
    "clr": _Step(_clr),
    "snv": _Step(_snv, True, fault="is constant, and so has no spread"),
    "derivative": _Step(partial(_derivative, 1), True),
    "derivative2": _Step(partial(_derivative, 2), True),
}


def check_steps(given: Any) -> list[str]:
    """One step, several, or None, as a list."""
    if (given := as_values(given)) is None:
        return []
    steps = [given] if isinstance(given, str) or not np.iterable(given) else given
    if isinstance(steps, (set, frozenset)):
        raise ValueError("preprocess must be a list, since its steps have an order.")
    return [str(check_choice("A step of preprocess", s, list(_STEPS))) for s in steps]


def need_whole_rows(steps: Sequence[str]) -> bool:
    return any(step != "log" for step in steps)


def warn_of_seams(steps: Sequence[str], labels: Sequence[Any]) -> None:
    """A derivative takes the columns to be evenly spaced, whatever their labels say."""
    if not any(step.startswith("derivative") for step in steps):
        return
    numbers = numbered(list(map(str, labels)))
    if not _WINDOW <= len(numbers) == len(labels):
        return
    spacing = np.diff(list(numbers.values()))
    spacing *= np.sign(np.median(spacing))
    usual = median_filter(spacing, _WINDOW, mode="mirror")
    if (is_seam := spacing < 0).any():
        fault, cure = "columns that are out of order", "Sort the columns"
    elif (is_seam := spacing > _GAP * usual).any():
        fault, cure = "a gap", "Keep the columns in between, or fit one range"
    else:
        return
    at = int(is_seam.argmax())
    warnings.warn(
        f"The derivative runs across {fault}, from {labels[at]!r} to "
        f"{labels[at + 1]!r}, and takes that jump for a slope. {cure}.",
        stacklevel=6,
    )


def prepare_rows(
    X: Any, steps: Sequence[str], covariates: Sequence[int], table: Any
) -> Any:
    """Return a checked matrix after the steps, with zeros for the covariates.

    `table` is X as it came, whose labels name the place of a fault.
    """
    if not steps:
        return X
    columns = np.setdiff1d(np.arange(X.shape[1]), covariates)
    values = X[:, columns].astype(float)
    if "snv" in steps and not sparse.issparse(values):
        _levelled(values, rounding_of(X.dtype) * np.abs(values).max(axis=1))

    def refuse(is_bad: Callable[[Any], Any], message: str, axes: int = 2) -> None:
        stored = values.data if sparse.issparse(values) else values
        if (bad := is_bad(stored)).any():
            row, at = first_cell(values, bad)
            raise ValueError(message % place(table, (row, columns[at])[:axes]))

    for name in steps:
        step, start = _STEPS[name], f'The step "{name}"'
        if sparse.issparse(values) and not step.keeps_zeros:
            raise ValueError(f"{start} leaves no zeros, so it needs a dense X.")
        if not step.takes_negatives:
            refuse(lambda v: v < 0, f"{start} cannot take the negative value%s.")
        if whole := need_whole_rows([name]):
            refuse(np.isnan, f"{start} needs whole rows, but a value is missing%s.")
        with np.errstate(all="ignore"):
            values = step.apply(values)
        if whole:
            message = f"{start} fails%s, which {step.fault}."
            refuse(lambda v: ~np.isfinite(v), message, axes=1)
    return _spread_out(values, columns, X.shape[1])


def _spread_out(values: Any, columns: Any, p: int) -> Any:
    if len(columns) == p:
        return values
    if sparse.issparse(values):
        return (values @ sparse.eye(p, format="csr")[columns]).tocsc().sorted_indices()
    X = np.zeros((len(values), p))
    X[:, columns] = values
    return X
