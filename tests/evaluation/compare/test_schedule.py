"""The order of a comparison, its time limit, its progress line and Ctrl-C."""

import os
import sys
import tempfile
import time
from types import SimpleNamespace

import numpy as np
import pytest
from pandas.testing import assert_frame_equal
from sklearn.linear_model import LinearRegression

from sppcso_r import SPPCSO, SPPCSOCV, compare
from sppcso_r.baselines import ElasticNetCV, MnetCV, RidgeCV
from sppcso_r.estimators._registry import METHODS
from sppcso_r.estimators._regressor import TunedRegressor
from sppcso_r.estimators.baselines._base import GlmnetLasso
from sppcso_r.evaluation.compare import _running

rng = np.random.default_rng(0)
X = rng.normal(size=(30, 4))
y = X[:, 0] + rng.normal(size=30)


def raising(kind, error, calls):
    class Raises(kind):
        def fit(self, X, y):
            calls.append(kind)
            raise error

    return Raises()


def test_cheap_methods_run_first_and_the_table_keeps_the_given_order():
    kinds, calls = [MnetCV, SPPCSOCV, ElasticNetCV, RidgeCV, SPPCSO], []
    methods = {kind.__name__: raising(kind, ValueError, calls) for kind in kinds}
    with pytest.warns(UserWarning, match="failed"):
        table, runs = compare(X, y, methods, splits=2, return_splits=True)
    assert calls[::2] == [SPPCSO, RidgeCV, SPPCSOCV, ElasticNetCV, MnetCV]
    assert list(table.index) * 2 == list(methods) * 2 == list(runs["method"])


def test_a_method_needs_only_its_line_in_the_registry(monkeypatch):
    class Fresh(TunedRegressor, GlmnetLasso):
        pass

    monkeypatch.setitem(METHODS, "Fresh", Fresh)
    table = compare(X, y, ["Fresh", "Lasso"], splits=2)
    assert table.mse["Fresh"] == table.mse["Lasso"]


def test_ctrl_c_keeps_the_methods_that_have_finished():
    methods = [("slow", raising(MnetCV, KeyboardInterrupt, [])), "Ridge", "Mean"]
    with pytest.raises(KeyboardInterrupt, match="Ridge") as caught:
        compare(X, y, methods, splits=2)
    truth = compare(X, y, methods[1:], splits=2)
    assert_frame_equal(
        *(t.drop(columns="seconds") for t in (caught.value.table, truth))
    )
    assert caught.value.unfinished == ["slow"] and len(caught.value.per_split) == 4


@pytest.mark.process
def test_a_time_limit_stops_a_call_into_r_and_spoils_nothing(tmp_path, monkeypatch):
    class StuckInR(LinearRegression):
        def fit(self, X, y):
            import rpy2.rinterface as ri

            from sppcso_r.r.session._bridge import versions

            versions()
            (tmp_path / f"{os.getpid()}.pid").touch()
            ri.evalr("suspendInterrupts(repeat {})")  # as deaf as compiled code

    def clock():  # it stands still until a worker is stuck
        return 10.0 * any(tmp_path.glob("*.pid"))

    stopped = SimpleNamespace(monotonic=clock, sleep=time.sleep)
    monkeypatch.setattr(_running, "time", stopped)
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    methods = {"before": SPPCSO(0.1), "SPPCSO": StuckInR(), "after": LinearRegression()}
    with pytest.warns(UserWarning, match="SPPCSO failed in 2 of 2.*stopped after 4 s"):
        table = compare(X, y, methods, splits=2, time_limit=4, n_jobs=2)
    del methods["SPPCSO"]
    truth = compare(X, y, methods, splits=2)  # so R still works here
    figures = ["mse", "reference", "diff", "n_selected", "failed"]
    assert_frame_equal(table.drop("SPPCSO")[figures], truth[figures])
    assert not list(scratch.iterdir())
    workers = [int(file.stem) for file in tmp_path.glob("*.pid")]
    assert workers and not any(os.path.exists(f"/proc/{pid}") for pid in workers)


@pytest.mark.process
@pytest.mark.filterwarnings("error::pytest.PytestUnhandledThreadExceptionWarning")
def test_a_time_limit_with_many_splits_waiting_ends_quietly():
    class Sleeps(LinearRegression):
        def fit(self, X, y):
            time.sleep(600)

    with pytest.warns(UserWarning, match="Sleeps failed in 10 of 10.*stopped after"):
        compare(X, y, [Sleeps()], splits=10, time_limit=0.5)


@pytest.mark.process
def test_a_worker_that_dies_fails_one_method():
    class Dies(LinearRegression):
        def fit(self, X, y):
            os._exit(1)

    with pytest.warns(UserWarning, match="Dies failed"):
        table = compare(X, y, ["Mean", Dies()], splits=2, time_limit=600)
    assert list(table["failed"]) == [0, 2]


@pytest.mark.parametrize("limit", [0, -1, "1 min", np.nan, True])
def test_a_bad_time_limit_is_named(limit):
    with pytest.raises(ValueError, match="time_limit must be"):
        compare(X, y, "Mean", time_limit=limit)


def test_progress_names_the_method(capsys, monkeypatch):
    compare(X, y, "Ridge", splits=2, progress=True)
    assert capsys.readouterr() == ("", ""), "a short job writes nothing to a log"
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    compare(X, y, "Ridge", splits=2)
    assert capsys.readouterr() == ("", "")
    compare(X, y, {"a\x1b{b}": "Ridge"}, splits=2, progress=True)
    out, err = capsys.readouterr()
    assert not out and "{b}" in err and "0/2" in err and "\x1b" not in err
