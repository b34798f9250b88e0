"""The adaptive search against the whole grid."""

import pytest
from numpy.testing import assert_allclose
from oracles import correlated_data, family_data

from sppcso_r import SPPCSOCV
from sppcso_r.estimators._registry import ESTIMATORS, FAMILIES

pytestmark = pytest.mark.slow


def check_search(model, X, y, error):
    few, every = (
        model.set_params(search=search)
        .fit(X, y)
        .cv_results_.assign(is_best=lambda table: table.index == model.best_index_)
        for search in ("adaptive", "grid")
    )
    picks = [table[error][table.is_best].item() for table in (few, every)]
    assert picks[0] == pytest.approx(picks[1], rel=0.01)
    assert len(few) < len(every) / 2
    both = few.merge(every, on=list(model.best_params_))
    assert len(both) > len(few) / 2
    assert_allclose(both[f"{error}_x"], both[f"{error}_y"])


@pytest.mark.parametrize(
    "seed, stages",
    [(0, {}), (1, {}), (2, {}), (3, {"concave": True}), (4, {"relax": True})],
)
def test_it_finds_the_grids_pick_with_fewer_points(seed, stages):
    check_search(SPPCSOCV(**stages), *correlated_data(seed, 60, 30), "mean_mse")


@pytest.mark.parametrize("concave", [False, True])
@pytest.mark.parametrize("family", ["binomial", "poisson", "cox"])
def test_it_does_so_in_each_family(family, concave):
    tuned = ESTIMATORS[FAMILIES[family]].tuned["SPPCSO"]
    model = tuned(thetas=[0.5, 0.99], cutoffs=[1, 0.1], cv=3, concave=concave)
    check_search(model, *family_data(family), "mean_deviance")
