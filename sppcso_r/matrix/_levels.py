"""The levels of a covariate, and what some training rows can tell about each."""

import numpy as np

from .._util._types import Floats, Indices, Mask
from ..families._family import Family


class Levels:
    """`values` has an indicator for each level, or is one column of two numbers.

    A level `is_known` if the training `rows` give it a finite effect. One that they
    have, but without any event, say, `is_infinite`.
    """

    def __init__(self, values: Floats, rows: Indices, family: Family, y: Floats):
        self.patterns: Floats  # what the values are at each level
        if values.shape[1] > 1:
            self.patterns, self.codes = np.eye(values.shape[1]), values.argmax(axis=1)
        else:
            numbers, self.codes = np.unique(values[:, 0], return_inverse=True)
            self.patterns = numbers[:, None]
        codes, count = self.codes[rows], len(self.patterns)
        self.is_present: Mask = np.bincount(codes, minlength=count) > 0
        is_finite = family.finite_levels(y[rows], codes, count)
        self.is_infinite: Mask = self.is_present & ~is_finite
        # Where no effect is finite, none is more so than another.
        self.is_known: Mask = is_finite if is_finite.any() else self.is_present
