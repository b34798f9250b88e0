"""Keep old pickles open: they name the private module that then held each class."""

from functools import partial
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

# Whoever moves a class or a public function adds its old module here.
MOVED = {
    f"sppcso_r.{old}": f"sppcso_r.{new}".rstrip(".")
    for old, new in {
        "_errors": "",
        "_paths": "",
        "estimators._baselines": "baselines",
        "estimators._compare": "",
        "estimators._json_values": "persistence._json_values",
        "estimators._logistic_baselines": "baselines",
        "estimators._pls": "baselines",
        "estimators._sppcso_classifier": "",
        "estimators._stability": "evaluation.stability._stability",
        "evaluation._compare": "evaluation.compare._compare",
        "evaluation._stability": "evaluation.stability._stability",
        "io": "",
        "io._load": "",
        "io._read_table": "",
        "plots._assessment": "plots",
        "plots._model": "plots",
        "study._generators": "datasets",
        "study._probe_filter": "datasets",
        "study._real_data": "datasets",
    }.items()
}


class MovedModules(MetaPathFinder, Loader):
    """Imports an old module as an empty one that looks names up in the new."""

    def find_spec(
        self, fullname: str, path: object, target: object = None
    ) -> ModuleSpec | None:
        if fullname in MOVED:
            return ModuleSpec(fullname, self, is_package=True)
        return None

    def exec_module(self, module: ModuleType) -> None:
        home = import_module(MOVED[module.__name__])
        vars(module)["__getattr__"] = partial(getattr, home)
