"""Solve small Lassos as the blocks of one: a call costs far more than their sweeps."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import block_diag

from .._util._types import Floats
from ..r._lasso import MAGNIFY, LassoCall, solve_lassos

_MOST_ROWS = 128  # beyond that, sweeps over the zeros cost more than another call


def solve_joined(solver: str, problems: Sequence[LassoCall]) -> list[Floats]:
    """`solve_lassos`, for problems with one lambda each whose solutions are not 0."""
    groups = _groups(problems)
    joins = [_join([problems[k] for k in group]) for group in groups]
    replies = solve_lassos(solver, [joined for joined, _ in joins])
    answers: dict[int, Floats] = {}
    for group, (_, units), reply in zip(groups, joins, replies):
        start = 0
        for k, unit in zip(group, units):
            end = start + problems[k].X.shape[1]
            answers[k], start = reply[start:end] * unit, end
    # A block that uses up the sweeps leaves the others unsolved too.
    shared = (k for group in groups if len(group) > 1 for k in group)
    if again := [k for k in shared if not answers[k].any()]:
        answers.update(zip(again, solve_lassos(solver, [problems[k] for k in again])))
    return [answers[k] for k in range(len(problems))]


def _groups(problems: Sequence[LassoCall]) -> list[list[int]]:
    groups: list[list[int]] = []
    rows = 0
    for size, k in sorted((len(problem.y), k) for k, problem in enumerate(problems)):
        rows += size
        if not groups or rows > _MOST_ROWS:
            groups.append([])
            rows = size
        groups[-1].append(k)
    return groups


def _join(blocks: Sequence[LassoCall]) -> tuple[LassoCall, list[float]]:
    """A block-diagonal Lasso, and the unit of each block's coefficients in it.

    In these units, all blocks have the same penalty and the same tolerance.
    """
    if len(blocks) == 1:
        return blocks[0], [1.0]
    Xs, ys, units = [], [], []
    for block in blocks:
        y_unit = (block.precision * float(block.y @ block.y)) ** 0.5
        units.append(MAGNIFY * y_unit**2 / (len(block.y) * block.lambdas[0]))
        Xs.append(block.X * (units[-1] / y_unit))
        ys.append(block.y / y_unit)
    X, y = block_diag(*Xs), np.concatenate(ys)
    sweeps = max(block.sweeps for block in blocks)
    return LassoCall(X, y, [MAGNIFY / len(y)], 1 / float(y @ y), sweeps), units
