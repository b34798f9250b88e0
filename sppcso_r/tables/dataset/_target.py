"""Decide what kind of response a target is, and put it into the form that fits take."""

import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..._util._integers import level_name
from .._names import counted, folded, listed, positions, quoted, repeated
from .._numbers import to_number
from ._dataset import Dataset
from ._survival import is_spelling, survival_response

# The families that take each flag. Alone, it means the first.
_FAMILIES_OF = {
    "event": ["cox"],
    "entry": ["cox"],
    "strata": ["cox"],
    "offset": ["poisson"],
    "exposure": ["poisson"],
    "classes": ["binomial", "multinomial"],
    "positive": ["binomial", "cox"],
}
_MOST_CLASSES = 50  # more numbers than this are a measurement
_MOST_CODES = 6  # of numbers that get a note, as they may be classes
_CONTROL = re.compile(
    r"(.*[\W_])?(controls?|ctrl?|ctl|healthy|normal|negative|neg|untreated|unaffected"
    r"|uninfected|placebo|vehicle|mock|sham|benign|baseline|wt|wild.?type)([\W_].*)?"
    r"|not?([\W_].*)?|non.*"
)


def chosen_family(named: str | None, flags: Mapping[str, Any]) -> str | None:
    """The family that the flags ask for, if any."""
    given = _given(flags)
    family = named or next((_FAMILIES_OF[flag][0] for flag in given), None)
    if len(targets := flags["target"]) > 1:
        if family not in (None, "gaussian"):
            raise ValueError(
                f"--target is given {len(targets)} times, and several targets must be "
                f"measurements. They do not go with --{given[0] if given else 'family'}"
            )
        return "mgaussian"
    if not named and given == ["classes"] and len(flags["classes"]) > 2:
        return "multinomial"
    is_implied = not named and family == "cox" and "event" not in given
    check_flags(family, flags, f"--{given[0]}" if is_implied else f"--family {family}")
    return family


def check_flags(family: str | None, flags: Mapping[str, Any], asker: str) -> None:
    """`asker` says what settled the family."""
    for flag in _given(flags):
        if family not in _FAMILIES_OF[flag]:
            raise ValueError(f"--{flag} does not go with {asker}")
    if family == "cox" and not flags["event"]:
        raise ValueError(f"{asker} needs --event, the column of the status")


def _given(flags: Mapping[str, Any]) -> list[str]:
    return [flag for flag in _FAMILIES_OF if flags[flag] not in (None, [])]


def with_model_family(
    data: Dataset, family: str, classes: Sequence[Any], positive: str | None
) -> Dataset:
    """The same as `with_family` for new samples, whose labels become the `classes`."""
    if not classes:
        return with_family(data, family, positive)
    if family == "multinomial":
        return _as_known_classes(data, classes)
    (control, case), name = map(str, classes), quoted(str(data.y.name))
    labels = data.y.map(level_name)
    found = sorted(set(labels))
    cases, controls = (_spellings(one, found) for one in (positive or case, control))
    if positive is not None and (not cases or cases == controls):
        raise ValueError(
            f"--positive must be the value of {name} that stands for the model's case, "
            f"{quoted(case)}. It is {quoted(positive)}, and there are {listed(found)}"
        )
    is_rest = positive is not None or control == f"not {case}" and bool(cases)
    if not is_rest and (others := [v for v in found if v not in cases + controls]):
        raise ValueError(
            f"{name} holds {listed(others)}, but the model's classes are "
            f"{listed([control, case])}. Say with --positive which value stands for "
            f"{quoted(case)}, or leave samples out with --classes A,B"
        )
    note = f"The case is {listed(cases) or 'absent'}"
    note += f", against {listed(v for v in found if v not in cases) or 'nothing'}."
    y = labels.isin(cases).map(dict(zip([False, True], classes)))
    return replace(data, y=y, family=family, notes=[*data.notes, note])


def _as_known_classes(data: Dataset, classes: Sequence[Any]) -> Dataset:
    found = sorted(set(labels := data.y.map(level_name)))
    known = {v: one for one in classes for v in _spellings(str(one), found)}
    if others := [value for value in found if value not in known]:
        raise ValueError(
            f"{quoted(str(data.y.name))} holds {listed(others)}, but the model's "
            f"classes are {listed(map(str, classes))}. --classes leaves others out"
        )
    return replace(data, y=labels.map(known), family="multinomial")


def _spellings(label: str, values: list[str]) -> list[str]:
    """TRUE in a file may have been read as 1."""
    number = {"false": "0", "true": "1"}.get(folded(label), label)
    alike = [v for v in values if is_spelling(label, v) or is_spelling(number, v)]
    return [label] if label in values else alike


