"""SPPCSO at given parameters, and tuned."""

from dataclasses import dataclass
from typing import Any

from ..inputs._parameters import ZERO_TO_ONE, relax_candidates
from ._regressor import Regressor, TunedRegressor
from ._sppcso_base import PAPER_THETAS, FixedSPPCSO, TunedSPPCSO


@dataclass(repr=False, eq=False, kw_only=True)
class SPPCSO(Regressor, FixedSPPCSO):
    """The single-parametric principal component selection operator of Hu and Yang.

    A Lasso selects columns; their eigenvalues define a penalty Z; a second Lasso, on
    ``[X; Z]``, gives the model. The columns of X are standardized inside.

    Parameters
    ----------
    lam : float
        The weight of the L1 penalty: glmnet's ``lambda``, scikit-learn's ``alpha``.
    theta : float in (0, 1]
        The smaller it is, the more every direction is shrunk.
    cutoff : float or "gram"
        Directions with a smaller eigenvalue of ``X_S'X_S / n`` are shrunk hard.
        1 gives the paper's tables, and ``"gram"`` (1/n) its text.
    fit_intercept : bool
        Without an intercept, the columns are scaled but not centred.
    solver : {"auto", "picasso", "glmnet"}
        ``"auto"`` is picasso, else glmnet with a warning. The answers are the same.
    missing : {"error", "mean"}
        Refuse NaN in X, or put the column's training mean in its place.
    covariates : sequence of column names or positions, optional
        Columns of X to adjust for, such as age or batch. They are always in the model
        and never shrunk. They may hold text or categories.
    unseen : {"error", "average"}
        Refuse to predict a covariate's level that training lacked, or give it the mean
        of the known levels' effects.
    penalty_factor : mapping by column, or sequence of p numbers, optional
        Multiplies lam for each column. 0 makes a covariate, and infinity leaves the
        column out.
    concave : bool or float in [0, 1)
        Three more passes take the L1 penalty off large coefficients, as MCP does with
        gamma = 1 / `concave`. ``True`` is 1/3, and 0 is the paper's estimator.
    relax : float in [0, 1]
        The share of a refit on the selected columns that has no L1 penalty.
    preprocess : str or list of str, optional
        Steps that prepare each raw row, in `fit` and in `predict`: ``"log"``,
        ``"cpm"``, ``"clr"``, ``"snv"``, ``"derivative"`` or ``"derivative2"``.

    Attributes
    ----------
    coef_, intercept_ : ndarray of shape (p,), float
        In the units of the data. `coef_` is 0 for a column of text.
    covariate_coef_ : Series
        The covariates' coefficients, with a row for each level of a column of text.
    support_, lasso_support_ : boolean ndarrays of shape (p,)
        The columns that the model, and its first Lasso, selected.
    selected_min_, selected_max_ : ndarrays
        The training range of each selected column. Far outside it, `predict` warns.
    eigenvalues_, shrinkage_ : ndarrays of shape (q,)
        The first Lasso's eigenvalues, and the share of least squares that each keeps.
    kkt_violation_ : float
        The certificate of all solves. Above 1e-8, `fit` warns.
    solver_ : str
        Such as ``"picasso 2.0.1"``.
    """

    relax: float = 0.0

    def _relaxes(self) -> list[float]:
        return [ZERO_TO_ONE.one("relax", self.relax)]


@dataclass(repr=False, eq=False, kw_only=True)
class SPPCSOCV(TunedRegressor, TunedSPPCSO):
    """SPPCSO with lam, theta and the cutoff chosen by cross-validation.

    It takes the largest cutoff whose best error is within one standard error of the
    best of all: the paper's estimator, unless the data show that it is worse.

    Parameters
    ----------
    lambdas : sequence of floats, optional
        The candidates for lam. By default there are 20 for each factor of ten, down
        from ``max|X'y|/n`` for as long as the error improves.
    thetas, cutoffs : sequences, optional
        Every pair is a candidate. With neither given, they are theta 0.1, 0.2, ...,
        0.9, 0.99 at cutoff 1, and theta 0.99 at cutoffs 0.3, 0.1, 0.03 and 0.003.
    cv : int, splitter, index pairs, or a fold label for each row
        The folds, or their number.
    rule : {"min", "1se"}
        The best lam, or the largest within one standard error of it.
    search : {"adaptive", "grid"}
        Go from coarse to fine, or evaluate every grid point.
    fit_intercept, solver, missing, covariates, unseen, penalty_factor, preprocess
        As in `SPPCSO`. Each fold learns means and adjustments from its own rows.
    concave : bool, float or sequence of floats
        ``True`` also tunes `SPPCSO`'s `concave`, over 0 and 1/3. That finds few strong
        signals much more exactly, and is the tuning to try first.
    relax : bool, float or sequence of floats
        ``True`` also tunes `SPPCSO`'s `relax`, over 0, 0.5 and 1. That gives a much
        sparser model.
    n_jobs : int, optional
        The number of cores. The result does not depend on it.
    random_state : int, RandomState or None
        Shuffles the rows when `cv` is a count.
    progress : bool
        Show the progress on standard error.
    n_lambdas, lambda_min_ratio : int and float, optional
        Giving either one fixes the grid. It then has `n_lambdas` values (100), down to
        `lambda_min_ratio` (0.001) times the largest.

    Attributes
    ----------
    lam_, theta_, cutoff_, concave_, relax_ : float
        The chosen parameters. All of `SPPCSO`'s attributes are here too.
    cv_results_ : DataFrame
        A row for each evaluated point; `best_index_` is the chosen one's.
    cv_residuals_ : ndarray
        The out-of-fold residuals at the chosen point, for `predict_interval`.
    lam_min_, lam_1se_ : float
        What each rule chooses.
    at_edge_ : bool
        Whether the lowest error is at the largest or the smallest lam tried.
    """

    relax: Any = False

    @classmethod
    def paper(cls, **overrides: Any) -> "SPPCSOCV":
        """The paper's tuning: ten thetas, cutoff 1, 100 lambdas, every grid point.

        Any argument of `SPPCSOCV` may be given by name, and replaces the paper's value.
        """
        protocol: dict[str, Any] = {
            "thetas": PAPER_THETAS,
            "cutoffs": (1.0,),
            "search": "grid",
            "n_lambdas": 100,
            "lambda_min_ratio": 0.01,
        }
        return cls(**{**protocol, **overrides})

    def _relaxes(self) -> list[float]:
        return relax_candidates(self.relax)
