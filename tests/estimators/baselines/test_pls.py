"""PLSCV against scikit-learn's PLS, fitted once for each number of components."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles import correlated_data, standardized
from scipy.linalg import hadamard
from sklearn.cross_decomposition import PLSRegression
from sklearn.model_selection import KFold, cross_val_predict

from sppcso_r import GridEdgeWarning, load
from sppcso_r.baselines import PLSCV
from sppcso_r.plots import plot_cv

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")

X, Y = correlated_data(0, 40, 12)


@pytest.mark.filterwarnings("ignore::sppcso_r.GridEdgeWarning")
@pytest.mark.parametrize("p", [12, 60])
def test_each_count_is_scikit_learns_fit(p):
    X, y = correlated_data(0, 40, p)
    model = PLSCV(1 / np.arange(1, 13), KFold(4), "1se").fit(X, y)
    residuals = [
        y - cross_val_predict(PLSRegression(count), X, y, cv=KFold(4)).ravel()
        for count in range(1, 13)
    ]
    assert_allclose(model.cv_results_.mean_mse, np.mean(np.square(residuals), axis=1))
    assert_allclose(model.cv_residuals_, residuals[model.n_components_ - 1])
    peer = PLSRegression(model.n_components_).fit(X, y)
    assert_allclose(model.predict(X), peer.predict(X).ravel())
    assert model.n_components_ <= model.cv_results_.mean_mse.idxmin() + 1


def test_without_an_intercept_it_is_least_squares_on_the_krylov_space():
    standard, y, scale = standardized(X, Y, intercept=False)
    gram, first = standard.T @ standard / 40, standard.T @ y
    space = np.column_stack([first, gram @ first, gram @ gram @ first])
    expected = space @ np.linalg.lstsq(standard @ space, y, rcond=None)[0]
    model = PLSCV.fixed(1 / 3, fit_intercept=False).fit(X, Y)
    assert_allclose(model.coef_ * scale, expected, rtol=1e-7)


@pytest.mark.parametrize(
    "X", [np.tile(X[:32, :3], 4), hadamard(32)[:, 1:9] * 1.0, np.ones((32, 3))]
)
def test_more_components_than_the_data_have_give_least_squares(X):
    columns = np.column_stack([np.ones(32), X])
    expected = columns @ np.linalg.lstsq(columns, Y[:32], rcond=1e-10)[0]
    assert_allclose(PLSCV.fixed(1 / 30).fit(X, Y[:32]).predict(X), expected)


def test_a_limit_that_binds_is_named():
    with pytest.warns(GridEdgeWarning, match="max_components=2"):
        assert PLSCV(max_components=2).fit(X, Y).n_components_ == 2
    with pytest.raises(ValueError, match="max_components"):
        PLSCV(max_components=0).fit(X, Y)


def test_a_saved_model_keeps_its_components_intervals_and_curve(tmp_path):
    model = PLSCV().fit(X, Y)
    model.save(tmp_path / "model.json")
    loaded = load(tmp_path / "model.json")
    assert loaded.n_components_ == model.n_components_ > 1
    assert_allclose(loaded.predict_interval(X), model.predict_interval(X))
    curve = plot_cv(loaded).containers[0].lines[0]
    assert_allclose(np.sort(curve.get_ydata()), np.sort(model.cv_results_.mean_mse))
