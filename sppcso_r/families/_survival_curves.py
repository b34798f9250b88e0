"""The chance of no event up to a time: as a model predicts it, and as it was seen."""

from typing import NamedTuple

import numpy as np

from .._util._types import Floats, Indices
from ._spell_likelihood import SpellLikelihood
from ._spells import SAME_TIME, Spells


class Baseline(NamedTuple):
    """The logarithm of each stratum's cumulative hazard, at its times of events."""

    times: Floats
    log_hazard: Floats
    strata: Indices

    @classmethod
    def of(cls, y: Floats, weights: Floats, eta: Floats) -> "Baseline":
        """What R's survfit gives for an Efron fit."""
        loss = SpellLikelihood(y, weights)
        spells, steps = loss.spells, np.full(len(loss.spells.times), -np.inf)
        np.logaddexp.at(steps, spells.slot, np.log(loss.deaths) - loss.log_at_risk(eta))
        parts = np.split(steps, np.flatnonzero(np.diff(spells.strata)) + 1)
        total = np.concatenate([np.logaddexp.accumulate(part) for part in parts])
        return cls(spells.times, total, spells.strata)

    def survival(self, eta: Floats, strata: Indices, times: Floats) -> Floats:
        """A row for each eta, and a column for each time."""
        logs = np.empty((len(eta), len(times)))
        for stratum in np.unique(strata):
            own = self.strata == stratum
            steps = self.times[own].searchsorted(times * (1 + SAME_TIME), "right")
            logs[strata == stratum] = np.append(-np.inf, self.log_hazard[own])[steps]
        with np.errstate(over="ignore"):
            chances: Floats = np.exp(-np.exp(eta[:, None] + logs))
        return chances

    def median(self, eta: Floats, strata: Indices) -> Floats:
        """When each curve first reaches a half; NaN if it never does."""
        medians = np.empty(len(eta))
        for stratum in np.unique(strata):
            own, rows = self.strata == stratum, strata == stratum
            steps = self.log_hazard[own].searchsorted(np.log(np.log(2)) - eta[rows])
            medians[rows] = np.append(self.times[own], np.nan)[steps]
        return medians


class KaplanMeier:
    """The curve of all rows, whatever their strata. `values` begins with its 1."""

    def __init__(self, y: Floats, weights: Floats) -> None:
        self.spells = Spells(y[:, :3])
        (self._events,), (self.at_risk,) = self.spells.counts(weights)
        kept = np.maximum(1 - self._events / self.at_risk, 0)
        self.values = np.append(1, kept.cumprod())

    def at(self, time: float) -> float:
        return float(self.values[self._steps(time)])

    def interval(self, time: float) -> Floats:
        """Greenwood's, of 95%, on the log-log scale. A weight counts as rows."""
        value, steps = self.at(time), self._steps(time)
        if not 1e-12 < value < 1:
            return np.full(2, np.nan)
        events, at_risk = self._events[:steps], self.at_risk[:steps]
        se = np.sqrt(np.sum(events / at_risk / (at_risk - events))) / np.log(value)
        ends: Floats = value ** np.exp(np.array([-1.96, 1.96]) * se)
        return ends

    def _steps(self, time: float) -> int:
        return int(self.spells.times.searchsorted(time * (1 + SAME_TIME), "right"))
