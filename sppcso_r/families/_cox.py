"""Right-censored survival times. `_spells.py` has the layout of y."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats
from scipy.sparse.csgraph import connected_components

from .._util._errors import Refusal
from .._util._types import Floats, Indices, Mask
from ._cohort import Cohort, Statistic, bins_of, middle_ranks
from ._family import Family, Response
from ._measures import Measure, ScoredRows
from ._partial_likelihood import PartialLikelihood
from ._spell_likelihood import SpellLikelihood
from ._spells import Spells, entries_of, strata_of
from ._survival_curves import Baseline, KaplanMeier
from ._survival_scores import (
    auc_at,
    brier_at,
    concordance,
    concordances,
    known_to_survive,
)
from ._survival_tests import log_rank, proportional_hazards
from ._survival_times import read_times, stratum_names


def _likelihood(y: Floats, weights: Floats) -> PartialLikelihood | SpellLikelihood:
    if y.shape[1] == 2:
        return PartialLikelihood(y, weights)
    return SpellLikelihood(y, weights)


def _deviances(rows: ScoredRows, etas: Floats) -> Floats:
    """What the test rows add to the deviance (Verweij and van Houwelingen)."""
    y, weights, n_test = rows
    whole, train = (
        weights[at:].sum()
        * _likelihood(y[at:], weights[at:]).half_deviances(etas[:, at:])
        for at in (0, n_test)
    )
    return np.outer(2 * (whole - train) / weights[:n_test].sum(), np.ones(n_test))


def _concordances(rows: ScoredRows, etas: Floats) -> Floats:
    y, _, n_test = rows
    values = concordances(y[:n_test], etas[:, :n_test], rows.shares)
    return np.outer(values, np.ones(n_test))


class Cox(Family):
    """`strata` holds their names, if there are any."""

    name, description, loss, options = "cox", "survival", PartialLikelihood, ("strata",)
    measures = (
        Measure("deviance", "deviance", _deviances),
        Measure("concordance", "Harrell's concordance", _concordances, sign=-1),
    )
    compared = in_cv_results = ("deviance", "concordance")
    scale, ratio = "log hazard", "hazard"
    level_fault = "has no events, or is not at risk together with the other levels"

    def __init__(self, strata: Sequence[str] = ()) -> None:
        self.strata = list(strata)

    @classmethod
    def read(cls, y: Any, weights: Floats | None, **options: Any) -> Response:
        """A stratum is known only if a row with weight has it."""
        y = read_times(y, weights)
        if (strata := options.get("strata")) is None:
            return Response(y, cls())
        labels = stratum_names(strata, len(y))
        names, sizes = np.unique(
            labels if weights is None else labels[weights > 0], return_counts=True
        )
        if sizes.max() == 1:
            raise Refusal("Each row is a stratum of its own, so none can be compared.")
        codes = np.minimum(names.searchsorted(labels), len(names) - 1)
        y = np.column_stack([y[:, :2], entries_of(y), codes])
        return Response(y, cls(names.tolist()))

    @classmethod
    def claims(cls, y: Any) -> bool:
        fields = getattr(getattr(y, "dtype", None), "names", None)
        return bool(fields) or np.shape(y)[1:] in ((2,), (3,))

    def loss_of(
        self, y: Floats, weights: Floats
    ) -> PartialLikelihood | SpellLikelihood:
        return _likelihood(y, weights)

    def absorbed(self, y: Floats) -> Indices | None:
        return strata_of(y) if self.strata else None

    def balanced_on(self, y: Floats) -> Floats:
        return y[:, 1]

    def needed_rows(self, y: Floats) -> dict[str, Mask]:
        return {"The set of events": y[:, 1] == 1}

    def finite_levels(self, y: Floats, codes: Indices, count: int) -> Mask:
        """Two levels can be compared if each is at risk at an event of the other, or if
        a chain of levels makes them so. Of such sets that meet, that with the most
        events counts.
        """
        events, at_risk = Spells(y).counts(np.ones(len(y)), codes, count)
        meets = events @ at_risk.T
        _, weak = connected_components(meets, connection="weak")
        _, strong = connected_components(meets, connection="strong")
        sizes = np.bincount(strong, events.sum(axis=1))[strong]
        order = np.argsort(-sizes, kind="stable")
        leaders = order[np.unique(weak[order], return_index=True)[1]]
        finite: Mask = (strong == strong[leaders][weak]) & (sizes > 0)
        return finite

    def scored_rows(self, train: Indices, test: Indices) -> Indices:
        return np.concatenate([test, train])

    def row_errors(self, y: Floats, eta: Floats, weights: Floats) -> Floats:
        """Each event's term in the partial likelihood of the test rows alone."""
        loss, errors = SpellLikelihood(y, weights, has_turns=False), 0 * eta
        at_risk = loss.log_at_risk(eta) + np.log(weights.sum())
        errors[y[:, 1] == 1] = 2 * (at_risk - eta[y[:, 1] == 1])
        return errors

    def statistics(self, cohort: Cohort) -> list[Statistic]:
        c_index = Statistic(
            "concordance", lambda c: concordance(c.y, c.eta, c.weights), 1
        )
        return [
            c_index,
            self._calibration_slope,
            *(
                Statistic(kind, partial(score_at, time), better, time)
                for time in cohort.survival
                for kind, score_at, better in [
                    ("brier", brier_at, -1),
                    ("auc", auc_at, 1),
                ]
            ),
        ]

    def held_out(self, rows: ScoredRows, eta: Floats) -> Cohort:
        """Splits' models differ in level, so each is centred on its training rows."""
        (y, weights, n_test), strata = rows, strata_of(rows.y)
        test, train = slice(n_test), slice(n_test, None)
        eta = eta - np.average(eta[train], weights=weights[train])
        times = usual_times(y)
        baseline = Baseline.of(y[train], weights[train], eta[train])
        curves = baseline.survival(eta[test], strata[test], times)
        curves[~np.isin(strata[test], strata[train])] = np.nan
        survival = dict(zip(times.tolist(), curves.T))
        ranks = middle_ranks(eta[test])
        return Cohort(y[test], weights[test], eta[test], survival, ranks=ranks)

    def as_given(self, y: Floats) -> Floats:
        """The columns in the order in which users give them, without the strata."""
        return y[:, [2, 0, 1] if np.isfinite(entries_of(y)).all() else [0, 1]]

    def risk_groups(self, ranks: Floats) -> Any:
        names = ["low risk", "middle risk", "high risk"]
        return pd.Categorical.from_codes((3 * ranks).astype(int), names)

    def log_rank(self, cohort: Cohort, groups: Any) -> float:
        return log_rank(cohort.y, cohort.weights, groups.codes.astype(np.intp))

    def fifths(self, cohort: Cohort, time: float) -> Floats:
        """For bins of rows: the predicted and the observed risk, and its interval."""
        chances, table = 1 - cohort.survival[time], []
        for rows in bins_of(chances, 5):
            some = cohort.take(rows)
            weights = some.weights * some.weights.sum() / (some.weights @ some.weights)
            curve = KaplanMeier(some.y, weights)
            if known_to_survive(some.y, time).any() or curve.at(time) < 1e-12:
                observed = 1 - np.append(curve.at(time), curve.interval(time))
                table.append((some.mean(chances[rows]), *observed))
        return np.reshape(table, (-1, 4))

    def hazard_checks(
        self, cohort: Cohort, terms: dict[Any, Floats]
    ) -> list[tuple[Any, float, bool]]:
        """Each term that can be tested: its name, its p-value, and whether it fails."""
        found = proportional_hazards(cohort.y, cohort.weights, list(terms.values()))
        tested = [(name, p) for name, p in zip(terms, found) if not np.isnan(p)]
        return [(name, p, p < 0.05 / len(tested)) for name, p in tested]

    def glmnet_arguments(self, y: Floats) -> dict[str, Any] | None:
        """Only the order of the times matters, and glmnet refuses a time of 0.

        A censored row outlives the events at its time, which glmnet 4 can round away.
        With strata or entry times, it has neither Efron's ties nor compiled code.
        """
        order = 2 * stats.rankdata(y[:, 0], "dense") - y[:, 1]
        return {"y": np.column_stack([order, y[:, 1]])} if y.shape[1] == 2 else None

    def fit_arguments(self, y: Floats, estimator: Any) -> tuple[Any, dict[str, Any]]:
        """scikit-survival's form, which this package takes too."""
        fields = {"event": y[:, 1] == 1, "entry": entries_of(y), "time": y[:, 0]}
        if np.isinf(fields["entry"]).any():
            del fields["entry"]
        records = np.empty(len(y), [(name, v.dtype) for name, v in fields.items()])
        for name, values in fields.items():
            records[name] = values
        if not self.strata:
            return records, {}
        return records, {"strata": np.array(self.strata, object)[strata_of(y)]}


def usual_times(y: Floats) -> Floats:
    """A round time by which about half the events have come, if a row outlives it."""
    time = float(f"{np.median(y[y[:, 1] == 1, 0]):.2g}")
    return np.array([time] * bool(known_to_survive(y, time).any()))
