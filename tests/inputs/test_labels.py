"""Labels of columns, rows and groups are never passed over in silence."""

import pickle

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal
from oracles import correlated_data
from sklearn.model_selection import GroupKFold, KFold

from sppcso_r import (
    SPPCSO,
    SPPCSOCV,
    augment,
    compare,
    load,
    plots,
    sppcso_path,
    stability_selection,
)
from sppcso_r.baselines import AdaptiveLassoCV
from sppcso_r.cli._main import main
from sppcso_r.datasets import ProbeFilter
from sppcso_r.estimators._registry import METHODS

pytestmark = pytest.mark.filterwarnings(
    "error::UserWarning",
    "error::FutureWarning:sppcso_r",
    "ignore::sppcso_r.GridEdgeWarning",
    "ignore:The groups parameter",
)

VALUES, _ = correlated_data(1, 30, 6)
RESPONSE = 5 * VALUES[:, 1] + np.random.default_rng(0).normal(size=30) / 10
WAVELENGTHS = 1100.0 + 2 * np.arange(6)
LABELS = {
    "floats": WAVELENGTHS,
    "integers": [5, 4, 3, 2, 1, 0],
    "mixed": ["age", 1100.5, pd.NA, ("a", 1), None, "7"],
    "with NaN": [np.nan, 1, 2, 3, 4, 5],
    "dates": pd.date_range("2020-01-01", periods=6),
    "levels": pd.MultiIndex.from_product([["a", "b"], [1, 2, 3]]),
    "intervals": pd.interval_range(0, 6),
    "NumPy text": list(np.array(list("abcdef"))),
}
X = pd.DataFrame(VALUES, columns=WAVELENGTHS)
y = pd.Series(RESPONSE)
GROUPS = pd.Series(np.arange(30) % 6)


def quick(kind=SPPCSOCV, **options):
    few = {"lambdas": [0.3, 0.1], "cv": 2, "mixing": 0.5, "d": 0.5, "thetas": 0.9}
    return kind(**{k: v for k, v in few.items() if k in kind().get_params()} | options)


@pytest.mark.slow
@pytest.mark.parametrize("labels", LABELS.values(), ids=LABELS)
def test_labels_of_any_type_are_shown_checked_and_saved(labels, tmp_path):
    frame = pd.DataFrame(VALUES, columns=labels)
    model = SPPCSO().fit(frame, y)
    assert model.summary().index[0] == frame.columns[1]
    model.save(tmp_path / "model.json")
    expected = VALUES @ model.coef_ + model.intercept_
    for copy in (model, load(tmp_path / "model.json")):
        assert str(copy.summary().index[0]) == str(model.summary().index[0])
        assert_allclose(copy.predict(frame), expected)
        assert_array_equal(copy.transform(frame), VALUES[:, model.support_])
        for use in (copy.predict, copy.transform):
            with pytest.raises(ValueError, match="order"):
                use(frame.iloc[:, ::-1])
    result = stability_selection(frame, y, SPPCSO(), n_pairs=1)
    assert result.frequencies.index[1] == frame.columns[1]
    assert frame.columns[1] in result.selected


@pytest.mark.slow
@pytest.mark.parametrize("kind", METHODS.values(), ids=METHODS)
def test_every_method_checks_columns_rows_and_groups(kind):
    model = quick(kind).fit(X, y)
    with pytest.raises(ValueError, match="labelled 1110.0, but was 1100.0"):
        model.predict(X.iloc[:, ::-1])
    with pytest.raises(ValueError, match="different orders"):
        model.fit(X, y[::-1])
    with pytest.warns(UserWarning, match="same group on both sides"):
        quick(kind, cv=KFold(2)).fit(X, y, GROUPS)


def test_default_labels_are_positions_but_their_order_is_checked():
    frame = pd.DataFrame(VALUES)
    model = SPPCSO().fit(frame, y)
    assert model.summary().index[0] == "x1"
    assert_array_equal(model.predict(X), model.predict(VALUES))
    for wrong in (frame.iloc[:, ::-1], frame.rename(columns=lambda j: j + 1)):
        with pytest.raises(ValueError, match="Column 0 of X is labelled"):
            model.predict(wrong)
    assert not hasattr(model.fit(VALUES, y), "column_labels_")


def test_numbers_cannot_pass_for_text_names_in_another_order():
    model = SPPCSO().fit(X.rename(columns=str), y)
    with pytest.raises(ValueError, match="labelled 1110.0, but was '1100.0'"):
        model.predict(X.iloc[:, ::-1])


def test_the_probe_filter_checks_labels():
    chosen = ProbeFilter(2, fold_change=1).fit(X)
    assert_array_equal(chosen.transform(X), VALUES[:, chosen.support_])
    with pytest.raises(ValueError, match="labelled 1110.0"):
        chosen.transform(X.iloc[:, ::-1])


def test_plots_show_the_labels():
    stable = stability_selection(X, y, SPPCSO(), n_pairs=1)
    for plot, result in [
        (plots.plot_coefficients, SPPCSO().fit(X, y)),
        (plots.plot_stability, stable),
    ]:
        ticks = plot(result, Figure().subplots()).get_yticklabels()
        assert "1102.0" in [tick.get_text() for tick in ticks]
    ax = plots.plot_path(sppcso_path(X, y, [1, 0.1]), Figure().subplots())
    assert ax.get_legend().get_texts()[0].get_text() == "1102.0"
    ax = plots.plot_cv(quick(AdaptiveLassoCV).fit(X, y), Figure().subplots())
    assert ax.get_legend().get_texts()[0].get_text().startswith("initial ")


