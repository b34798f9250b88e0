"""Every setting that a method has beside lam, declared once.

Its name is also that of its fitted attribute (with a `_`), its flag and its argument in
R. The estimators, the commands, the model files and the report all read it from here.
"""

from typing import Any, NamedTuple

import numpy as np

from ._parameters import POSITIVE, UP_TO_ONE, ZERO_TO_ONE, Range


class Setting(NamedTuple):
    """An extension of SPPCSO is a setting that is off at 0, and turned on by True.

    True means `when_true` in a single fit, and tunes over the `candidates`; the
    background's depend on the data. `compare` knows SPPCSO with it as its `method`.
    """

    name: str
    allowed: Range
    meaning: str  # for the report, and for --help
    candidates: tuple[float, ...] = ()
    when_true: float = 0.0
    method: str = ""

    def one(self, given: object) -> Any:
        """Check the value for a single fit."""
        if self._is_switch(given) and (self.when_true or not given):
            return self.when_true if given else 0.0
        return self.allowed.one(self.name, given)

    def several(self, given: object, argument: str = "") -> list[Any]:
        """Check the values to tune over."""
        if self._is_switch(given):
            return list(self.candidates) if given else [0.0]
        return self.allowed.distinct(argument or self.name, given)

    def _is_switch(self, given: object) -> bool:
        return bool(self.method) and isinstance(given, (bool, np.bool_, type(None)))


LAM = Setting("lam", POSITIVE, "the penalty; a larger one selects fewer predictors")
THETA = Setting(
    "theta",
    UP_TO_ONE,
    "a smaller one shrinks more",
    candidates=(0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.99),
)
CUTOFF = Setting(
    "cutoff",
    Range(lambda v: v > 0, 'a positive number or "gram"', ("gram",)),
    "a larger one makes correlated predictors share more evenly",
    candidates=(1.0, 0.3, 0.1, 0.03, 0.003),
)
CONCAVE = Setting(
    "concave",
    Range(lambda v: 0 <= v < 1, "a number from 0 to below 1"),
    "above 0, large coefficients lose the Lasso's shrinkage",
    candidates=(0.0, 1 / 3),
    when_true=1 / 3,
    method="Concave",
)
RELAX = Setting(
    "relax",
    Range(lambda v: 0 <= v <= 1, "a number from 0 to 1"),
    "the share of a refit without the Lasso's shrinkage",
    candidates=(0.0, 0.5, 1.0),
    when_true=1.0,
    method="Relaxed",
)
BACKGROUND = Setting(
    "background",
    Range(lambda v: v >= 0, "a number of 0 or more"),
    "above 0, every predictor gets a small effect beside those that are selected",
    method="Background",
)

GAMMA = Setting(
    "gamma", Range(lambda v: v > 1, "above 1"), "a larger one is closer to the Lasso"
)
SCAD_GAMMA = GAMMA._replace(allowed=Range(lambda v: v > 2, "above 2"))
MIXING = Setting("mixing", UP_TO_ONE, "1 has no ridge penalty")
PULL = Setting("d", ZERO_TO_ONE, "the pull toward the first estimate")
COMPONENTS = Setting("n_components", POSITIVE, "the number of components")
INITIAL = Setting(
    "initial",
    Range(lambda v: False, '"lasso" or "ridge"', ("lasso", "ridge")),
    "the first fit, which sets each predictor's penalty",
)

EXTENSIONS = [CONCAVE, RELAX, BACKGROUND]
OF_SPPCSO = (LAM, THETA, CUTOFF, *EXTENSIONS)
SETTINGS = (*OF_SPPCSO, GAMMA, MIXING, PULL, COMPONENTS, INITIAL)
