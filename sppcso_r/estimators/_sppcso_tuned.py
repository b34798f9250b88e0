"""How SPPCSO is tuned, whatever the kind of response."""

import warnings
from dataclasses import KW_ONLY, dataclass
from itertools import product
from typing import Any, TypeVar

from .._util._integers import check_count
from .._util._types import Cutoffs, Numbers, Seed, Splits
from ..inputs._parameters import BELOW_ONE, check_choice
from ..inputs._settings import BACKGROUND, CUTOFF, THETA
from ..matrix._components import why_too_large
from ..matrix._design import Design
from ..methods._method import Method, Settings, TrainingSet
from ..methods.sppcso._sppcso import SPPCSOMethod
from ..methods.sppcso._z_scores import q_values, z_scores
from ..tuning._adaptive import search_adaptively
from ..tuning._background import background_candidates, choose_background
from ..tuning._criterion import Criterion
from ..tuning._curves import Curves
from ..tuning._folds import CrossValidation, Folds
from ..tuning._grid import Grid
from ..tuning._panel import keep_fold_models
from ..tuning._search import search_grid
from ..tuning._tuning import Tuning
from ..tuning._walk import STEPS_PER_DECADE, walk
from ._fitting import TunedEstimator
from ._found import Found, cut_down
from ._sppcso_base import SPPCSOModel

Self = TypeVar("Self", bound="TunedSPPCSO")


