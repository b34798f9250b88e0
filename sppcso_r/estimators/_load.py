"""Open a saved model."""

from typing import Any

from .._util._docstrings import documented
from .._util._files import FilePath
from ..persistence._read import read_model
from ..persistence._record import ModelRecord
from ..tables.formats._source import source_name
from ._registry import CLASSES, SEVERAL


@documented
def load(path: FilePath, lam: float | str | None = None) -> Any:
    """Open a model written by ``model.save``, ``sppcso fit --save`` or R.

    A JSON model loads without R, runs no code, and predicts bit for bit as it did
    when it was saved.

    Parameters
    ----------
    path : str or path
        A JSON model file, or an .rds file with a fit from ``sppcso.R``.
    lam : float, "lambda.min" or "lambda.1se"
        Which model to take from a fit made in R that holds several.

    Returns
    -------
    estimator
        A fitted estimator of the class that was saved.

    Raises
    ------
    ValueError
        If the file is no model, is damaged, or comes from a newer release.

    See Also
    --------
    SPPCSOCV.save : Writes such a file.

    Examples
    --------
    >>> from sppcso_r import SPPCSO, datasets
    >>> SPPCSO(0.05).fit(*datasets.load_eye()).save("model.json")
    >>> load("model.json").lam_
    0.05
    """
    try:
        return _rebuilt(read_model(path, lam))
    except ValueError as error:
        raise ValueError(f"cannot load {source_name(path)}: {error}") from None


def _rebuilt(record: ModelRecord) -> Any:
    several = {kind.__name__: kind for kind in SEVERAL.values()}
    if record.estimator not in (several if record.parts else CLASSES):
        raise ValueError(f"this release has no estimator {record.estimator!r}")
    if record.parts:
        parts, own = list(map(_rebuilt, record.parts)), record.parameters
        single = _unfitted(record.parts[0].estimator, own["estimator"])
        model = several[record.estimator](single, n_jobs=own["n_jobs"])
        return model._assembled(parts, record.fitted["names"])
    model = _unfitted(record.estimator, record.parameters)
    model.__dict__.update({f"{name}_": value for name, value in record.fitted.items()})
    return model


def _unfitted(name: str, parameters: dict[str, Any]) -> Any:
    model = CLASSES[name]()
    known = model.get_params().keys() & parameters.keys()
    return model.set_params(**{name: parameters[name] for name in known})
