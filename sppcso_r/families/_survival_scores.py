"""How well risks and survival curves agree with times that may be censored."""

from typing import Any

import numpy as np

from .._util._types import Floats, Indices, Mask
from ._binomial import auc
from ._cohort import Cohort
from ._spells import SAME_TIME, Spells, entries_of
from ._survival_curves import KaplanMeier

_FEW_PAIRS = 30_000  # of an event and a row, up to which comparing them all is quicker


def concordance(y: Floats, risks: Floats, weights: Floats) -> float:
    """Harrell's C, as survival::concordance gives it; NaN if no pair has an order."""
    return float(concordances(y, risks[None], weights)[0])


def concordances(y: Floats, etas: Floats, weights: Floats) -> Floats:
    """The same for each row of etas.

    An event is paired with each row that is at risk in its slot, and outlives it.
    """
    spells = Spells(y)
    outlived, events = spells.end - y[:, 1].astype(int), spells.events

    def of_few(eta: Floats) -> Any:
        return (np.vdot(pairs, np.sign(eta[events, None] - eta)) + total) / 2, total

    def of_many(eta: Floats) -> Any:
        ranks = np.unique(eta, return_inverse=True)[1] + 1
        counts = _beyond(outlived, spells, ranks, weights)
        if spells.first.any():
            counts -= _beyond(spells.first, spells, ranks, weights)
        return counts @ weights[events]

    if is_small := len(events) * len(y) <= _FEW_PAIRS:
        slots = spells.slot[:, None]
        pairs = (
            np.outer(weights[events], weights)
            * (spells.first <= slots)
            * (slots < outlived)
        )
        total = pairs.sum()
    lower, totals = np.transpose(list(map(of_few if is_small else of_many, etas)))
    shares: Floats = lower / np.where(
        totals > 1e-12 * weights.max() ** 2, totals, np.nan
    )
    return shares


def _beyond(limits: Indices, spells: Spells, ranks: Indices, weights: Floats) -> Floats:
    """For each event, take the rows whose limit is beyond its slot. Return the weight
    of those of a lower rank, in which a tie counts half, and the weight of them all.
    """
    by_limit, n = np.argsort(-limits), len(ranks) + 1
    count = np.searchsorted(-limits[by_limit], -spells.slot)
    own, ranks, weights = ranks[spells.events], ranks[by_limit], weights[by_limit]
    lower = np.zeros(len(own))
    # Those rows are a few runs whose lengths are powers of two, each sorted by rank.
    for bit in range(n.bit_length()):
        keys = (np.arange(len(ranks)) >> bit) * n + ranks
        order = keys.argsort()
        keys, sums = keys[order], np.append(0, weights[order].cumsum())
        run = ((count >> bit) - 1) * n
        start, below, through = sums[keys.searchsorted([run, run + own, run + own + 1])]
        lower += ((count >> bit) & 1) * ((below + through) / 2 - start)
    return np.array([lower, np.append(0, weights.cumsum())[count]])


def known_to_survive(y: Floats, time: float) -> Mask:
    """The rows that are seen to be without an event at this time."""
    limits = np.where(y[:, 1] == 1, 1 + SAME_TIME, 1 - SAME_TIME) * time
    seen: Mask = (y[:, 0] > limits) & (entries_of(y) <= time)
    return seen


def brier_at(time: float, new: Cohort) -> float:
    had_event, shares = _outcomes_at(time, new)
    return float(shares @ (1 - had_event - new.survival[time]) ** 2)


def auc_at(time: float, new: Cohort) -> float:
    """The chance that an event by then had a higher predicted risk than a survivor."""
    had_event, shares = _outcomes_at(time, new)
    return auc(had_event, -new.survival[time], shares)


def _outcomes_at(time: float, new: Cohort) -> tuple[Floats, Floats]:
    """Which rows had an event by then, and the share of all that each stands for.

    The events share the falls of the Kaplan-Meier curve, and the survivors its height.
    That weights each by the inverse of its chance to be seen, as Graf and others do.
    """
    y, weights = new.y, new.weights
    curve, survivors = KaplanMeier(y, weights), weights * known_to_survive(y, time)
    had_event = y[:, 1] * (y[:, 0] <= time * (1 + SAME_TIME))
    if not survivors.any():
        return had_event, np.full(len(y), np.nan)
    shares, (events, slot) = np.zeros(len(y)), (curve.spells.events, curve.spells.slot)
    shares[events] = weights[events] * curve.values[slot] / curve.at_risk[slot]
    return had_event, had_event * shares + curve.at(time) * survivors / survivors.sum()
