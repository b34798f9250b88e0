"""SPPCSO for a binary response, at given parameters and tuned."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

from ._classifier import Classifier, TunedClassifier
from ._sppcso_base import FixedSPPCSO, TunedSPPCSO


@dataclass(repr=False, eq=False)
class SPPCSOClassifier(Classifier, FixedSPPCSO):
    """SPPCSO with the logistic loss, for a response of two classes.

    This is an extension of the paper's method, and has none of its theory.

    Parameters
    ----------
    lam : float
        The weight of the L1 penalty, as glmnet's ``lambda``. Above 0.5 nothing can be
        selected.
    theta, cutoff, concave, and the other parameters
        As in `SPPCSO`.
    class_weight : "balanced" or mapping by class, optional
        Multiplies the rows' weights.
    positive : label, optional
        The class that is the case. By default it is the second of `classes_`.

    Attributes
    ----------
    classes_ : ndarray of shape (2,)
        The labels, sorted. Without `positive`, a categorical y gives its own order.
    case_ : label
        The class that summaries, plots and the report speak of.
    coef_, intercept_ : ndarray of shape (p,), float
        They give the log odds of the second class, as in scikit-learn. `SPPCSO`'s other
        attributes are here too.
    """

    lam: float = 0.05
    _: KW_ONLY
    class_weight: Any = None
    positive: Any = None


@dataclass(repr=False, eq=False, kw_only=True)
class SPPCSOClassifierCV(TunedClassifier, TunedSPPCSO):
    """`SPPCSOClassifier` with lam, theta and the cutoff chosen by held-out deviance.

    The parameters and attributes are those of `SPPCSOCV`, with `class_weight` and
    `positive` in place of `relax`. A count in `cv` makes stratified folds.

    Attributes
    ----------
    cv_results_ : DataFrame
        A row for each evaluated point, with `mean_deviance` and `se_deviance`, and
        the means over the folds `mean_auc` and `mean_error_rate`.
    """

    class_weight: Any = None
    positive: Any = None
