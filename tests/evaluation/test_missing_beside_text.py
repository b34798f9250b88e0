"""Other packages' estimators get training means, also beside a column of text."""

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose
from oracles import correlated_data
from sklearn.compose import make_column_transformer
from sklearn.linear_model import LinearRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder

from sppcso_r.evaluation._refitting import fit_rows
from sppcso_r.inputs._data import check_data


def test_a_pipeline_sees_filled_numbers_and_untouched_text():
    X, y = correlated_data(p=3)
    table = pd.DataFrame(X).add_prefix("g").assign(batch=["a", "b"] * 20)
    table.loc[[2, 35], "g0"] = np.nan
    encoder = make_column_transformer(
        (OneHotEncoder(drop="first"), ["batch"]), remainder="passthrough"
    )
    pipeline = make_pipeline(encoder, LinearRegression())
    data = check_data(table, y, "mean", covariates="batch")
    found = fit_rows(pipeline, data, np.arange(30), [], 0).predict(table)
    filled = table.fillna({"g0": table.g0[:30].mean()})
    assert_allclose(found, pipeline.fit(filled[:30], y[:30]).predict(filled))
