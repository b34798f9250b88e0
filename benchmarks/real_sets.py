"""Public data sets, which were chosen before any result on them was seen.

They come from the source archives of R packages, and are kept beside the rat data.
"""

from functools import partial
from typing import Callable, NamedTuple

import numpy as np
from designs import rat
from sklearn.datasets import load_breast_cancer, load_diabetes
from timing import from_script

from sppcso_r import datasets
from sppcso_r.datasets._real_data import _cache_folder
from sppcso_r.r.session._bridge import call
from sppcso_r.r.session._session import startup_variables


class RealSet(NamedTuple):
    kind: str
    family: str
    load: Callable


def from_cran(package, name):
    folder = _cache_folder(None)
    folder.mkdir(parents=True, exist_ok=True)
    if not any(folder.glob(f"{package}_*.tar.gz")):
        with startup_variables():
            call("datasets.R", "download_source", package, str(folder), None)
    archive = max(folder.glob(f"{package}_*.tar.gz"))
    found = from_script("real_sets.R", "read_set", str(archive), name)
    return found["x"], np.squeeze(found["y"])


def cran(kind, family, package, name):
    return RealSet(kind, family, partial(from_cran, package, name))


def arrays(load, **options):
    return lambda: tuple(map(np.asarray, load(**options)))


SETS = {
    "eye": RealSet("expression", "gaussian", arrays(datasets.load_eye)),
    "rat": RealSet("expression", "gaussian", rat),
    "riboflavin": cran("expression", "gaussian", "ScaleSpikeSlab", "riboflavin"),
    "brain ageing": cran("expression", "gaussian", "care", "lu2004"),
    "gasoline": cran("spectra", "gaussian", "pls", "gasoline"),
    "meat": cran("spectra", "gaussian", "faraway", "meatspec"),
    "biscuit dough": cran("spectra", "gaussian", "ppls", "cookie"),
    "yarn": cran("spectra", "gaussian", "pls", "yarn"),
    "diabetes": RealSet("clinical", "gaussian", arrays(load_diabetes, return_X_y=True)),
    "prostate": cran("expression", "binomial", "spls", "prostate"),
    "colon": cran("expression", "binomial", "plsgenomics", "Colon"),
    "breast cytology": RealSet(
        "clinical", "binomial", arrays(load_breast_cancer, return_X_y=True)
    ),
    "NKI": cran("expression", "cox", "penalized", "nki70"),
    "Sørlie": cran("expression", "cox", "ahaz", "sorlie"),
    "wheat": cran("genotypes", "gaussian", "BGLR", "wheat"),
}
