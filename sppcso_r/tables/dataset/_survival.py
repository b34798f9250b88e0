"""Read which samples had an event, and notice survival times that are not declared."""

import re
import shlex

import numpy as np
import pandas as pd

from ..._util._types import Floats
from .._endpoints import (
    could_complete,
    is_like_status,
    is_like_time,
    may_mark_no_event,
)
from .._names import counted, folded, listed, quoted
from .._numbers import to_number
from ._variables import Variable

_YES, _NO = re.compile(r"t|true|y|yes"), re.compile(r"f|false|n|no")
_CENSORED = re.compile(r"alive|living|censored|no event")
_EVENT = re.compile(
    r"dead|deceased|died|death|event|expired|(relaps|recurr|progress)(e|ed|ence|ion)"
)
_NEGATION = re.compile(r"\bno(t|n)?\b|free|without")
_CODED = re.compile(r"([01])(?:\.0*|\s*:\s*(.*))?")  # 1, 1.0 or cBioPortal's 1:DECEASED
_FEWEST_WITHOUT_TIME = 3


def survival_response(
    time: pd.Series, status: pd.Series, positive: str | None
) -> tuple[pd.DataFrame, str]:
    """Return the two columns of y, and a sentence on what was taken as the event."""
    name, values = quoted(str(status.name)), sorted(set(status))
    if len(values) > max(time.nunique(), 3) and time.nunique() <= 2:
        raise ValueError(
            "time and event seem to be swapped: --target is the time, and --event the "
            f"status, but {name} has {len(values)} different values"
        )
    if positive is None:
        if (events := _events_among(values, str(status.name))) is None:
            raise ValueError(
                f"{name} holds {listed(values)}, which does not say what an event is. "
                "Name the value with --positive; all others count as censored"
            )
    elif not (events := [v for v in values if is_spelling(positive, v)]):
        raise ValueError(
            f"--positive must be one of the values of {name}, which are "
            f"{listed(values)}; it is {quoted(positive)}"
        )
    is_event, censored = status.isin(events), [v for v in values if v not in events]
    if not events:
        raise ValueError(f"there are no events: {name} holds only {listed(values)}")
    count = counted(int(is_event.sum()), "event")
    note = f"The event is {listed(events)} in {name}: {count}"
    note += (
        f", and {np.sum(~is_event):,} censored ({listed(censored)})."
        if censored
        else "."
    )
    return pd.concat([time, is_event.rename("event")], axis=1), note


def _events_among(values: list[str], name: str) -> list[str] | None:
    """The values that mean an event, or None if that is in doubt."""
    readings = {value: _reading(folded(value), name) for value in values}
    if None in readings.values():
        return None
    # Words may reverse their digits, but not group the samples otherwise.
    coded = [(_CODED.fullmatch(folded(v)), means) for v, means in readings.items()]
    if len({(code[1] == "1") == means for code, means in coded if code}) > 1:
        return None
    return [value for value, is_event in readings.items() if is_event]


def _reading(value: str, name: str) -> bool | None:
    """Whether a value means an event. A word outranks the digit before it."""
    code = _CODED.fullmatch(value)
    words = (code[2] or "") if code else value
    holds = re.search if code else re.fullmatch
    if _YES.fullmatch(words) or _NO.fullmatch(words):
        is_doubtful = may_mark_no_event(name, holds_answers=True)
        return None if is_doubtful else bool(_YES.fullmatch(words))
    if holds(_CENSORED, words) or code and _NEGATION.search(words):
        return False
    if holds(_EVENT, words):
        return True
    return code[1] == "1" if code and not may_mark_no_event(name) else None


def completed_times(time: Variable, status: Variable, times: Floats) -> Floats:
    """Where only one status has times, as in days_to_death, find those of the rest."""
    table, labels = time.table, pd.Series(status.labels())
    shares = pd.Series(np.isnan(times)).groupby(labels).mean()
    lacking = list(shares.index[shares > 0.9])
    is_lacking = labels.isin(lacking).to_numpy()
    if len(shares) - len(lacking) != 1 or is_lacking.sum() < _FEWEST_WITHOUT_TIME:
        return times
    dropped = {at for name in table.options.drop for at in table.columns_named(name)}
    others = [
        Variable(table, at)
        for at, name in enumerate(table.names)
        if at not in {time.column, status.column, *dropped}
        and could_complete(time.name, name)
        and np.mean(~np.isnan(table.values[is_lacking, at])) > 0.5
    ]
    whose = f"the samples whose {quoted(status.name)} is {listed(lacking)}"
    if len(others) != 1:
        cure = "Add a column of their last follow-up, such as days_to_last_follow_up"
        if others:
            names = listed(other.name for other in others)
            cure = f"{names} could each hold it: leave out all but one with --drop"
        raise table.fault(
            f"{whose} have no time in {quoted(time.name)}. A censored sample needs "
            f"the time at which it was last seen, and cannot be left out. {cure}"
        )
    table.aside.add(others[0].column)
    table.note(f"For {whose}, the time is that in {quoted(others[0].name)}.")
    return np.where(np.isnan(times) & is_lacking, others[0].numbers(), times)


def is_spelling(given: str, value: str) -> bool:
    is_same_number = to_number(given, ".") == to_number(value, ".")
    return is_same_number or folded(given) == folded(value)


def survival_caution(target: Variable) -> str | None:
    """Point out a status column beside a target that is named like a time."""
    table = target.table
    if target.is_text or not is_like_time(target.name):
        return None
    for at, name in enumerate(table.names):
        if at != target.column and is_like_status(name):
            if len(set(Variable(table, at).labels()) - {None}) in (2, 3):
                return (
                    f"Caution: {quoted(target.name)} looks like a survival time, yet "
                    "is fitted as a plain number. If some times are censored, add "
                    f"--event {shlex.quote(name)}"
                )
    return None
