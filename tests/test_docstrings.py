"""What `help()` shows: every parameter with its default, and an example that runs."""

import doctest
import re
from inspect import isclass, signature

import matplotlib
import pytest
from matplotlib import pyplot

import sppcso_r
from sppcso_r import SPPCSOCV, baselines, datasets, plots

matplotlib.use("agg")
MODULES = (sppcso_r, baselines, datasets, plots)
PUBLIC = {
    name: member
    for module in MODULES
    for name in module.__all__
    if not (isclass(member := getattr(module, name)) and issubclass(member, Exception))
}


def section(member, title):
    found = re.search(rf"\n{title}\n-+\n(.*?)(\n\n.*\n---|\Z)", member.__doc__, re.S)
    return found[1] if found else ""


@pytest.mark.parametrize("name", PUBLIC)
def test_each_parameter_is_listed_in_order_and_explained(name):
    listed = re.findall(r"(?m)^(\w+) : .*\n    \S", section(PUBLIC[name], "Parameters"))
    assert listed == list(signature(PUBLIC[name]).parameters)
    related = re.findall(r"(?m)^([\w.]+) : ", section(PUBLIC[name], "See Also"))
    assert related and name not in related
    for other in related:
        assert set(other.split(".")) & PUBLIC.keys()


def test_a_default_is_the_classes_own():
    assert "lam : float, default=0.1\n" in sppcso_r.SPPCSO.__doc__
    assert "lam : float, default=0.05\n" in sppcso_r.SPPCSOCox.__doc__
    assert 'rule : {"min", "1se"}, default="min"\n' in SPPCSOCV.__doc__


@pytest.mark.slow
@pytest.mark.parametrize("name", PUBLIC)
def test_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    test = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, {}, name, None, 0)
    result = doctest.DocTestRunner().run(test)
    pyplot.close("all")
    assert len(test.examples) > 1 and not result.failed
