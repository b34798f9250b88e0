"""What the stages of a fit work with."""

from collections.abc import Callable
from dataclasses import dataclass, field

from ..._util._types import Indices
from ...matrix._solution import Solution
from ...matrix._working_set import WorkingSet
from ...solver._batch import Steps
from ...solver._lasso import LassoSolver
from .._method import Settings
from ._components import Components

_MOST_KEPT = 4  # supports whose components are at hand


@dataclass
class Workspace:
    """All fits to one training set at one lam share it."""

    working: WorkingSet
    lam: float
    solve: LassoSolver
    _known: dict[bytes, Components] = field(default_factory=dict)

    def components(self, support: Indices) -> Components:
        if (key := support.tobytes()) not in self._known:
            if len(self._known) == _MOST_KEPT:
                self._known.clear()
            self._known[key] = Components(self.working, support)
        return self._known[key]


Stage = Callable[[Workspace, Solution, Settings], Steps[Solution]]
