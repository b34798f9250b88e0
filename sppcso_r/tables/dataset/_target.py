"""Decide whether a target is a measurement or two classes, and which is the case."""

import re
import shlex
from dataclasses import replace
from typing import Any

import pandas as pd

from .._names import counted, folded, listed, positions, quoted
from .._numbers import to_number
from ._dataset import Dataset

_CONTROL = re.compile(
    r"(.*[\W_])?(controls?|ctrl?|ctl|healthy|normal|negative|neg|untreated|unaffected"
    r"|uninfected|placebo|vehicle|mock|sham|benign|baseline|wt|wild.?type)([\W_].*)?"
    r"|not?([\W_].*)?|non.*"
)


def with_family(data: Dataset, family: str | None, positive: str | None) -> Dataset:
    """Return a binary target as a categorical whose second level is the case.

    Text is binary. Numbers are only if `family` or `positive` asks for it.
    """
    y, name = data.y, quoted(str(data.y.name))
    is_text, values = y.dtype.kind != "f", sorted(y.unique().tolist())
    if not (is_text or family == "binomial" or positive is not None):
        if family is not None or len(values) != 2:
            return data
        note = (
            f"The target {name} has only two values, and is fitted as a measurement. "
            "If they are classes, such as case and control, add --family binomial."
        )
        return replace(data, notes=[*data.notes, note])

    if not is_text and all(v.is_integer() and abs(v) < 2**53 for v in values):
        y, values = y.astype(int), list(map(int, values))
    if len(values) != 2:
        raise ValueError(
            f"a binary target needs two classes, but {name} has "
            f"{counted(len(values), 'value')}: {listed(map(str, values), 5)}"
        )
    if positive is not None and _position(positive, values, name) == 0:
        values.reverse()
    control, case = (
        f"{quoted(str(value))} ({counted(int((y == value).sum()), 'sample')})"
        for value in values
    )
    note = f"The target is binary: the case is {case}, and the control is {control}."
    if positive is None and _CONTROL.fullmatch(folded(str(values[1]))):
        note += (
            f" Caution: {quoted(values[1])} sounds like the control. It is the case "
            "only because it sorts last, so every odds ratio and probability is of "
            f"that class. For the other, add --positive {shlex.quote(values[0])}"
        )
    elif positive is None:
        note += " --positive chooses the other."
    classes = y.astype(pd.CategoricalDtype(values))
    return replace(data, y=classes, family="binomial", notes=[*data.notes, note])


def _position(positive: str, values: list[Any], name: str) -> int:
    if isinstance(values[0], str):
        found = positions(positive, values)
    else:
        number = {"false": 0, "true": 1}.get(folded(positive), to_number(positive, "."))
        found = [at for at, value in enumerate(values) if value == number]
    if len(found) != 1:
        raise ValueError(
            f"--positive must be one of the values of {name}, which are "
            f"{listed(map(str, values))}; it is {quoted(positive)}"
        )
    return found[0]
