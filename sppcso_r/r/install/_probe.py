"""Load each Python package, then R. Run as a process of its own, which may die.

Prints facts as describe.R does, each as soon as it is known.
"""

import sys
from collections.abc import Callable
from functools import partial
from importlib import import_module, metadata

from ._describe import PACKAGES

# The name to import, and the name that pip knows.
MODULES = {
    "numpy": "numpy",
    "scipy": "scipy",
    "pandas": "pandas",
    "sklearn": "scikit-learn",
    "joblib": "joblib",
    "threadpoolctl": "threadpoolctl",
    "tqdm": "tqdm",
    "matplotlib": "matplotlib",
    "jinja2": "jinja2",
    "openpyxl": "openpyxl",
}


def _say(name: str, ask: Callable[[], str]) -> None:
    try:
        answer = f"loaded {ask()}"
    except Exception as error:
        cause = error.__cause__ or error  # The doctor words the cure itself.
        answer = f"broken {type(cause).__name__}: {cause}"
    print(f"\nfact\t{name}\t{' '.join(answer.split())}", flush=True)


def _import(module: str) -> str:
    return str(import_module(module).__version__)


def _blas() -> str:
    from threadpoolctl import threadpool_info

    configuration = import_module("numpy").__config__
    for pool in threadpool_info():
        if pool["user_api"] == "blas":
            return f"{pool['internal_api']} {pool['version']}"
    # threadpoolctl cannot see Apple's library.
    built = getattr(configuration, "CONFIG", {}).get("Build Dependencies", {})
    name = built.get("blas", {}).get("name") if sys.platform == "darwin" else None
    return str(name or "the reference BLAS, or an unknown one")


def _start_r() -> str:
    _require("stats")
    return metadata.version("rpy2")


def _require(package: str) -> str:
    from ..session._bridge import require

    return require(package)


if __name__ == "__main__":
    _say("blas", _blas)
    for module in MODULES:
        _say(module, partial(_import, module))
    _say("rpy2", _start_r)
    for package in PACKAGES:
        _say(package, partial(_require, package))
