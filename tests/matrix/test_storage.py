"""However X is stored, it is read in place and gives the dense copy's results."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

from sppcso_r import SPPCSO, SPPCSOCV, SPPCSOClassifier
from sppcso_r.matrix import _forms, _moments, _storage
from sppcso_r.r.session._bridge import require

pytestmark = pytest.mark.filterwarnings(
    "error::UserWarning", "ignore::sppcso_r.GridEdgeWarning"
)


def genotypes(seed, n, p, share=0.15):
    rng = np.random.default_rng(seed)
    X = rng.binomial(2, share, (n, p)).astype(np.int8)
    X[:, 4], X[:, 5], X[:, 6] = 0, 2, X[:, 0]
    return X, X[:, :4] @ [3.0, -2, 2, 1] + rng.normal(size=n)


def stored_twice(X):
    half = sparse.csc_matrix(X / 2)
    arrays = np.repeat(half.data, 2), np.repeat(half.indices, 2), 2 * half.indptr
    return sparse.csc_matrix(arrays, X.shape)


KINDS = [
    np.asarray,
    lambda X: np.asfortranarray(X, np.float32),
    sparse.csr_matrix,
    sparse.coo_array,
    lambda X: sparse.csc_array(X, dtype=np.float32),
    stored_twice,
    lambda X: pd.DataFrame(X).astype(pd.SparseDtype(float, 0)),
]


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=6)
@given(
    seed=st.integers(0, 999),
    shape=st.sampled_from([(40, 70), (120, 9)]),
    intercept=st.booleans(),
    binary=st.booleans(),
)
def test_one_fit_equals_the_dense_copys(kind, seed, shape, intercept, binary):
    X, y = genotypes(seed, *shape)
    weights = np.random.default_rng(seed).uniform(0.5, 2, len(y)) * (
        np.arange(len(y)) > 2
    )
    model, y = (SPPCSOClassifier(), y > np.median(y)) if binary else (SPPCSO(), y)
    model.set_params(fit_intercept=intercept, covariates=None if binary else [7])
    expected = model.fit(X.astype(float), y, sample_weight=weights).coef_
    predicted = model._linear_predictor(X.astype(float))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_forms, "_COPY_LIMIT", 0)
        patch.setattr(_moments, "BLOCK", 0)
        patch.setattr(_storage, "_PART", 200)
        model.fit(kind(X), y, sample_weight=weights)
    assert_allclose(model.coef_, expected, atol=1e-8)
    assert_allclose(model._linear_predictor(kind(X)), predicted, atol=1e-8)


@pytest.mark.slow
def test_tuning_with_missing_values_equals_the_dense_copys(monkeypatch):
    X, y = genotypes(0, 40, 70)
    X = np.where(np.random.default_rng(0).random(X.shape) < 0.02, np.nan, X)
    expected = SPPCSOCV(missing="mean").fit(X, y).cv_results_
    monkeypatch.setattr(_forms, "_COPY_LIMIT", 0)
    monkeypatch.setattr(_moments, "BLOCK", 0)
    found = SPPCSOCV(missing="mean").fit(sparse.csr_matrix(X), y).cv_results_
    assert_allclose(found, expected, rtol=1e-8)
    column, row = np.argwhere(np.isnan(X.T))[0]
    with pytest.raises(ValueError, match=f"row {row}, column {column},"):
        SPPCSO().fit(sparse.csr_matrix(X), y)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["int8", "float32", "mapped", "sparse", "frame"])
def test_no_dense_float64_copy_is_made(tmp_path, kind):
    X, y = genotypes(0, 1000, 15_000, 0.01)
    model = SPPCSO(0.2)
    expected = model.fit(X.astype(float), y).predict(X)
    if kind == "mapped":
        np.save(tmp_path / "X.npy", X)
        X = np.load(tmp_path / "X.npy", mmap_mode="r")[:, :-1]
    elif kind == "frame":
        X = pd.DataFrame(X).add_prefix("rs").assign(site=["a", "b"] * 500)
        model.set_params(covariates="site")
    else:
        X = sparse.csr_matrix(X) if kind == "sparse" else X.astype(kind)
    tracemalloc.start()
    try:
        found = model.fit(X, y).predict(X)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 0.6 * 8 * 1000 * 15_000
    assert_allclose(found, expected, atol=0.3 if kind == "frame" else 1e-8)


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("p", [12, 9000])
def test_row_totals_count_as_constant_and_a_large_offset_does_not(dtype, p):
    rng = np.random.default_rng(0)
    amounts = rng.gamma(2, size=(40, p)).astype(dtype)
    shares = amounts / amounts.sum(axis=1, keepdims=True)
    total, signal = shares.sum(axis=1), rng.normal(size=40)
    assert total.std() > 0
    y = 5 * signal + np.sign(total - total.mean())
    X = pd.DataFrame(shares).add_prefix("x").assign(total=total, time=1.7e9 + signal)
    model = SPPCSO(0.05, cutoff=0.01).fit(X, y)
    assert model.coef_[-2] == 0 and model.coef_[-1] == pytest.approx(5, abs=1)


def test_a_dgcmatrix_keeps_its_names():
    require("Matrix")
    from rpy2.rinterface import evalr

    from sppcso_r.r._objects import from_r

    matrix = evalr(
        """Matrix::sparseMatrix(i = 1:60 %% 20 + 1, j = 1:60 %% 7 + 1, x = sin(1:60),
        dimnames = list(paste0("cell", 1:20), paste0("gene", 1:7)))"""
    )
    dense = from_r(matrix)
    assert sparse.issparse(from_r(matrix, keep_sparse=True))
    y = dense.gene2 - dense.gene5
    model = SPPCSO(covariates="gene1").fit(matrix, y)
    assert_allclose(
        model.predict(matrix), SPPCSO(covariates=0).fit(dense, y).predict(dense)
    )
    assert set(model.summary().index) >= {"gene2", "gene5"}
    assert_array_equal(model.transform(matrix), model.transform(dense))
    with pytest.raises(ValueError, match="different orders"):
        model.fit(matrix, y[::-1])
