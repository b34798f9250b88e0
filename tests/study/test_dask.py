import os
import signal

import joblib
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster

from sppcso_r import SPPCSOCV, compare
from sppcso_r.cli._main import main
from sppcso_r.datasets import make_example1
from sppcso_r.study import _reproduce
from sppcso_r.study.run import _job
from sppcso_r.study.run._execute import execute
from sppcso_r.study.run._store import Store

pytestmark = pytest.mark.process


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with LocalCluster(
        n_workers=2,
        threads_per_worker=2,
        processes=True,
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address=None,
        local_directory=str(tmp_path_factory.mktemp("dask")),
    ) as cluster, Client(cluster) as client:
        yield client


def test_estimators_give_the_same_on_the_cluster(client):
    X, y, _ = make_example1(40, random_state=0, n_features=20)

    def fit(n_jobs):
        table = compare(X, y, ["Lasso"], splits=3, cv=3, n_jobs=n_jobs)
        model = SPPCSOCV([2, 1, 0.1, 0.01], [0.5, 0.99], [1], n_jobs=n_jobs)
        return model.fit(X, y).coef_, table.filter(like="mse")

    coef, errors = fit(1)
    with joblib.parallel_backend("dask", client=client):
        remote_coef, remote_errors = fit(-1)
    assert client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks) > 3
    np.testing.assert_allclose(remote_coef, coef, atol=1e-10)
    assert errors.size
    pd.testing.assert_frame_equal(remote_errors, errors)


def test_a_worker_with_other_versions_is_refused(client):
    versions = {**_job.versions(), "R": "0.1"}
    task = _job.Job(0, ("example1", "sigma=1", 0), ["Lasso"], None, versions)
    with pytest.raises(ValueError, match="other versions .R: "):
        execute([task], print, 1, client.scheduler.address)


def test_a_study_survives_the_death_of_a_worker(client, tmp_path, monkeypatch):
    # Only the client has this table, so the workers must get it from there.
    X = np.random.default_rng(0).normal(size=(120, 150))
    monkeypatch.setattr(_reproduce, "_rat_table", lambda: (X[:, 1:], X[:, :4].sum(1)))
    words = ["reproduce", "rat", "--methods", "Lasso", "--runs", "12", "--out"]
    assert main([*words, str(tmp_path / "here"), "--jobs", "1"]) == 0

    victim = min(client.run(os.getpid).values())
    add, added = Store.add, []

    def add_then_kill(*arguments):
        added.append(add(*arguments))
        if len(added) == 2:
            os.kill(victim, signal.SIGKILL)

    monkeypatch.setattr(Store, "add", add_then_kill)
    address = client.scheduler.address
    assert main([*words, str(tmp_path / "there"), "--scheduler", address]) == 0
    assert len(added) == 12 and victim not in client.run(os.getpid).values()
    here, there = (pd.read_csv(tmp_path / f / "results.csv") for f in ("here", "there"))
    pd.testing.assert_frame_equal(there, here, check_exact=True)
