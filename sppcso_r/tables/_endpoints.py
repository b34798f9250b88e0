"""What the name of a column says about survival times and their status."""

import re

_TIME = re.compile(r"surv|follow|time|days|months|(\b|_)(os|pfs|dfs|rfs|dss)(\b|_)")
_STATUS = re.compile(r"status|event|dead|death|deceased|censor|vital|alive")
_NO_EVENT = re.compile(r"cens|cnsr|alive|living|surviv(ed|or|es)|free")
_LAST_SEEN = re.compile(r"follow|last.?(contact|known|seen|visit|alive)|censor|death")
_UNIT = re.compile(r"day|week|month|year")

_ABBREVIATIONS = {"os", "pfs", "dfs", "rfs", "dss", "pfi", "dfi", "dmfs"}
_ENDPOINTS = _ABBREVIATIONS | set(
    "efs ttp surv survival follow followup vital death relapse recurrence "
    "progression".split()
)
_MEASURES = set("time days weeks months years status event cnsr censored".split())


def is_like_time(name: str) -> bool:
    return bool(_TIME.search(name.lower()))


def is_like_status(name: str) -> bool:
    return bool(_STATUS.search(name.lower()))


def may_mark_no_event(name: str, holds_answers: bool = False) -> bool:
    """Whether a 1 in this column may mean no event; with `holds_answers`, a yes.

    A survival_status of 1 is a death by custom, but one of "yes" could be either.
    """
    name = name.lower()
    is_customary = not holds_answers and re.search("stat|event|dead|death", name)
    return bool(_NO_EVENT.search(name) or "surv" in name and not is_customary)


def could_complete(time: str, other: str) -> bool:
    """Whether `other` may hold the times that `time` lacks, and in the same unit."""
    units = set(_UNIT.findall(f"{time} {other}".lower()))
    return len(units) <= 1 and bool(_LAST_SEEN.search(other.lower()))


def is_endpoint(name: str) -> bool:
    """Whole words only, since EFS and OS9 are genes, and ER_STATUS is a predictor."""
    words = set(re.findall(r"[a-z0-9]+", name.lower()))
    is_abbreviation = name.lower() in _ABBREVIATIONS
    return is_abbreviation or bool(words & _ENDPOINTS and words & _MEASURES)
