"""Predictions for unseen rows: those of a new cohort, or those that splits held out."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._util._types import Floats
from ...estimators._model import Model
from ...estimators._regressor import usual_margin
from ...families._cohort import Cohort
from ...families._family import Family
from ...inputs._columns import column_name
from ...inputs._covariates import read_covariate, set_aside
from ...inputs._data import Data
from ...inputs._labels import as_names, fitted_labels
from ..compare._scoring import COHORT


class Unseen(NamedTuple):
    """All that a page shows of such rows. Each has weight."""

    model: Model
    family: Family
    cohort: Cohort
    observed: pd.Series
    covariates: list[pd.Series]

    @property
    def predicted(self) -> Floats:
        return self.family.mean(self.cohort.y, self.cohort.eta)

    @property
    def covariate_names(self) -> list[Any]:
        names = as_names(fitted_labels(self.model))
        return [column_name(names, at) for at in self.model.covariates_]

    def terms(self) -> dict[Any, Floats]:
        """Under None, what the predictors add to eta; then each covariate's columns."""
        model, eta = self.model, self.cohort.eta
        score = eta - model._without_columns(self.covariates, len(eta))
        terms = {None: score[:, None] * model._used.any()}
        given = zip(model.covariates_, self.covariate_names, self.covariates)
        for at, name, column in given:
            read = read_covariate(column, at, name, np.full(len(eta), True), "mean")
            terms[name] = np.nan_to_num(read.values, nan=model.x_mean_[at])
        return terms


def pool_splits(
    model: Model, data: Data, observed: pd.Series, splits: pd.DataFrame
) -> Unseen:
    """Take each row's first prediction: a mean over repeats would flatter the model."""
    rows, first = np.unique(np.concatenate(list(splits["test_rows"])), True)
    ys, weights, etas, curves, _, ranks = zip(*splits[COHORT])
    joined = {time: np.concatenate([own[time] for own in curves]) for time in curves[0]}
    cohort = Cohort(
        np.concatenate(ys),
        np.concatenate(weights),
        np.concatenate(etas),
        survival={t: c for t, c in joined.items() if not np.isnan(c[first]).any()},
        margin=usual_margin(model),
        ranks=None if ranks[0] is None else np.concatenate(ranks),
    ).take(first)
    covariates = [c.iloc[rows] for c in set_aside(data.table, model.covariates_)[1]]
    return Unseen(model, data.family, cohort, observed.iloc[rows], covariates)
