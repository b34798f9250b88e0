"""Open a saved model."""

from .._util._docstrings import documented
from .._util._files import FilePath
from ..persistence._read import read_model
from ..tables.formats._source import source_name
from ._fitting import Estimator
from ._registry import CLASSES


@documented
def load(path: FilePath, lam: float | str | None = None) -> Estimator:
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
        record = read_model(path, lam)
        if record.estimator not in CLASSES:
            raise ValueError(f"this release has no estimator {record.estimator!r}")
    except ValueError as error:
        raise ValueError(f"cannot load {source_name(path)}: {error}") from None
    model = CLASSES[record.estimator]()
    known = model.get_params().keys() & record.parameters.keys()
    model.set_params(**{name: record.parameters[name] for name in known})
    model.__dict__.update({f"{name}_": value for name, value in record.fitted.items()})
    return model
