import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal
from scipy import stats
from sklearn import linear_model
from sklearn.base import BaseEstimator
from sklearn.compose import TransformedTargetRegressor, make_column_transformer
from sklearn.decomposition import PCA
from sklearn.ensemble import RandomForestRegressor
from sklearn.feature_selection import SelectKBest, f_regression
from sklearn.impute import SimpleImputer
from sklearn.linear_model import Lasso, LinearRegression
from sklearn.model_selection import GridSearchCV, KFold, ShuffleSplit, cross_validate
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from sppcso_r import SPPCSO, SPPCSOCV, compare
from sppcso_r.baselines import LassoCV

rng = np.random.default_rng(0)
X = rng.normal(size=(40, 8))
y = 3 * X[:, 2] - 2 * X[:, 5] + rng.normal(size=40)
NUMBERED = np.column_stack([np.arange(40.0), X])
OLS = LinearRegression()


def spy_on(kind, seen):
    """Subclass a tuned estimator, to note the rows in each of its inner folds."""

    class Spy(kind):
        def fit(self, X, y):
            seen.append([(set(X[a, 0]), set(X[b, 0])) for a, b in self.cv])
            return super().fit(X, y)

    return Spy()


class FailsWithRowZero(LinearRegression):
    def predict(self, X):
        if 0 in X[:, 0]:
            raise RuntimeError("no luck")
        return super().predict(X)


class Constant(BaseEstimator):
    def __init__(self, value=0.0):
        self.value = value

    def fit(self, X, y):
        return self

    def predict(self, X):
        return np.full((len(X), 1), self.value)


def test_figures_match_cross_validate_and_nadeau_bengio():
    splitter = ShuffleSplit(7, test_size=10, random_state=0)
    table = compare(X, y, {"a": OLS, "b": Lasso(0.5)}, splits=splitter)
    scoring = {"mse": "neg_mean_squared_error", "mae": "neg_mean_absolute_error"}
    a, b = (
        cross_validate(m, X, y, cv=splitter, scoring=scoring, return_estimator=True)
        for m in (OLS, Lasso(0.5))
    )

    def se(values):
        return np.sqrt((1 / 7 + 10 / 30) * np.var(values, ddof=1))

    row = table.loc["b"]
    for loss in scoring:
        assert_allclose(row[loss], -b[f"test_{loss}"].mean())
        assert_allclose(row[f"{loss}_se"], se(b[f"test_{loss}"]))
    diff = a["test_mse"] - b["test_mse"]
    interval = stats.t.interval(0.95, 6, diff.mean(), se(diff))
    assert_allclose([row["diff_low"], row["diff_high"]], interval)
    assert row["reference"] == "a"
    assert_allclose(
        row["n_selected"], np.mean([sum(m.coef_ != 0) for m in b["estimator"]])
    )


def test_agreement_is_the_mean_jaccard_index():
    table, runs = compare(X, y, Lasso(0.1), splits=3, return_splits=True)
    a, b, c = map(set, runs["selected"])
    jaccard = np.mean([len(s & t) / len(s | t) for s, t in [(a, b), (a, c), (b, c)]])
    assert jaccard < 1
    assert_allclose(table["agreement"], jaccard)


@pytest.mark.slow
def test_all_twelve_methods_run_by_default():
    table = compare(X, y, splits=2, cv=3)
    assert len(table) == 12 and set(table["reference"]) == {"SPPCSO"}
    assert not table["failed"].any(), table["message"]
    assert (table["mse"] < y.var() / 3).all()


def test_a_split_is_a_plain_fit_on_its_training_rows():
    model = SPPCSO(lam=0.2)
    _, runs = compare(X, y, ["mean", model], splits=5, return_splits=True)
    runs = runs[runs["method"] == "SPPCSO"]
    assert sorted(np.concatenate(list(runs["test_rows"]))) == list(range(40))
    assert not hasattr(model, "coef_")
    test = runs["test_rows"].iloc[3]
    model.fit(np.delete(X, test, 0), np.delete(y, test))
    assert_allclose(runs["predictions"].iloc[3], model.predict(X[test]))


def test_methods_share_inner_folds_that_keep_groups_and_skip_test_rows():
    seen = [[], [], []]
    methods = {
        "SPPCSO": spy_on(SPPCSOCV, seen[0]),
        "piped": make_pipeline("passthrough", spy_on(LassoCV, seen[1])),
        "wrapped": TransformedTargetRegressor(spy_on(linear_model.LassoCV, seen[2])),
    }
    groups = np.array([f"rat {i % 13}" for i in range(40)])
    table, runs = compare(
        NUMBERED, y, methods, splits=2, groups=groups, return_splits=True
    )
    assert not table["failed"].any() and len(seen[0]) == 2
    assert seen[0] == seen[1] == seen[2]
    for folds, test in zip(seen[0], runs["test_rows"][::3]):
        for fold in folds:
            a, b, c = ({groups[int(i)] for i in rows} for rows in (*fold, test))
            assert len(a) + len(b) + len(c) == len(a | b | c) == 13


