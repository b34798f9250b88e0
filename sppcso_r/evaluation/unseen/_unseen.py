"""Predictions for unseen rows: those of a new cohort, or those that splits held out."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from ..._util._types import Floats, Indices
from ...estimators._base import LinearModel
from ...families._cohort import Cohort
from ...families._family import Family
from ...inputs._columns import column_name
from ...inputs._covariates import read_covariate, set_aside
from ...inputs._data import Data
from ...inputs._labels import as_names, fitted_labels
from ..compare._scoring import COHORT


class Unseen(NamedTuple):
    """All that a page shows of such rows. Each has weight.

    `thirds` numbers their third of the risk from 0. `terms` are the columns of each
    covariate, and `score` is what the predictors add to those.
    """

    family: Family
    cohort: Cohort
    observed: pd.Series
    thirds: Indices
    score: Floats
    terms: dict[Any, Floats]

    @classmethod
    def of(
        cls,
        model: LinearModel,
        family: Family,
        cohort: Cohort,
        observed: pd.Series,
        ranks: Floats,
        covariates: Sequence[pd.Series],
    ) -> "Unseen":
        """`ranks` run from 0 to below 1."""
        terms, names = {}, as_names(fitted_labels(model))
        for at, column in zip(model.covariates_, covariates):
            name, counted = column_name(names, at), np.full(len(column), True)
            values = read_covariate(column, at, name, counted, "mean").values
            terms[name] = np.nan_to_num(values, nan=model.x_mean_[at])
        adjustment = model._plus_covariates(0 * cohort.eta, covariates, missing="mean")
        score = (cohort.eta - adjustment) * model._used.any()
        return cls(family, cohort, observed, (3 * ranks).astype(np.intp), score, terms)

    @property
    def predicted(self) -> Floats:
        return self.family.mean(self.cohort.y, self.cohort.eta)


def middle_ranks(values: Floats) -> Floats:
    ranks: Floats = (stats.rankdata(values) - 0.5) / len(values)
    return ranks


def pool_splits(
    model: LinearModel, data: Data, observed: pd.Series, splits: pd.DataFrame
) -> Unseen:
    """Take each row's first prediction: a mean over repeats would flatter the model."""
    rows, first = np.unique(np.concatenate(list(splits["test_rows"])), True)
    parts = list(splits[COHORT])
    y, weights, eta = (np.concatenate([p[field] for p in parts]) for field in range(3))
    curves = {
        t: np.concatenate([p.survival[t] for p in parts]) for t in parts[0].survival
    }
    survival = {time: c for time, c in curves.items() if not np.isnan(c[first]).any()}
    cohort = Cohort(y, weights, eta, survival, model._margin).take(first)
    ranks = np.concatenate([middle_ranks(part.eta) for part in parts])[first]
    covariates = [c.iloc[rows] for c in set_aside(data.table, model.covariates_)[1]]
    return Unseen.of(model, data.family, cohort, observed.iloc[rows], ranks, covariates)
