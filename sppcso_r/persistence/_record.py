"""What a model file holds, whatever its format."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from ..families._family import Family
from ..families._gaussian import Gaussian
from ..inputs._labels import as_names

FITTED_NAME = re.compile(r"[a-z][a-z0-9_]*_")


class ModelRecord(NamedTuple):
    """A class's name, its arguments, and its fitted attributes without the last `_`."""

    estimator: str
    parameters: dict[str, Any]
    fitted: dict[str, Any]
    family: type[Family] = Gaussian  # for writing; in a file, the estimator tells it
    parts: Sequence[Any] = ()  # the records of a model that is several

    @property
    def version(self) -> int:
        """The oldest format that can hold the model. Format 1 is a plain sum."""
        own = 3 if self.fitted.get("preprocess") else 2 if self.text_covariates() else 1
        own = 4 if self.fitted.keys() & {"background_coef", "strata"} else own
        return max(self.family.file_version, own)

    def text_covariates(self) -> dict[int, dict[str, float]]:
        """The effects of their levels, by the covariates' positions."""
        positions = self.fitted.get("covariates", [])
        pairs = zip(positions, self.fitted.get("level_effects", []))
        return {at: effects for at, effects in pairs if effects is not None}

    def names(self) -> list[str] | None:
        """The columns' labels as text, for R."""
        labels: Any = self.fitted.get(
            "feature_names_in", self.fitted.get("column_labels")
        )
        return None if as_names(labels) is None else list(map(str, labels))
