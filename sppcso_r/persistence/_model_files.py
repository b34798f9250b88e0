"""Read a model file, in either format."""


from .._files import FilePath
from ..tables._source import open_source
from ._json_model import model_from_json
from ._rds_model import read_rds
from ._record import ModelRecord


def read_model(path: FilePath, lam: float | str | None) -> ModelRecord:
    """Tell the format by the content. A ValueError says what is wrong with the file."""
    with open_source(path, is_table=False) as (stream, kind):
        if kind != "rds":
            if lam is not None:
                raise ValueError("it holds one model, so lam cannot be chosen")
            return model_from_json(stream.read())
    return read_rds(path, lam)
