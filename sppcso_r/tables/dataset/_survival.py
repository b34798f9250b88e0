"""Read which samples had an event, and notice survival times that are not declared."""

import re
import shlex

import numpy as np
import pandas as pd

from .._names import counted, folded, listed, quoted
from .._numbers import to_number
from ._variables import Variable

_YES = re.compile(r"1(\.0*)?|1:.*|t|true|y|yes")
_EVENT = re.compile(
    rf"{_YES.pattern}|dead|deceased|died|death|event|expired"
    r"|(relaps|recurr|progress)(e|ed|ence|ion)"
)
_CENSORED = re.compile(r"0(\.0*)?|0:.*|f|false|n|no|alive|living|censored|no event")
_TIME_NAME = re.compile(
    r"surv|follow|time|days|months|(\b|_)(os|pfs|dfs|rfs|dss)(\b|_)"
)
_STATUS_NAME = re.compile(r"status|event|dead|death|deceased|censor|vital|alive")
# In a column of such a name, a 1 or a yes may well mean no event.
_NO_EVENT_NAME = re.compile(r"cens|alive|living|surviv(ed|or|es)|free")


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
        events = [value for value in values if _EVENT.fullmatch(folded(value))]
        is_known = all(v in events or _CENSORED.fullmatch(folded(v)) for v in values)
        is_yes = any(_YES.fullmatch(folded(value)) for value in events)
        if not is_known or is_yes and _NO_EVENT_NAME.search(folded(name)):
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
    return pd.concat([time, is_event], axis=1), note


def is_spelling(given: str, value: str) -> bool:
    is_same_number = to_number(given, ".") == to_number(value, ".")
    return is_same_number or folded(given) == folded(value)


def survival_caution(target: Variable) -> str | None:
    """Point out a status column beside a target that is named like a time."""
    table = target.table
    if target.is_text or not _TIME_NAME.search(folded(target.name)):
        return None
    for at, name in enumerate(table.names):
        if at != target.column and _STATUS_NAME.search(name.lower()):
            if len(set(Variable(table, at).labels()) - {None}) in (2, 3):
                return (
                    f"Caution: {quoted(target.name)} looks like a survival time, yet "
                    "is fitted as a plain number. If some times are censored, add "
                    f"--event {shlex.quote(name)}"
                )
    return None
