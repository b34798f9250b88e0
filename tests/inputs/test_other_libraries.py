"""polars, Arrow and AnnData give what pandas gives. `make test-newest` has them."""

import json
import subprocess
import sys
from importlib import import_module

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

from sppcso_r import (
    SPPCSO,
    SPPCSOCV,
    SPPCSOClassifier,
    augment,
    compare,
    load,
    plots,
    read_table,
    sppcso_path,
    stability_selection,
)
from sppcso_r.baselines import LassoCV
from sppcso_r.datasets import ProbeFilter

rng = np.random.default_rng(0)
X = pd.DataFrame(rng.poisson(1.0, (40, 6)) * rng.uniform(1, 2, 6)).add_prefix("g")
y = (2 * X.g0 - X.g3 + rng.normal(size=40)).to_numpy()
STUDY = pd.concat([pd.DataFrame({"batch": ["a", "b"] * 20}), X], axis=1)


needs = pytest.importorskip


def anndata(frame, store=np.array):
    data = needs("anndata").AnnData(store(frame.to_numpy()))
    data.var_names = list(frame.columns)
    return data


TABLES = {
    "polars": lambda frame: needs("polars").from_pandas(frame),
    "lazy polars": lambda frame: needs("polars").from_pandas(frame).lazy(),
    "arrow": lambda frame: needs("pyarrow").table(frame),
    "arrow batch": lambda frame: needs("pyarrow").RecordBatch.from_pandas(frame),
}
MATRICES = {"anndata": anndata, "sparse": lambda f: anndata(f, sparse.csr_matrix)}


@pytest.mark.slow
@pytest.mark.parametrize("kind", [*TABLES, *MATRICES])
def test_every_function_gives_what_pandas_gives(kind, tmp_path):
    table = {**TABLES, **MATRICES}[kind](X)
    # Such a table has no row labels, so y's cannot contradict them.
    shuffled = pd.Series(y, rng.permutation(40))
    ours, right = SPPCSO().fit(table, shuffled), SPPCSO().fit(X, y)
    pd.testing.assert_frame_equal(ours.summary(), right.summary())
    ours.save(tmp_path / "m.json")
    assert list(load(tmp_path / "m.json").feature_names_in_) == list(X)
    assert_allclose(ours.predict(table), right.predict(X))
    assert_allclose(ours.transform(table), right.transform(X))
    assert ours.score(table, y) == pytest.approx(right.score(X, y))
    with pytest.raises(ValueError, match="names"):
        ours.predict({**TABLES, **MATRICES}[kind](X.iloc[:, ::-1]))
    assert sppcso_path(table, y, [0.1]).feature_names == list(X)
    assert_allclose(
        augment(table, y, 0.1).X_star, augment(X, y, 0.1).X_star, atol=1e-12
    )
    for function in (
        lambda t: ProbeFilter(3, 0, 1).fit(t).get_feature_names_out().tolist(),
        lambda t: stability_selection(t, y, SPPCSO(), n_pairs=2).selected,
        lambda t: compare(t, y, [SPPCSO()], splits=2)["mse"].round(9).item(),
    ):
        assert function(table) == function(X)


@pytest.mark.slow
@pytest.mark.parametrize("kind", TABLES)
def test_a_text_covariate_keeps_the_names(kind):
    table = TABLES[kind](STUDY)
    ours, right = (SPPCSO(covariates="batch").fit(t, y) for t in (table, STUDY))
    pd.testing.assert_series_equal(ours.covariate_coef_, right.covariate_coef_)
    assert_array_equal(ours.transform(table), X.loc[:, ours.support_[1:]])
    ours, right = (
        compare(t, y, ["Lasso"], splits=2, covariates=["batch"]) for t in (table, STUDY)
    )
    assert ours["mse"].item() == pytest.approx(right["mse"].item())


@pytest.mark.parametrize(
    "library, vector", [("polars", "Series"), ("pyarrow", "array")]
)
def test_vectors_are_taken_everywhere(library, vector, tmp_path):
    vector = getattr(needs(library), vector)
    w, groups, factors = rng.uniform(1, 2, 40), np.arange(40) // 2, np.arange(1, 7.0)

    def fit(v):
        model = LassoCV(cv=v(groups % 4), penalty_factor=v(factors))
        return model.fit(X, v(y), v(groups.astype(str).tolist()), sample_weight=v(w))

    fit(vector).save(tmp_path / "m.json")
    refitted = load(tmp_path / "m.json").fit(X, y, sample_weight=w)
    assert_allclose(refitted.coef_, fit(np.array).coef_)
    with pytest.raises(ValueError, match="missing label in row 1"):
        SPPCSOClassifier().fit(X, vector(["a", None] + ["a", "b"] * 19))
    assert plots.plot_predictions(vector(y), vector(y)).collections


