"""Neither the number of cores nor the room in memory changes a result."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles import correlated_data
from threadpoolctl import threadpool_info

from sppcso_r import SPPCSOCV
from sppcso_r.matrix import _forms, _matrix
from sppcso_r.solver import _batch

pytestmark = pytest.mark.filterwarnings("ignore::sppcso_r.GridEdgeWarning")


@pytest.mark.process
@pytest.mark.parametrize("shape", [(60, 90_000), (300_000, 20)])
def test_blas_threads_over_large_data_change_nothing(shape):
    X, y = correlated_data(0, *shape, rho=0.1)
    one, two = (SPPCSOCV([1, 0.7], 0.9, 1, 2, n_jobs=n).fit(X, y) for n in (1, 2))
    assert_allclose(two.cv_results_, one.cv_results_, rtol=1e-9)
    assert_allclose(two.coef_, one.coef_, atol=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("memory", [1, 20_000, 10**7])
def test_solves_that_share_passes_equal_plain_ones(monkeypatch, memory):
    X, y = correlated_data(0, 30, 80)
    plain = SPPCSOCV().fit(X, y)
    monkeypatch.setattr(_forms, "_COPY_LIMIT", 0)
    monkeypatch.setattr(_matrix, "BLOCK", 0)
    monkeypatch.setattr(_batch, "_MEMORY", (memory, memory))
    assert_allclose(SPPCSOCV().fit(X, y).cv_results_, plain.cv_results_, rtol=1e-8)


@pytest.mark.slow
def test_fits_on_several_threads_agree_and_restore_the_blas_limit():
    data = [correlated_data(seed) for seed in range(4)]
    alone = [SPPCSOCV().fit(X, y).coef_ for X, y in data]
    before = threadpool_info()
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda pair: SPPCSOCV().fit(*pair).coef_, data))
    assert_allclose(np.array(together), alone, atol=1e-12)
    assert threadpool_info() == before
