"""Several classes or responses, on real data: beside glmnet and PLS, and their time."""

import numpy as np
from real_sets import arrays, cran
from sklearn.base import BaseEstimator, ClassifierMixin, clone
from sklearn.cross_decomposition import PLSRegression
from sklearn.datasets import load_digits, load_wine
from sklearn.model_selection import GridSearchCV, KFold
from timing import folds_for, from_peers, header, medians, row, seconds, timer

from sppcso_r import MultiClass, MultiResponse, SPPCSOClassifierCV, SPPCSOCV, compare


def digits():
    X, y = load_digits(return_X_y=True)
    return X[:300], y[:300]


CLASSES = {
    "SRBCT": cran("expression", "", "plsgenomics", "SRBCT").load,
    "lymphoma": cran("expression", "", "spls", "lymphoma").load,
    "mayonnaise": cran("spectra", "", "pls", "mayonnaise").load,
    "wine": arrays(load_wine, return_X_y=True),
    "digits": digits,
}
RESPONSES = {
    "meat": cran("spectra", "", "modeldata", "meats").load,
    "biscuit dough": cran("spectra", "", "ppls", "cookie.all").load,
    "yeast": cran("expression", "", "spls", "yeast").load,
    "wheat": cran("genotypes", "", "BGLR", "wheat.all").load,
}


class Mgaussian(BaseEstimator):
    family = "mgaussian"

    def fit(self, X, y):
        self.data_ = np.asarray(X), np.asarray(y, float)
        return self

    def predict(self, X):
        folds = folds_for(self.data_[1])
        return from_peers(
            "several_glmnet", *self.data_, np.asarray(X), self.family, folds
        )


class Multinomial(ClassifierMixin, Mgaussian):
    family, predict_proba = "multinomial", Mgaussian.predict

    def fit(self, X, y):
        self.classes_ = np.unique(y)
        return super().fit(X, y)


def time_over_single_fits(model, X, y):
    tasks = y.T if y.ndim == 2 else [y == label for label in np.unique(y)]

    def singles():
        return seconds(lambda: [clone(model.estimator).fit(X, own) for own in tasks])

    together, apart = medians([timer(model, X, y), singles], 3)
    return together, together / apart


def main():
    grid = {"n_components": list(range(1, 26))}
    pls = GridSearchCV(PLSRegression(), grid, cv=KFold(5, shuffle=True, random_state=0))
    header(
        "data", "size", "loss", "over glmnet's", "over PLS's", "s", "over single fits"
    )
    for sets, model, peers in [
        (CLASSES, MultiClass(SPPCSOClassifierCV.auto()), [Multinomial()]),
        (RESPONSES, MultiResponse(SPPCSOCV.auto()), [Mgaussian(), pls]),
    ]:
        for name, load in sets.items():
            X, y = load()
            table = compare(X, y, [model, *peers], splits=5)
            own, *others = table.iloc[:, 0]
            ratios = [*(own / other for other in others), "–"][:2]
            size = (
                f"{len(X)} × {X.shape[1]:,}; {len(y.T) if y.ndim == 2 else len(set(y))}"
            )
            row(name, size, own, *ratios, *time_over_single_fits(model, X, y))