def test_polars_needs_no_pyarrow_and_an_enum_keeps_its_order(monkeypatch):
    polars = needs("polars")
    monkeypatch.setattr(polars.DataFrame, "to_pandas", None)
    batch = polars.Series(["a", "b"] * 20, dtype=polars.Enum(["b", "a"]))
    table = polars.DataFrame({"batch": batch, "g": X.g0.to_numpy()})
    model = SPPCSO(covariates="batch").fit(table, y)
    assert list(model.covariate_coef_.index) == ["batch=b", "batch=a"]


@pytest.mark.process
def test_no_such_library_is_imported_for_a_plain_fit():
    code = "import sys, sppcso_r; sppcso_r.SPPCSO().fit([[1], [2], [4]], [1, 2, 3]); "
    code += "assert not {'polars', 'anndata', 'h5py'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_numpy_matrix_is_an_array():
    with pytest.warns(PendingDeprecationWarning):
        matrix = np.asmatrix(X.to_numpy())
    model = SPPCSOCV(covariates=[1]).fit(matrix, y)
    right = SPPCSOCV(covariates=[1]).fit(X.to_numpy(), y)
    assert_array_equal(model.predict(matrix), right.predict(X.to_numpy()))
    assert_array_equal(model.transform(matrix), right.transform(X.to_numpy()))


def test_a_parquet_file_reads_as_its_table(tmp_path):
    needs("pyarrow")
    frame = STUDY.assign(count=pd.array([None, *range(39)], "Int64"))
    frame.index = pd.Index([f"s{row}" for row in range(40)], name="sample")
    frame.to_parquet(tmp_path / "t.parquet")
    found = read_table(tmp_path / "t.parquet")
    pd.testing.assert_frame_equal(found, frame.astype({"count": float}))
    cut = tmp_path / "cut.parquet"
    cut.write_bytes((tmp_path / "t.parquet").read_bytes()[:-50])
    with pytest.raises(ValueError, match="damaged"):
        read_table(cut)


@pytest.mark.parametrize("kind", MATRICES)
def test_an_h5ad_file_gives_target_and_covariates_from_obs(kind, tmp_path, run_command):
    data = MATRICES[kind](X)
    data.obs = pd.DataFrame(
        {"y": y, "batch": ["a", "b"] * 20, "n_counts": X.sum(axis=1).to_numpy()},
        [f"cell{row}" for row in range(40)],
    )
    import_module("anndata").settings.allow_write_nullable_strings = True
    data.write_h5ad(tmp_path / "t.h5ad")
    flags = "--target y --covariates batch --lam 0.1 --json"
    result = json.loads(run_command(f"fit {tmp_path}/t.h5ad {flags}").out)
    right = SPPCSO(covariates="batch").fit(STUDY, y).summary()["coef"]
    assert result["coef"] == pytest.approx(right.to_dict())
    assert result["n_features"] == 6


@pytest.mark.parametrize(
    "start, library", [(b"PAR1\x15", "pyarrow"), (b"\x89HDF", "anndata")]
)
def test_a_missing_reader_is_named_with_its_command(
    start, library, tmp_path, monkeypatch
):
    for module in ("pyarrow.parquet", "anndata"):
        monkeypatch.setitem(sys.modules, module, None)
    (tmp_path / "t").write_bytes(start)
    with pytest.raises(ValueError, match=f"Run: .* install .*{library}$"):
        read_table(tmp_path / "t")


@pytest.mark.parametrize("first, second", [("ill", "well"), ("well", "ill")])
def test_the_order_of_an_arrow_dictionary_does_not_choose_the_case(first, second):
    labels = needs("pyarrow").array([first, second] * 20).dictionary_encode()
    assert SPPCSOClassifier().fit(X, labels).case_ == "well"


def test_an_h5ad_file_of_an_early_anndata_is_read(tmp_path):
    needs("anndata").settings.allow_write_nullable_strings = True
    anndata(X).write_h5ad(tmp_path / "old.h5ad")
    with needs("h5py").File(tmp_path / "old.h5ad", "r+") as file:
        file.attrs.clear()
    assert_allclose(read_table(tmp_path / "old.h5ad"), X)