def test_few_groups_give_each_split_once():
    _, runs = compare(X, y, OLS, groups=np.arange(40) % 4, return_splits=True)
    assert sorted(rows[0] for rows in runs["test_rows"]) == [0, 1, 2, 3]


def test_a_failure_is_shown_and_loses_no_other_method():
    methods = {"ok": OLS, "flaky": FailsWithRowZero(), "nan": Constant(np.nan)}
    with pytest.warns(UserWarning, match="failed in") as caught:
        table, runs = compare(NUMBERED, y, methods, return_splits=True)
    assert "flaky failed in 2 of 10 splits" in str(caught[0].message)
    assert list(table["failed"]) == [0, 2, 10]
    assert table.loc["flaky", "message"] == "RuntimeError: no luck"
    assert table.loc["flaky", ["mse", "mae", "diff", "n_selected"]].isna().all()
    assert runs.loc[runs["method"] == "flaky", "mse"].notna().sum() == 8
    assert table.loc["ok", "mse"] == compare(NUMBERED, y, OLS)["mse"].item()


def test_warnings_are_counted_in_the_row():
    table = compare(X, y, [OLS, Lasso(1e-4, max_iter=1)], splits=3)
    assert list(table["warned"]) == [0, 3]
    assert "converge" in table.loc["Lasso", "message"]


def test_selections_are_traced_through_pipelines():
    frame = pd.DataFrame(X, columns=list("abcdefgh"))
    best = make_pipeline(StandardScaler(), SelectKBest(f_regression, k=2), OLS)
    by_name = make_column_transformer(
        (StandardScaler(), ["f", "c"]), verbose_feature_names_out=False
    )
    methods = {
        "best": best,
        "search": GridSearchCV(best, {"selectkbest__k": [1, 2]}),
        "by name": make_pipeline(by_name, OLS),
        "pca": make_pipeline(PCA(), OLS),
        "opaque": Constant(),
    }
    table, runs = compare(frame, y, methods, splits=2, return_splits=True)
    assert not table["failed"].any()
    assert_array_equal(table["n_selected"], [2, 2, 2, np.nan, np.nan])
    assert_array_equal(list(runs["selected"][:3]), [[2, 5]] * 3)


def test_a_lone_pipeline_is_one_method_not_a_list_of_steps():
    table = compare(X, y, make_pipeline(SPPCSO(), OLS), splits=2)
    assert list(table.index) == ["Pipeline"] and not table["failed"].any()


def test_missing_values_get_the_training_means():
    holes = np.where(np.arange(320).reshape(40, 8) % 11 == 0, np.nan, X)
    methods = {"ols": OLS, "ours": SPPCSO(0.2)}
    piped = {k: make_pipeline(SimpleImputer(), m) for k, m in methods.items()}
    table = compare(holes, y, methods, splits=KFold(4), missing="mean")
    for label, model in piped.items():
        truth = cross_validate(model, holes, y, cv=4, scoring="neg_mean_squared_error")
        assert_allclose(table.loc[label, "mse"], -truth["test_score"].mean())
    assert table.loc["ols", "n_selected"] == 8
    with pytest.raises(ValueError):
        compare(holes, y, methods)


@pytest.mark.process
def test_the_seed_alone_decides_the_result():
    def run(**options):
        methods = [RandomForestRegressor(3), SPPCSO(0.2)]
        return compare(X, y, methods, splits=2, **options).drop(columns="seconds")

    assert_frame_equal(run(), run(n_jobs=2))
    assert not run().equals(run(random_state=1))


@pytest.mark.filterwarnings("ignore:The groups parameter")
@pytest.mark.parametrize(
    "options, message",
    [
        ({"methods": ["Laso"]}, "unknown method 'Laso'.*Lasso"),
        ({"methods": ["Lasso", "lasso"]}, "Lasso twice"),
        ({"methods": []}, "empty"),
        ({"methods": [Lasso]}, "not a name or a regressor"),
        ({"splits": 1}, "splits must be"),
        ({"splits": 2.5}, "splits must be"),
        ({"splits": [([0, 1], [1, 2])] * 2}, "same row on both sides"),
        ({"splits": [([0, 1], [99])] * 2}, "of splits has a row number outside"),
        ({"splits": KFold(3), "groups": np.arange(40) % 5}, "same group on both"),
        ({"cv": 1}, "cv must be"),
        ({"groups": [1, 2]}, "each of the 40 rows"),
        ({"groups": [None, *range(39)]}, "missing label in row 0"),
        ({"groups": np.arange(40) % 2}, "3 groups"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        compare(X, y, **options)
