"""What comes with each row, beside X and y."""

from typing import Any, NamedTuple

from numpy.typing import ArrayLike


class PerRow(NamedTuple):
    """The fields have the names of `fit`'s arguments, and hold what the user gave."""

    sample_weight: ArrayLike | None = None
    groups: ArrayLike | None = None
    offset: ArrayLike | None = None
    strata: ArrayLike | None = None

    def given(self) -> dict[str, Any]:
        """Those that are not None, as keyword arguments."""
        return {k: v for k, v in self._asdict().items() if v is not None}