@pytest.mark.parametrize("name", ["model.json", "model.rds"])
def test_the_command_finds_numbered_columns_in_any_order(name, tmp_path, capsys):
    model = SPPCSO().fit(X, y)
    model.save(tmp_path / name)
    X.iloc[:, ::-1].to_csv(tmp_path / "new.csv", index=False)
    assert main(["predict", str(tmp_path / name), str(tmp_path / "new.csv")]) == 0
    printed = capsys.readouterr().out.split()[1:]
    assert_allclose(np.array(printed, dtype=float), model.predict(X))


PAIRINGS = {
    "fit": lambda other: SPPCSO().fit(X, other),
    "score": lambda other: SPPCSO().fit(X, y).score(X, other),
    "weights": lambda other: SPPCSO().fit(X, y).score(X, y, other),
    "groups": lambda other: quick().fit(X, y, other),
    "groups and y": lambda other: quick().fit(VALUES, y, other),
    "fold labels": lambda other: quick(cv=other).fit(X, y),
    "path": lambda other: sppcso_path(X, other),
    "augment": lambda other: augment(X, other, 0.1),
    "compare": lambda other: compare(X, other),
    "compare's groups": lambda other: compare(X, y, groups=other),
    "compare's splits": lambda other: compare(X, y, splits=other),
    "stability": lambda other: stability_selection(X, other),
    "stability's groups": lambda other: stability_selection(X, y, groups=other),
    "plot": lambda other: plots.plot_predictions(y, other),
}


@pytest.mark.parametrize("pair", PAIRINGS.values(), ids=PAIRINGS)
def test_rows_in_another_order_are_refused(pair):
    with pytest.raises(ValueError, match=r"different orders.*\.loc\["):
        pair(GROUPS.sample(frac=1, random_state=0))


ROWS = np.arange(30)
RATS = [f"rat{row}" for row in ROWS]


@pytest.mark.parametrize(
    "of_X, of_y, message",
    [
        (RATS, RATS[::-1], "different orders"),
        (ROWS[::-1], ROWS, "different orders"),
        (ROWS + 1, (ROWS + 1).astype(str)[::-1], "different orders"),
        (ROWS // 2, ROWS % 15, "different orders"),
        (pd.array([None, *ROWS[1:]], "Int64"), ROWS + 1, "share only 29"),
        (ROWS + 1, ROWS + 3, "share only 28 .*align"),
    ],
)
def test_indexes_that_disagree(of_X, of_y, message):
    with pytest.raises(ValueError, match=message):
        SPPCSO().fit(X.set_axis(of_X), y.set_axis(of_y))


@pytest.mark.parametrize(
    "of_X, of_y",
    [
        (ROWS, RATS),
        (ROWS * 2, ROWS),
        (ROWS // 2, ROWS // 2),
        (ROWS + 1, (ROWS + 1).astype(str)),
    ],
)
def test_indexes_that_agree_or_are_the_default_go_by_position(of_X, of_y):
    model = SPPCSO().fit(X.set_axis(of_X), y.set_axis(of_y))
    assert_array_equal(model.coef_, SPPCSO().fit(X, RESPONSE).coef_)


def test_unrelated_indexes_are_pointed_out():
    with pytest.warns(UserWarning, match="share no row label"):
        SPPCSO().fit(X.set_axis(RATS), y.set_axis(ROWS + 1))


@pytest.mark.parametrize("cv", [KFold(3), ROWS // 10, list(KFold(3).split(ROWS))])
def test_a_split_that_divides_a_group_names_the_cure(cv):
    with pytest.warns(UserWarning, match="Split 0 of cv .* count.*GroupKFold"):
        quick(cv=cv).fit(X, y, GROUPS)
    with pytest.raises(ValueError, match="Split 0 of splits .* count.*GroupKFold"):
        compare(X, y, "Mean", splits=cv, groups=GROUPS)
    whole = quick(cv=cv).fit(X, y, ROWS // 5)
    assert_array_equal(whole.cv_results_, quick(cv=cv).fit(X, y).cv_results_)


class EarlierYears:
    def split(self, X, y, groups):
        for year in (2021, 2022):
            yield np.flatnonzero(groups < year), np.flatnonzero(groups == year)


@pytest.mark.parametrize("kind", [list, np.array, pd.Series])
def test_a_splitter_gets_the_users_own_labels(kind):
    years = np.repeat([2022, 2020, 2021], 10)
    pairs = [(ROWS[10:20], ROWS[20:]), (ROWS[10:], ROWS[:10])]
    model = quick(cv=EarlierYears()).fit(X, y, kind(years))
    assert_array_equal(model.cv_results_, quick(cv=pairs).fit(X, y).cv_results_)
    _, runs = compare(
        X, y, "Mean", splits=EarlierYears(), groups=kind(years), return_splits=True
    )
    assert [years[rows[0]] for rows in runs["test_rows"]] == [2021, 2022]


def test_a_generator_in_cv_stops_neither_pickling_nor_refitting_on_other_folds():
    model = quick(cv=GroupKFold(3).split(X, y, GROUPS)).fit(X, y)
    opened = pickle.loads(pickle.dumps(model))
    assert_array_equal(opened.predict(X), model.predict(X))
    with pytest.raises(ValueError, match="generator in cv was not saved"):
        opened.fit(X, y)
    assert not compare(X, y, model, splits=2)["failed"].any()
    assert 1102.0 in stability_selection(X, y, model, n_pairs=1).selected
