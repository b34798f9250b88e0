"""Run by test_processes.py, one function to a fresh Python."""

import gc
import itertools
import locale
import multiprocessing
import os
import pickle
import re
import signal
import subprocess
import sys
import tempfile
import threading
import tracemalloc
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from oracles import algorithm_1, correlated_data
from sklearn.model_selection import cross_val_score
from threadpoolctl import threadpool_info

import sppcso_r
from sppcso_r import SPPCSO, SPPCSOCV, baselines

X, Y = correlated_data()


def r(code):
    from rpy2.rinterface import evalr

    return evalr(code)


def fit(seed):
    method = [SPPCSOCV, baselines.LassoCV, baselines.MCPCV][seed % 3]
    return method().fit(*correlated_data(seed)).coef_


def fit_and_pickle(path):
    assert "rpy2" not in sys.modules
    model = SPPCSO().fit(X, Y)
    with open(path, "wb") as file:
        pickle.dump((model, model.predict(X)), file)


def predict_without_r(path):
    with open(path, "rb") as file:
        model, expected = pickle.load(file)
    assert_array_equal(model.predict(X), expected)
    assert len(model.summary()) and "rpy2" not in sys.modules
    with pytest.raises(sppcso_r.RUnavailableError, match="sppcso doctor"):
        model.fit(X, Y)


def clean_start():
    from sppcso_r.r.session._session import startup_variables

    def state():
        inherited = subprocess.check_output(["env"], text=True).splitlines()
        lines = [*inherited, *map("=".join, os.environ.items())]
        lines = [x for x in lines if not re.match(r"R_(HOME|ARCH|\w+_DIR)=", x)]
        return sorted(lines), locale.setlocale(locale.LC_ALL), os.getcwd()

    before = state()
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "Environment variable")
        SPPCSO().fit(X, Y)
    fit(1), fit(2)
    assert state() == before, set(state()[0]) ^ set(before[0])
    assert not r("exists('small')")[0]  # from .RData
    assert r(".libPaths()")[0] == os.path.abspath("own")
    assert r("getOption('repos')")[0] == "file:///mirror"
    with startup_variables():
        assert r("Sys.getenv('MINE')")[0] == "1"
    assert state() == before


def threads():
    with ThreadPoolExecutor(8) as pool:
        together = list(pool.map(fit, range(16)))
    assert_array_equal(together, list(map(fit, range(16))))
    with pytest.raises(KeyboardInterrupt):  # R started on another thread
        signal.raise_signal(signal.SIGINT)


def workers():
    serial = list(map(fit, range(3)))
    folder = r("tempdir()")[0]

    busy = threading.Thread(target=lambda: list(map(fit, range(6))))
    busy.start()
    for way in ("fork", "spawn"):
        with multiprocessing.get_context(way).Pool(2) as pool:
            assert_array_equal(pool.map(fit, range(3)), serial)
    busy.join()

    if not os.fork():
        fit(0)
        sys.exit()  # runs the exit handlers, which multiprocessing's children skip
    assert os.wait()[1] == 0

    for method in (SPPCSOCV, baselines.ElasticNetCV):
        one, two = (method(n_jobs=n).fit(X, Y) for n in (1, 2))
        pd.testing.assert_frame_equal(one.cv_results_, two.cv_results_, rtol=1e-12)
        assert_array_equal(one.coef_, two.coef_)
    for folds in (4, 7):  # whole bundles, and a fold left over
        one, two = (SPPCSOCV(cv=folds, n_jobs=n).fit(X, Y) for n in (1, 2))
        pd.testing.assert_frame_equal(one.cv_results_, two.cv_results_, rtol=1e-12)
    wide = correlated_data(0, 30, 8000)  # its folds reach the workers as files
    one, two = (SPPCSOCV([1, 0.3], n_jobs=n).fit(*wide) for n in (1, 2))
    pd.testing.assert_frame_equal(one.cv_results_, two.cv_results_, rtol=1e-12)
    scores = [cross_val_score(SPPCSOCV(), X, Y, cv=2, n_jobs=n) for n in (1, 2)]
    assert_array_equal(*scores)
    with pytest.warns(sppcso_r.CertificateWarning):
        baselines.LassoCV(max_sweeps=150, n_jobs=2).fit(X, Y)
    assert os.path.isdir(folder)


def press_ctrl_c(function, count=1, event="call"):
    """Press it at this call of a function, on any thread; list the later calls."""
    calls, later = itertools.count(1), []

    def watch(frame, seen, argument):
        if seen == event and frame.f_code.co_name == function:
            if (number := next(calls)) == count:
                os.kill(os.getpid(), signal.SIGINT)
            elif number > count:
                later.append(number)

    sys.setprofile(watch)
    threading.setprofile(watch)
    return later


def interrupts():
    from sppcso_r.r.session._bridge import call

    expected = [fit(seed) for seed in range(3)]
    for kind in (SPPCSOCV.paper, baselines.MnetCV, baselines.ElasticNetCV):
        for moment in ("to_r", "to_python", "score"):  # before R, after it, and outside
            model, later = kind(), press_ctrl_c(moment, 3)
            with pytest.raises(KeyboardInterrupt):
                model.fit(X, Y)
            assert not hasattr(model, "coef_") and (moment != "score" or not later)
    with tempfile.NamedTemporaryFile("w") as endless:
        print("tools::pskill(Sys.getpid(), 2); repeat {}", file=endless, flush=True)
        with pytest.raises(KeyboardInterrupt):
            call("guard.R", "load_script", endless.name)
    assert_array_equal([fit(seed) for seed in range(3)], expected)
    assert r("sink.number()")[0] == 0


