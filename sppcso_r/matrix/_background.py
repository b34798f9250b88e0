"""A design in which every column has a ridge coefficient beside its sparse one."""

import numpy as np

from .._util._types import Floats, Indices
from ._components import PrincipalComponents
from ._design import Coefficients, Design
from ._solution import Path, Solution
from ._storage import blocks


class BackgroundDesign(Design):
    """The background has the penalty ``kappa |delta|^2 / 2h``.

    It lies among the principal components, so those are further free columns, each with
    a ridge. Every other column is scaled by the length of what the background leaves of
    it, which is its `rotation`.
    """

    rotation: Floats

    def __init__(self, plain: Design, components: PrincipalComponents, h: float):
        vars(self).update(vars(plain))
        self._plain, self._components, self._h = plain, components, h
        self.null_coef = np.append(plain.null_coef, 0 * components.sizes)
        if not h:  # it only predicts, from any coefficients of the components
            return
        self.rotation = components.basis / np.sqrt(1 + h * components.sizes**2)
        lengths = np.ones(self.p)
        for some in blocks(len(used := np.flatnonzero(self.x_scale)), self.n):
            left = self.rotation.T @ plain.weighted(plain.standardized(used[some]))
            lengths[used[some]] = np.linalg.norm(left, axis=0) / np.sqrt(self.n)
        self.x_scale, self.loadings = self.x_scale * lengths, self.loadings / lengths
        self.longest_column = float(1 / lengths.min())
        self.ridges, self.null_coef = self._ridges(h), self.fit_alone(h, self.null_coef)
        if not self.loss.is_quadratic:
            eta = self.free_columns(self.rows) @ self.null_coef
            self.y = self.loss.expand(eta).gradient / self.loss.shares

    @property
    def plain(self) -> Design:
        return self._plain

    def fit_alone(self, h: float, start: Floats) -> Floats:
        """The free columns' coefficients, if no other column is selected."""
        if self.loss.is_quadratic:
            return np.append(self.plain.null_coef, self._ridge_fit(h, self.y[:, None]))
        columns = self.free_columns(self.rows)
        return self.loss.minimize(columns, 0.0, self._ridges(h), start, 1e-13)

    def free_columns(self, rows: Indices) -> Floats:
        return np.hstack([super().free_columns(rows), self._components.scores[rows]])

    def free_coef(self, path: Path) -> Floats:
        """With squared error, the background gives up its fit to the sparse part."""
        coef = super().free_coef(path)
        if self.loss.is_quadratic:
            fits = self._ridge_fit(self._h, self.standardized(path.support))
            coef[:, len(self.plain.null_coef) :] -= path.values @ fits.T
        return coef

    def flattened(self, solution: Solution) -> Solution:
        return self._whole_and_background(solution)[0]

    def in_user_units(self, solution: Solution) -> Coefficients:
        whole, own = map(self.plain.in_user_units, self._whole_and_background(solution))
        return whole._replace(background=own.coef)

    def _whole_and_background(self, solution: Solution) -> tuple[Solution, Solution]:
        plain, components = self.plain, self._components
        free = self.free_coef(Path.of([solution]))[0]
        free, own = np.split(free, [len(plain.null_coef)])
        by_row = plain.weighted(components.basis @ (own / components.sizes))
        delta = np.empty(len(used := np.flatnonzero(plain.x_scale)))
        for some in blocks(len(used), self.n):
            delta[some] = by_row @ plain.standardized(used[some]) / np.sqrt(self.n)
        whole, support = delta.copy(), solution.support
        scales = plain.x_scale[support] / self.x_scale[support]
        whole[used.searchsorted(support)] += solution.values * scales
        shift = free - plain.null_coef
        return Solution(used, whole, solution.violation, shift), Solution(used, delta)

    def _ridges(self, h: float) -> Floats:
        own = np.full(len(self._components.sizes), self.loss.penalty_scale / h)
        return np.append(0 * self.plain.null_coef, own)

    def _ridge_fit(self, h: float, columns: Floats) -> Floats:
        """The components' coefficients, if the background alone fits each column."""
        basis, sizes = self._components.basis, self._components.sizes[:, None]
        along = basis.T @ self.weighted(columns) / np.sqrt(self.n)
        fits: Floats = along * (h * sizes / (1 + h * sizes**2))
        return fits
