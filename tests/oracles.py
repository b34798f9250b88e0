"""The mathematics written out plainly, sharing no code with the package."""

import io

import numpy as np
import pandas as pd


def exact_table(text):
    """Read CSV text with every digit, which pandas' own parser does not keep."""
    rough, words = (pd.read_csv(io.StringIO(text), dtype=t) for t in (None, str))
    for name in rough.select_dtypes(float):
        rough[name] = words[name].map(float).astype(float)
    return rough


def correlated_data(seed=0, n=40, p=12, rho=0.7):
    rng = np.random.default_rng(seed)
    X = np.sqrt(1 - rho) * rng.normal(size=(n, p)) + np.sqrt(rho) * rng.normal(
        size=(n, 1)
    )
    y = X[:, :3] @ np.array([3.0, -2.0, 1.5])[:p] + rng.normal(size=n) + 4
    return X * rng.uniform(0.5, 3, p) + rng.normal(size=p), y


def standardized(X, y, intercept=True):
    if intercept:
        X, y = X - X.mean(axis=0), y - y.mean()
    scale = np.sqrt((X**2).mean(axis=0))
    return X / scale, y, scale


def coordinate_descent(X, y, threshold, start=None):
    """Minimize |y - Xb|^2 / 2 + threshold |b|."""
    b = np.zeros(X.shape[1]) if start is None else start.copy()
    gram, xty, thresholds = X.T @ X, X.T @ y, np.broadcast_to(threshold, len(b))
    for _ in range(100_000):
        before = b.copy()
        for j in range(len(b)):
            r = xty[j] - gram[j] @ b + gram[j, j] * b[j]
            b[j] = np.sign(r) * max(abs(r) - thresholds[j], 0) / gram[j, j]
        if np.linalg.norm(b - before) < 1e-12:
            return b
    raise AssertionError("the oracle did not converge")


def penalty_rows(X, support, theta, cutoff):
    n, p = X.shape
    c = 1 / n if cutoff == "gram" else cutoff
    d, U = np.linalg.eigh(X[:, support].T @ X[:, support] / n)
    k = [e * (1 - theta) / (e + theta - 1) if e >= 1 else 1 / theta - e for e in d / c]
    Z = np.zeros((len(d), p))
    Z[:, support] = np.sqrt(n * c * np.array(k))[:, None] * U.T
    return Z


def algorithm_1(X, y, lam, theta, cutoff=1.0, intercept=True):
    """The paper's Algorithm 1. Returns coefficients in the data's units, and S."""
    X, y, scale = standardized(X, y, intercept)
    lasso = coordinate_descent(X, y, len(y) * lam)
    Z = penalty_rows(X, lasso != 0, theta, cutoff)
    y_star = np.concatenate([y, np.zeros(len(Z))])
    b = coordinate_descent(np.vstack([X, Z]), y_star, len(y) * lam, lasso)
    return b / scale, lasso != 0


def violation(gradient, b, slope, lam):
    excess = np.where(b != 0, abs(gradient - slope * np.sign(b)), abs(gradient) - slope)
    return max(excess.max(), 0) / lam


def sppcso_violation(model, X, y):
    X, y, scale = standardized(X, y, model.fit_intercept)
    Z = penalty_rows(X, model.lasso_support_, model.theta_, model.cutoff_)
    b = model.coef_ * scale
    gradient = (X.T @ (y - X @ b) - Z.T @ (Z @ b)) / len(y)
    return violation(gradient, b, model.lam_, model.lam_)


def family_data(family, seed=0, n=60, p=8):
    """Correlated columns, of which the first matters most, and a family's response."""
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(n, p)) + rng.normal(size=(n, 1)) / 2
    eta = X[:, 0] - X[:, 1] / 3
    responses = {
        "gaussian": eta + rng.normal(size=n),
        "binomial": 2 * eta > rng.logistic(size=n),
        "poisson": rng.poisson(np.exp(eta / 2 + 0.5)),
        "cox": np.column_stack([rng.exponential(np.exp(-eta)), rng.random(n) < 0.7]),
    }
    return X, responses[family]
