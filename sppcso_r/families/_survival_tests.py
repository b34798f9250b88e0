"""The log-rank test, and the test of proportional hazards. Weights get a mean of 1."""

from collections.abc import Sequence

import numpy as np
from scipy import stats

from .._util._types import Floats, Indices
from ._spell_likelihood import SpellLikelihood
from ._spells import Spells
from ._survival_curves import KaplanMeier

_LEAST_INFORMATION = 1e-7  # for each row, of a standardized column


def log_rank(y: Floats, weights: Floats, groups: Indices) -> float:
    """The p-value of R's survdiff, for groups that are numbered from 0."""
    counts = Spells(y).counts(weights / weights.mean(), groups, int(groups.max()) + 1)
    events, at_risk = (values.sum(axis=0) for values in counts)
    shares = counts[1] / at_risk
    ties = np.clip((at_risk - events) / np.maximum(at_risk - 1, 1e-9), 0, 1)
    variance = np.diag(shares @ (events * ties)) - (shares * events * ties) @ shares.T
    return _score_test(counts[0].sum(axis=1) - shares @ events, variance, len(y))


def proportional_hazards(
    y: Floats, weights: Floats, terms: Sequence[Floats]
) -> list[float]:
    """The p-values of R's cox.zph, for a model of these terms. Each has some columns.

    It tests whether a term's effect changes with time, on the Kaplan-Meier scale.
    """
    loss, X = SpellLikelihood(y, weights), np.hstack(terms)
    X = (X - X.mean(axis=0)) / np.where(np.ptp(X, axis=0), X.std(axis=0), np.inf)
    sets = loss.risk_shares(X @ loss.minimize(X, tolerance=1e-12))[0]
    curve, events, means = KaplanMeier(y, np.ones(len(y))), y[:, 1] == 1, sets.means(X)
    clock = 1 - curve.values[curve.spells.slot]
    clock -= clock.mean()

    def information(power: int) -> Floats:
        deaths = len(y) * loss.deaths * clock**power
        square: Floats = (X.T * sets.spread(deaths)) @ X - (means.T * deaths) @ means
        return square

    observed = (clock * loss.shares[events]) @ X[events]
    scores = len(y) * (observed - (clock * loss.deaths) @ means)
    plain, mixed, changing = map(information, range(3))
    variance = changing - mixed @ np.linalg.pinv(plain, 1e-9, hermitian=True) @ mixed
    ends = np.cumsum([term.shape[1] for term in terms])
    return [
        _score_test(scores[own], variance[np.ix_(own, own)], len(y))
        for own in np.split(np.arange(X.shape[1]), ends[:-1])
    ]


def _score_test(scores: Floats, variance: Floats, n: int) -> float:
    """NaN if the scores cannot vary."""
    sizes, directions = np.linalg.eigh(variance)
    is_real = sizes > _LEAST_INFORMATION * n
    statistic = np.sum((scores @ directions[:, is_real]) ** 2 / sizes[is_real])
    return float(stats.chi2.sf(statistic, is_real.sum()))
