"""What a worker does: fit the missing methods of one run."""

import threading
import time
import warnings
from dataclasses import dataclass
from functools import cache

import numpy
import scipy
import sklearn
from joblib import parallel_backend

from ... import __version__
from ..._util._errors import RUnavailableError
from ..._util._parallel import blas_threads
from ...r.session import _bridge
from ._designs import RealData
from ._methods import FITS
from ._plan import RunKey
from ._run import Run
from ._store import Record, differences

# R and the warning filters belong to the process, so its threads take turns.
_TURN = threading.Lock()


@dataclass(frozen=True)
class Job:
    """All that a worker needs, the real data included: it reads and writes no file."""

    seed: int
    key: RunKey
    methods: list[str]
    table: RealData | None
    versions: dict[str, str]

    def perform(self) -> dict[str, Record]:
        with _TURN:
            if versions() != self.versions:
                found = differences(versions(), self.versions)
                raise ValueError(f"a worker has other versions ({found})")
            # On a Dask worker, joblib would send each fold back to the cluster.
            with blas_threads(), parallel_backend("sequential", n_jobs=1):
                run = Run(self.seed, *self.key, self.table)
                return {method: _record(method, run) for method in self.methods}


def _record(method: str, run: Run) -> Record:
    start = time.process_time()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            record = FITS[method](run)
            if not all(numpy.isfinite(v) for v in record.values() if type(v) is float):
                raise ValueError("the fit gave a score that is not finite")
        except (RUnavailableError, MemoryError):
            raise  # The machine's fault, not the method's: store nothing.
        except Exception as error:
            record = {"failure": f"{type(error).__name__}: {error}"}
    kinds = sorted({warning.category.__name__ for warning in caught})
    seconds = round(time.process_time() - start, 3)
    return {**record, "warnings": " ".join(kinds), "seconds": seconds}


@cache
def versions() -> dict[str, str]:
    """The versions of all that can change a result."""
    found = {
        "sppcso-r": __version__,
        "NumPy": numpy.__version__,
        "SciPy": scipy.__version__,
        "scikit-learn": sklearn.__version__,
        "R": _bridge.versions()["R"],
    }
    for package in ("picasso", "glmnet", "ncvreg"):
        try:
            found[package] = _bridge.require(package)
        except RUnavailableError:
            found[package] = "not installed"
    return found
