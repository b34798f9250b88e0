"""The routines for large arrays give what NumPy gives directly."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from oracles import correlated_data, standardized

from sppcso_r.core._standardize import moments
from sppcso_r.families._gaussian import Gaussian
from sppcso_r.matrix import _moments, _storage
from sppcso_r.matrix._design import Design, Regression
from sppcso_r.matrix._forms import matrix_for
from sppcso_r.matrix._storage import DenseStorage
from sppcso_r.matrix._working_set import WorkingSet

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr(_storage, "BLOCK", 60)
    monkeypatch.setattr(_storage, "BLOCK", 4000)
    monkeypatch.setattr(_moments, "BLOCK", 60)


def matrix_of(X, y):
    n, p = X.shape
    plain = Gaussian(), True, None, np.empty((n, 0)), np.ones(p)
    return matrix_for(Design(Regression(DenseStorage(X), y, *plain)))


def awkward_columns(n):
    noise, steps = np.random.default_rng(0).standard_normal(n), np.arange(n)
    return np.column_stack(
        [
            *(noise * size for size in (1, 1e-300, 1e-160, 1e-90, 1e90, 1e160, 1e307)),
            *(noise + shift for shift in (1e4, 1e9, 1e12)),
            *(np.full(n, value) for value in (0, 0.1, 1e308)),
            np.where(steps % 2, 0.3, 0.1 + 0.2),  # constant but for rounding
            np.where(steps % 7, noise, np.nan),
            np.where(steps == 1, 1e9, noise),
            steps == 1,
            np.sort(noise),
        ]
    )


@pytest.mark.parametrize("centre", [True, False])
@pytest.mark.parametrize("order", "CF")
def test_moments_in_one_pass_equal_careful_ones(small_blocks, order, centre):
    X, rows = np.asarray(awkward_columns(500), order=order), np.arange(1, 400)
    weights, basis = np.ones(399), np.empty((399, 0))
    expected_mean, expected_scale = moments(X[rows], weights, centre)
    found = _moments.column_moments(DenseStorage(X), rows, weights, basis, centre)
    mean, scale, _ = found
    assert_allclose(scale, expected_scale, rtol=1e-13)
    slack = 1e-14 * expected_scale + 1e-15 * np.abs(expected_mean)
    assert (np.abs(mean - expected_mean) <= slack).all()
    assert_array_equal(X, awkward_columns(500))


@pytest.mark.parametrize("shape", [(300, 7), (41, 10), (9, 1), (70, 1), (20, 90)])
@pytest.mark.parametrize("order", "CF")
def test_blocks_keep_every_inner_product(small_blocks, shape, order):
    rng = np.random.default_rng(0)
    X = np.asarray(rng.normal(3, 2, shape), order=order)
    y = rng.normal(size=len(X))
    Z, centred = standardized(X, y)[:2]
    matrix = matrix_of(X, y)
    taken = matrix.columns(np.arange(X.shape[1]))
    assert_allclose(taken @ taken.T, Z.T @ Z / len(y), atol=1e-13)
    assert_allclose(taken @ matrix.y, centred @ Z / len(y), atol=1e-13)
    assert matrix.lambda_max == pytest.approx(np.abs(centred @ Z).max() / len(y))


@given(st.integers(0, 999), st.integers(0, 40), st.integers(0, 60), st.booleans())
def test_a_block_is_indexing(seed, n_rows, n_columns, by_column):
    rng = np.random.default_rng(seed)
    X = np.asarray(rng.random((40, 60)), order="F" if by_column else "C")
    rows, columns = rng.integers(0, 40, n_rows), rng.integers(0, 60, n_columns)
    assert_array_equal(DenseStorage(X).block(rows, columns), X[np.ix_(rows, columns)])
    assert_array_equal(
        DenseStorage(X).block(rows, slice(5, n_columns)), X[rows, 5:n_columns]
    )


@given(st.integers(0, 999), st.lists(st.integers(0, 60), min_size=1, max_size=8))
def test_a_working_set_answers_alike_whatever_it_held(seed, sizes):
    X, y = correlated_data(seed, 20, 150)
    Z, centred = standardized(X, y)[0] / np.sqrt(20), (y - y.mean()) / np.sqrt(20)
    working, rng = WorkingSet(matrix_of(X, y)), np.random.default_rng(seed)
    for size in sizes:
        wanted, values = rng.permutation(150)[:size], rng.normal(size=size)
        chosen = Z[:, wanted]
        assert_allclose(working.combine(wanted, values), chosen @ values, atol=1e-12)
        assert_allclose(working.gram(wanted), chosen.T @ chosen, atol=1e-13)
        assert_array_equal(working.gram(wanted, 3), working.gram(wanted)[3:])
        assert_allclose(working.correlate(wanted, y), y @ chosen, atol=1e-12)
        assert_allclose(working.xty(wanted), centred @ chosen, atol=1e-12)


@given(st.integers(0, 5000), st.integers(1, 10**7), st.integers(1, 9))
def test_blocks_cover_every_item_once(count, width, least):
    parts = [range(count)[part] for part in _storage.blocks(count, width, least)]
    assert all(parts)
    assert [item for part in parts for item in part] == list(range(count))


def test_duplicates_are_found_among_columns_that_are_close_by_chance():
    rng = np.random.default_rng(0)
    X, y = rng.standard_normal((12, 100_000)), rng.standard_normal(12)
    X[:, 50_000:50_100] = 7 - 3 * X[:, :100]
    copies = matrix_of(X, y).duplicates.copies()
    assert_array_equal(np.sort(copies), np.arange(50_000, 50_100))


@pytest.mark.parametrize("blocks", [2, 6, 10])
def test_rows_compressed_in_blocks_keep_the_inner_products(monkeypatch, blocks):
    monkeypatch.setattr(_storage, "BLOCK", 1)
    X, y = correlated_data(0, 8 * 5 * blocks, 5)
    matrix = matrix_of(X, y)
    rows = matrix.columns(np.arange(5))
    assert_allclose(rows @ rows.T, np.corrcoef(X.T), atol=1e-13)
    assert_allclose(rows @ matrix.y, np.corrcoef(X.T, y)[5, :5] * y.std(), atol=1e-12)
