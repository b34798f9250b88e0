"""The paper's screening of microarray probes."""

from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.feature_selection import SelectorMixin
from sklearn.utils import validation

from .._util._docstrings import documented
from .._util._integers import check_count
from .._util._types import Mask
from ..inputs._containers import as_table
from ..inputs._labels import column_labels, for_sklearn, match_columns, remember_labels
from ..r._objects import LabelledSparse


@documented
class ProbeFilter(SelectorMixin, BaseEstimator):  # type: ignore[misc]
    """Keep the probes that are expressed and that vary most, as the paper does.

    A column stays if its maximum is above a percentile of all values and its range
    spans a fold change. Of those, the ones of highest variance are kept, in their
    original order. The response is not used.

    Parameters
    ----------
    n_probes : int or None
        How many to keep at most. None keeps all that pass the first two steps.
    percentile : float
        From 0 to 100.
    fold_change : float
        At least 1, which lets every column pass.
    log_base : float or None
        The base of the logarithms in X. With the default 2, a two-fold change is a
        range of 1. None means positive intensities that are not logged.

    Attributes
    ----------
    support_ : ndarray of bool
        The columns kept; also ``get_support()``.
    variances_ : ndarray
        The variance of every column.
    threshold_ : float
        The value at ``percentile``.

    See Also
    --------
    fetch_rat : The data on which the paper uses it.

    Examples
    --------
    >>> from sppcso_r.datasets import load_eye
    >>> ProbeFilter(50).fit_transform(load_eye()[0]).shape
    (120, 50)
    """

    def __init__(
        self,
        n_probes: int | None = 3000,
        percentile: float = 25.0,
        fold_change: float = 2.0,
        log_base: float | None = 2.0,
    ) -> None:
        self.n_probes = n_probes
        self.percentile = percentile
        self.fold_change = fold_change
        self.log_base = log_base

    def fit(self, X: Any, y: Any = None) -> "ProbeFilter":
        """Choose the columns of X, which has a row a sample and a column a probe."""
        self._check_settings()
        most = None if self.n_probes is None else check_count("n_probes", self.n_probes)
        # scikit-learn 1.6 turned the method into a function.
        validate = getattr(validation, "validate_data", None)
        validate = validate or type(self)._validate_data
        X = _dense_table(X)
        labels = column_labels(X)
        X = validate(self, for_sklearn(X), dtype=np.float64, ensure_min_samples=2)
        high, low = X.max(axis=0), X.min(axis=0)
        if self.log_base is not None:
            change = (high - low) * np.log(self.log_base)
        elif low.min() > 0:
            change = np.log(high / low)
        else:
            raise ValueError("With log_base=None, X must hold positive intensities.")
        self.threshold_ = float(np.percentile(X, self.percentile))
        self.variances_ = X.var(axis=0, ddof=1)
        # The slack keeps a range such as 8.2 - 7.2, which rounds to just under 1.
        varies = change >= np.log(self.fold_change) - 1e-12
        passed = np.flatnonzero((high > self.threshold_) & varies)
        ranked = passed[np.argsort(-self.variances_[passed], kind="stable")]
        self.support_: Mask = np.isin(np.arange(X.shape[1]), ranked[:most])
        remember_labels(self, labels)
        return self

    def transform(self, X: Any) -> Any:
        """Keep the chosen columns. A DataFrame must have the fitted ones, in order."""
        return super().transform(match_columns(self, _dense_table(X)))

    def _check_settings(self) -> None:
        if not 0 <= self.percentile <= 100:
            raise ValueError(f"percentile must be 0 to 100, not {self.percentile}.")
        if not self.fold_change >= 1:
            raise ValueError(f"fold_change must be at least 1, not {self.fold_change}.")
        if self.log_base is not None and not self.log_base > 1:
            raise ValueError(f"log_base must be None or above 1, not {self.log_base}.")

    def _get_support_mask(self) -> Mask:
        validation.check_is_fitted(self, "support_")
        return self.support_


def _dense_table(X: Any) -> Any:
    if isinstance(X := as_table(X), LabelledSparse):
        return pd.DataFrame(X.toarray(), X.index, X.columns or None)
    return X
