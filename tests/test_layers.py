"""Imports point only leftward through the layers, and form no cycle."""

import ast
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

ROOT = Path(__file__).parents[1]
LAYERS = """
    core r tables families matrix solver methods tuning inputs persistence estimators
    baselines evaluation datasets plots report validation study cli __main__
""".split()
FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): path
    for path in (ROOT / "sppcso_r").rglob("*.py")
}


def imported_by(module):
    """Yield our modules that `module` imports, inside functions too."""
    package = module.rpartition(".")[0]
    for node in ast.walk(ast.parse(FILES[module].read_text("utf-8"))):
        if isinstance(node, ast.Import):
            targets = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            source = resolve_name("." * node.level + (node.module or ""), package)
            targets = [f"{source}.{alias.name}" for alias in node.names]
        else:
            continue
        for target in targets:
            if target.startswith("sppcso_r.") and target != "sppcso_r.__version__":
                yield home_of(target)


def home_of(name):
    found = {name, f"{name}.__init__"} & FILES.keys()
    return found.pop() if found else home_of(name.rpartition(".")[0])


def rank(module):
    """Private top-level modules serve every layer; `__init__` may import them all."""
    layer = module.split(".")[1]
    if layer == "__init__":
        return len(LAYERS)
    is_shared = layer.startswith("_") and layer not in LAYERS
    return -1 if is_shared else LAYERS.index(layer)


IMPORTS = {module: set(imported_by(module)) for module in FILES}


def test_imports_inside_functions_are_seen():
    assert "sppcso_r.estimators._predict_file" in IMPORTS["sppcso_r.cli._predict"]


def test_imports_point_leftward():
    wrong = [(a, b) for a in IMPORTS for b in IMPORTS[a] if rank(b) > rank(a)]
    assert not wrong


def test_no_modules_form_a_cycle():
    # A CycleError lists the modules.
    assert set(TopologicalSorter(IMPORTS).static_order()) == set(FILES)