def with_family(data: Dataset, family: str | None, positive: str | None) -> Dataset:
    if family == "poisson":
        return _as_counts(data)
    if family == "cox":
        return _as_survival(data, positive)
    if family == "mgaussian":
        return replace(data, family=family)
    return _as_numbers_or_classes(data, family, positive)


def _as_survival(data: Dataset, positive: str | None) -> Dataset:
    beside = dict(data.beside)
    y, note = survival_response(data.y, beside.pop("event"), positive)
    notes = [*data.notes, note]
    if (entry := beside.pop("entry", None)) is not None:
        y = pd.concat([entry, y], axis=1)
        notes.append(f"A sample is at risk from its time in {quoted(entry.name)} on.")
    if (strata := beside.get("strata")) is not None:
        levels = sorted(set(strata))
        notes.append(f"The strata of {quoted(strata.name)} are {listed(levels)}.")
    return replace(data, y=y, beside=beside, family="cox", notes=notes)


def _as_counts(data: Dataset) -> Dataset:
    notes = list(data.notes)
    if (data.y % 1).any():
        notes.append("The target is fitted as counts, but is not all whole numbers.")
    if "offset" in data.beside:
        name = quoted(data.beside["offset"].name)
        notes.append(f"The offset {name} is taken to be the logarithm of the exposure.")
    if (exposure := data.beside.get("exposure")) is not None:
        notes.append(f"The offset is the logarithm of {quoted(exposure.name)}.")
        data = replace(data, beside={"offset": np.log(exposure)})
    return replace(data, family="poisson", notes=notes)


def _as_numbers_or_classes(
    data: Dataset, family: str | None, positive: str | None
) -> Dataset:
    """Return a binary target as a categorical whose second level is the case.

    Text holds classes. Numbers do only if `family` asks for it.
    """
    y, name = data.y, quoted(str(data.y.name))
    is_text, values = y.dtype.kind != "f", sorted(y.unique().tolist())
    if not (is_text or family in ("binomial", "multinomial")):
        return data if family else _with_note_on_codes(data, name, values)

    if not is_text and all(v.is_integer() and abs(v) < 2**53 for v in values):
        y, values = y.astype(int), list(map(int, values))
    if len(values) > 2 and family != "binomial":
        return _as_several_classes(replace(data, y=y))
    if positive is not None and 2 < len(values) <= _MOST_CLASSES:
        positive = str(case := values[_position(positive, values, name)])
        values = [f"not {positive}", positive]
        y = (y == case).map(dict(zip([False, True], values)))
    if len(values) != 2:
        cures = (
            ". Pick two with --classes A,B, or set one against the rest with "
            "--positive A; --na-values makes a label missing"
        )
        raise ValueError(
            f"a binary target needs two classes, but {name} has "
            f"{counted(len(values), 'label' if is_text else 'value')}: "
            f"{listed(map(str, values))}" + cures * (len(values) > 2)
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


def _with_note_on_codes(data: Dataset, name: str, values: list[float]) -> Dataset:
    """Two numbers, or a few that count from 0 or 1, may stand for classes."""
    size = len(values)
    are_codes = values in (list(range(size)), list(range(1, size + 1)))
    if size == 2:
        found, cure = "two values", ", such as case and control, add --family binomial"
    elif are_codes and 2 < size <= min(_MOST_CODES, len(data.y) / 5):
        found = f"the values {values[0]:g} to {values[-1]:g}"
        cure = ", add --family multinomial"
    else:
        return data
    note = (
        f"The target {name} has only {found}, and is fitted as a measurement. "
        f"If they are classes{cure}."
    )
    return replace(data, notes=[*data.notes, note])


def _as_several_classes(data: Dataset) -> Dataset:
    """A stray label beside two classes must not pass for a third."""
    sizes, name = data.y.value_counts().sort_index(), quoted(str(data.y.name))
    labels = list(map(str, sizes.index))
    twice = repeated(map(folded, labels))
    if alike := [label for label in labels if folded(label) in twice]:
        raise ValueError(f"{name} has the labels {listed(alike)}. Spell them alike")
    if len(alone := sizes.index[sizes == 1]):
        raise ValueError(
            f"{name} has {len(sizes)} different labels, and a class needs more than "
            f"the one sample of {listed(map(str, alone))}. Pick the classes with "
            "--classes A,B; --na-values makes a label missing"
        )
    shown = [f"{quoted(label)} ({size:,})" for label, size in zip(labels, sizes)]
    note = f"The target has {len(sizes)} classes: {', '.join(shown):.400}."
    return replace(data, family="multinomial", notes=[*data.notes, note])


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
