"""A small tuning of each family, for the quick tests."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles import family_data

from sppcso_r.estimators._registry import ESTIMATORS, FAMILIES


@pytest.mark.parametrize("family", FAMILIES)
def test_a_tuning_finds_the_signal_and_returns_the_fit_at_its_choice(family):
    fixed, tuned = ESTIMATORS[FAMILIES[family]]
    X, y = family_data(family)
    model = tuned["SPPCSO"](thetas=0.99, cutoffs=[1, 0.1], cv=3).fit(X, y)
    assert np.abs(model.coef_).argmax() == 0 and model.kkt_violation_ <= 1e-8
    assert_allclose(model.coef_, fixed(**model.best_params_).fit(X, y).coef_)


@pytest.mark.parametrize("family", FAMILIES)
def test_an_unfitted_model_has_no_fitted_attribute(family):
    fixed, tuned = ESTIMATORS[FAMILIES[family]]
    for model in (fixed(), *(kind() for kind in tuned.values())):
        names = [n for n in dir(type(model)) if n[0] != "_" and n[-1] == "_"]
        assert names and not [name for name in names if hasattr(model, name)]
