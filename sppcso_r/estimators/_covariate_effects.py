"""The covariates' part of a fitted model."""

from collections.abc import Sequence
from statistics import fmean
from typing import Any

import numpy as np
import pandas as pd

from .._util._types import Floats
from ..inputs._columns import column_name
from ..inputs._covariates import Covariate, covariate_texts, split_by_covariate
from ..inputs._labels import Labels

LevelEffects = dict[str, float] | None  # None for a covariate of numbers
UNSEEN = ("error", "average")


def place_coefficients(
    covariates: Sequence[Covariate], joined: Floats, coef: Floats
) -> list[LevelEffects]:
    """Put numeric covariates' coefficients in `coef`; return the levels' effects."""
    effects: list[LevelEffects] = []
    for covariate, own in zip(covariates, split_by_covariate(covariates, joined)):
        if covariate.levels:
            effects.append(dict(zip(covariate.levels[::-1], own[::-1].tolist())))
        else:
            coef[covariate.position] = own[0]
            effects.append(None)
    return effects


def covariate_series(
    positions: Sequence[int],
    effects: Sequence[LevelEffects],
    coef: Floats,
    names: Labels,
) -> pd.Series:
    labels: list[Any] = []
    values: list[float] = []
    for position, own in zip(positions, effects):
        name = column_name(names, position)
        labels += [name] if own is None else [f"{name}={level}" for level in own]
        values += [coef[position]] if own is None else own.values()
    index = pd.Index(labels, object, name="covariate", tupleize_cols=False)
    return pd.Series(values, index, float, "coef")


def with_average_for(
    levels: Sequence[str], effects: dict[str, float]
) -> dict[str, float]:
    """Give some levels the mean effect of the others, if there are others."""
    others = [effect for level, effect in effects.items() if level not in levels]
    return effects | dict.fromkeys(levels, fmean(others)) if others else effects


def level_terms(
    column: pd.Series, name: Any, effects: dict[str, float], otherwise: float | None
) -> Floats:
    """What each row's level adds. An unseen one adds `otherwise`, or is an error."""
    texts = covariate_texts(column, name)
    for row, level in zip(column.index.tolist(), texts):
        if level not in effects and otherwise is None:
            raise ValueError(
                f"The covariate {name!r} has the level {level!r} in row {row!r}, which "
                f"training never saw. It saw {', '.join(map(repr, effects)):.300}. "
                'With unseen="average" it is predicted at the average level.'
            )
    return np.array([effects.get(level, otherwise) for level in texts])