@dataclass(repr=False, eq=False)
class TunedSPPCSO(SPPCSOModel, TunedEstimator):
    """SPPCSO, tuned.

    Parameters
    ----------
    lambdas : sequence of floats
        The candidates for lam. By default there are 20 for each factor of ten, down
        from the lam that selects nothing, for as long as the error improves.
    thetas : sequence of floats in (0, 1]
        The candidates for theta. By default they are 0.1, 0.2, ..., 0.9 and 0.99.
    cutoffs : sequence of floats or "gram"
        The candidates for the cutoff. By default they are 1, 0.3, 0.1, 0.03 and 0.003.
        Each goes with every theta; if neither list is given, those below 1 go with 0.99
        alone. The largest whose error is within a standard error of the lowest wins.
    search : {"adaptive", "grid", "walk"}
        Go from coarse to fine, or evaluate every grid point. "walk" takes 6 steps
        for each factor of ten, at the middle cutoff, and tries the rest near its best.
        If a background is tuned, it ends at more columns than half the rows.
    concave : bool, float or sequence of floats in [0, 1)
        The candidates for `concave`, which takes the L1 penalty off large coefficients.
        True is 0 and 1/3. That finds a few strong signals much more exactly.
    background : bool, "auto", float or sequence of floats
        The candidates for a background, which gives every column a small ridge effect.
        True finds two from the data, and takes one if it clearly beats having none.
        "auto" is the same, but goes without where the data are too large. Unless they
        are given, theta is 0.99 and the cutoff 1 beside a background.
    n_lambdas : int
        Fixes the grid at so many values. With `lambda_min_ratio` alone, it is 100.
    lambda_min_ratio : float in (0, 1)
        Fixes the grid's smallest lam over its largest. With `n_lambdas` alone, 0.001.
    max_features : int
        Keep a panel of at most so many columns, beside the covariates: those that best
        imitate the tuned model. A model that is so small already is left as it is.

    Attributes
    ----------
    z_scores_, q_values_ : ndarrays of shape (p,)
        How far each column stands out from noise; NaN if it cannot be selected. Of the
        selected with q of 0.1 or less, about a tenth at most are there by chance. That
        is approximate, and a column that only follows a true one is not chance.
    panel_errors_ : DataFrame
        With `max_features`, the out-of-fold error at each `n_features`, to a little
        beyond it. The settings and `cv_results_` are those of the imitated model.
    """

    lambdas: Numbers | None = None
    thetas: Numbers | None = None
    cutoffs: Cutoffs | None = None
    cv: Splits = 5
    rule: str = "min"
    search: str = "adaptive"
    fit_intercept: bool = True
    solver: str = "auto"
    n_jobs: int | None = None
    random_state: Seed = 0
    progress: bool = False
    _: KW_ONLY
    n_lambdas: int | None = None
    lambda_min_ratio: float | None = None
    max_features: int | None = None

    _usual_seconds = 0.3

    @classmethod
    def auto(cls: type[Self], **overrides: Any) -> Self:
        """The tuning that we recommend, for few strong signals or many weak ones.

        It tunes `concave` and the `background`, and the five cutoffs at theta 0.99. Any
        argument of the class may be given by name, and replaces that value.
        """
        own = {"thetas": 0.99, "search": "walk", "concave": True, "background": "auto"}
        arguments: dict[str, Any] = {**own, **overrides}
        return cls(**arguments)

    def _method(self, design: Design) -> SPPCSOMethod:
        """The method without a background, or else at the first one that is given."""
        check_choice("search", self.search, ("adaptive", "grid", "walk"))
        if self.max_features is not None:
            check_count("max_features", self.max_features)
        given = self._given_backgrounds()
        if any(given) or not given and not isinstance(self.background, str):
            self._check_size(design)
        if self.cv is False and len(given) != 1:
            raise ValueError("Without tuning, give one value of background.")
        return self._method_of(self._candidates(given[0] if given else 0.0), design)

    def _given_backgrounds(self) -> list[float]:
        """There are none if they are to be found from the data."""
        is_auto = isinstance(self.background, str) and self.background == "auto"
        return BACKGROUND.several(True if is_auto else self.background)

    def _candidates(self, h: float) -> list[Settings]:
        usual: Any = ([0.99], [1.0]) if h else (THETA.candidates, CUTOFF.candidates)
        thetas = usual[0] if self.thetas is None else self.thetas
        cutoffs = usual[1] if self.cutoffs is None else self.cutoffs
        is_default = self.thetas is None and self.cutoffs is None
        plain = [
            Settings(theta=theta, cutoff=cutoff)
            for cutoff in CUTOFF.several(cutoffs, "cutoffs")
            for theta in THETA.several(thetas, "thetas")
            if not is_default or cutoff == 1 or theta == THETA.candidates[-1]
        ]
        stages = [setting for setting in self._settings if setting is not BACKGROUND]
        further = {s.name: s.several(vars(self)[s.name]) for s in stages}
        further = {name: values for name, values in further.items() if any(values)}
        if h and self.search == "walk" and not self._family_type.loss.is_quadratic:
            # With a background, the concave passes make a likelihood far too sure.
            further = {name: values[:1] for name, values in further.items()}
        if self._given_backgrounds() != [0]:
            further["background"] = [h]
        return [
            Settings(settings, **dict(zip(further, values)))
            for settings, *values in product(plain, *further.values())
        ]

    def _grid(self, method: Method, whole: TrainingSet) -> Grid:
        count, ratio = self.n_lambdas, self.lambda_min_ratio
        if self.lambdas is not None:
            return super()._grid(method, whole)
        if count is None and ratio is None:
            decade = STEPS_PER_DECADE if self.search == "walk" else 0
            return Grid.default(method, whole, decade)
        return Grid.spaced(
            method,
            whole,
            check_count("n_lambdas", 100 if count is None else count),
            BELOW_ONE.one("lambda_min_ratio", 0.001 if ratio is None else ratio),
        )

    def _tune(
        self, method: Method, cv: CrossValidation, criterion: Criterion
    ) -> tuple[Tuning, list[Tuning]]:
        """Each background has a search of its own, on the same folds."""
        if not (backgrounds := self._given_backgrounds()):
            if reason := why_too_large(cv.whole.design):
                text = f"The tuning goes without a background: {reason}."
                warnings.warn(text, stacklevel=4)
            backgrounds = [0.0, *([] if reason else background_candidates(cv))]
        has_any = any(backgrounds)
        tunings = [self._search(h, cv, criterion, has_any) for h in backgrounds]
        chosen = choose_background(tunings)
        if self.max_features:
            keep_fold_models(chosen, cv)
        return chosen, tunings

    def _search(
        self, h: float, cv: CrossValidation, criterion: Criterion, stays_sparse: bool
    ) -> Tuning:
        method = self._method_of(self._candidates(h), cv.whole.design)
        grid = self._grid(method, whole := method.prepare(cv.whole))
        folds = Folds(method, cv, criterion.measure)
        if h and self.lambdas is None:  # so that the background alone is a candidate
            grid = grid.from_top(folds.lambda_max)
        if (walks := self.search == "walk" and grid.decade) and stays_sparse:
            grid = grid._replace(most_columns=whole.design.n / 2, has_bottom=True)
        # The paper's cutoff stands, unless the data show that a smaller one is better.
        has_stages = method.plain_candidates != method.candidates
        criterion = criterion._replace(preferred=method.cutoffs(), is_paired=has_stages)
        curves = Curves(grid, folds)
        if self.search == "adaptive":
            search_adaptively(curves, criterion, method.plain_candidates)
        elif walks:
            walk(curves, curves.matching(method.lead()))
        else:
            search_grid(curves)
        return Tuning(whole, curves, criterion)

    def _finished(self, found: Found) -> Found:
        """Cut the model down to a panel, if it must be, and rate every column."""
        kept = cut_down(found, int(self.max_features)) if self.max_features else found
        if not kept.tuning:
            return kept
        fit, is_whole = kept.fit, kept.fit.solution is found.fit.solution
        settings = kept.settings if is_whole else Settings()
        z = z_scores(kept.design, fit.solution, settings, kept.tuning.held_out)
        learnt = {**fit.learnt, "z_scores": z, "q_values": q_values(z)}
        return kept._replace(fit=fit._replace(learnt=learnt))