def interrupted_threads():
    large = correlated_data(0, 400, 13_000, rho=0.3)
    expected, pools = fit(0), threadpool_info()
    for moment, count in [("column_moments", 2), ("correlate", 4), ("score", 1)]:
        press_ctrl_c(moment, count)
        with pytest.raises(KeyboardInterrupt):
            SPPCSOCV(cv=3, n_jobs=2).fit(*large)
    assert_array_equal(fit(0), expected)
    assert threadpool_info() == pools


def interrupted_copy():
    """Ctrl-C arrives while rpy2 holds a buffer of ours."""
    expected = fit(0)
    press_ctrl_c("from_memoryview", event="return")
    with pytest.raises(KeyboardInterrupt):
        fit(0)
    gc.collect()
    assert_array_equal(fit(0), expected)


def interrupted_start(function, event):
    press_ctrl_c(function, event=event)
    with pytest.raises(KeyboardInterrupt):
        SPPCSO().fit(X, Y)
    sys.setprofile(None)
    assert_allclose(
        SPPCSO().fit(X, Y).coef_, algorithm_1(X, Y, 0.1, 0.99)[0], atol=1e-8
    )


def memory():
    def in_use(fits):
        for _ in range(fits):
            SPPCSO().fit(X, Y)
        gc.collect()
        cells = list(r("{gc(); gc()[, 1]}"))
        return np.array([sys.getallocatedblocks(), *cells, sys.getrefcount(None)])

    before = in_use(200)
    assert (abs(in_use(2000) - before) < 1000).all()  # less than one object a fit

    tracemalloc.start()
    for shape in [(30, 20_000), (20_000, 10)]:
        data = correlated_data(0, *shape)
        tracemalloc.reset_peak()
        SPPCSOCV([1, 0.3]).fit(*data).summary()
        assert tracemalloc.get_traced_memory()[1] < 100e6  # a square takes 3200e6


STATE = """list(
  mget(ls(globalenv(), all.names = TRUE), globalenv()), search(), options(), RNGkind(),
  sink.number(), showConnections(),
  if (isNamespaceLoaded("glmnet")) glmnet::glmnet.control()
)"""


def leaves_r_as_it_was(*actions):
    from rpy2.rinterface import baseenv

    for action in actions:
        before = r(STATE)
        action()
        assert baseenv["identical"](before, r(STATE))[0], action


def fail_inside_r():
    from sppcso_r.r.session._bridge import call

    with pytest.raises(sppcso_r.RError, match="gamma must be greater than 1"):
        settings = 0.1, "MCP", 0.5, 1.0, 1e-4, 10, "gaussian", True
        call("concave.R", "ncvreg_path", X, X[:, :1], True, Y, *settings)


def guest_of_robjects():
    from rpy2 import robjects
    from rpy2.robjects import conversion, numpy2ri, pandas2ri

    robjects.r(
        "c <- scale <- matrix <- length <- as.matrix <- function(...) stop('mine')"
    )
    robjects.r("options(warn = 2, OutDec = ',')")
    leaves_r_as_it_was(lambda: fit(0), lambda: fit(2), fail_inside_r)  # with no seed
    robjects.r(
        "set.seed(1); glmnet::glmnet.control(devmax = 0.5, fdev = 0.1, itrace = 1)"
    )
    leaves_r_as_it_was(lambda: fit(1), lambda: sppcso_r.glmnet_folds(20, 5, seed=2))

    expected = [fit(seed) for seed in range(3)]
    for extra in (numpy2ri, pandas2ri):
        with conversion.localconverter(robjects.default_converter + extra.converter):
            active = conversion.get_conversion()
            assert_array_equal([fit(seed) for seed in range(3)], expected)
            assert conversion.get_conversion() is active
    curve = baselines.LassoCV().fit(X, Y).cv_results_
    robjects.r("glmnet::glmnet.control(factory = TRUE)")
    assert_allclose(baselines.LassoCV().fit(X, Y).cv_results_, curve)


def guest_first():
    def handler(number, frame):
        pass

    signal.signal(signal.SIGINT, handler)
    expected = fit(1)
    assert signal.getsignal(signal.SIGINT) is handler
    from rpy2 import robjects

    from sppcso_r.r.session._bridge import call

    assert list(robjects.r("ls(all.names = TRUE)")) == []
    assert "package:Matrix" not in robjects.r("search()")
    # foreach came with glmnet, and must still work.
    loop = "foreach::`%dopar%`(foreach::foreach(i = 1:2, .combine = sum), i)"
    assert robjects.r(f"suppressWarnings({loop})")[0] == 3
    assert_array_equal(fit(1), expected)
    with pytest.warns(sppcso_r.RWarning, match="cannot open"):
        with pytest.raises(sppcso_r.RError):
            call("guard.R", "load_script", "/none")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    globals()[sys.argv[1]](*sys.argv[2:])
