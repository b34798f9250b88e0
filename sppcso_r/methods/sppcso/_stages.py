"""Put SPPCSO's stages together."""

from collections.abc import Sequence

from ...matrix._design import Design
from .._method import Setting
from ._concave import ConcaveMethod
from ._relaxed import RelaxedMethod
from ._sppcso import SPPCSOMethod


def sppcso_method(
    settings: Sequence[Setting],
    whole: Design,
    solver: str,
    concave: Sequence[float],
    relax: Sequence[float],
) -> SPPCSOMethod:
    """The paper's two Lassos, then the concave passes, then the relaxed refit."""
    method = SPPCSOMethod(settings, whole, solver)
    if any(concave):
        method = ConcaveMethod(method, "concave", concave, whole)
    if any(relax):
        method = RelaxedMethod(method, "relax", relax, whole)
    return method
