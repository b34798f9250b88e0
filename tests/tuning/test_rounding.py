"""The last digit of the data, like the processor's rounding, chooses no model."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from r_helpers import small_data

from sppcso_r import SPPCSOCV
from sppcso_r.baselines import GSACECV, MCPCV, SCADCV, LogisticMCPCV, MnetCV


def assert_one_model(model, X, y, repeats):
    noise = 1e-15 * np.random.default_rng(0).normal(size=(repeats, *X.shape))
    right = model.fit(X, y).coef_, model.best_params_
    for digits in noise:
        assert model.fit(X * (1 + digits), y).best_params_ == pytest.approx(right[1])
        assert_allclose(model.coef_, right[0], atol=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("kind", [MCPCV, SCADCV, MnetCV, GSACECV, LogisticMCPCV])
def test_a_concave_path_finds_the_same_minimum(kind):
    X, y = small_data()
    y = y > y.median() if kind is LogisticMCPCV else y
    assert_one_model(kind(cv=3), X, y, 8 if kind is MCPCV else 3)


@pytest.mark.slow
@pytest.mark.parametrize("search", ["adaptive", "grid"])
def test_thetas_that_tie_have_a_fixed_winner(search):
    """A single selected column has the eigenvalue 1, where theta has no effect."""
    rng = np.random.default_rng(0)
    X = rng.normal(size=(30, 1))
    y = X[:, 0] + rng.normal(size=30)
    model = SPPCSOCV(cutoffs=0.001, search=search)
    assert_one_model(model, X, y, 5)
