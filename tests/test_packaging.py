"""The package installs, and fits, away from the checkout and with no network."""

import json
import shutil
import subprocess
import sys
import venv
from pathlib import Path

import numpy as np
import pytest

from sppcso_r import SPPCSO

pytestmark = pytest.mark.process

CHECKOUT = Path(__file__).resolve().parents[1]
SHOW_INSTALLED = """
import sppcso_r.datasets
print(sppcso_r.r_script_path().parent)
print(sppcso_r.datasets.load_eye()[0].shape)
"""


def run(*words, cwd):
    result = subprocess.run(words, cwd=cwd, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def wheel(source):
    """Built from the source archive, so that one must be complete too."""
    run(sys.executable, "-m", "build", "-n", "--skip-dependency-check", cwd=source)
    (built,) = source.glob("dist/*.whl")
    return built


def git_url(source):
    author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    run("git", "init", cwd=source)
    run("git", "add", ".", cwd=source)
    run("git", *author, "commit", "--no-gpg-sign", "-m", "Test", cwd=source)
    return f"git+{source.as_uri()}"


def empty_venv(folder):
    """It borrows this Python's libraries, but not its link to the checkout."""
    venv.create(folder, symlinks=True)
    (site,) = folder.glob("lib/*/site-packages")
    borrowed = [path for path in sys.path if path.endswith("-packages")]
    (site / "borrowed.pth").write_text("\n".join(borrowed))
    return folder / "bin", site / "sppcso_r"


def files_in(folder):
    found = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder) for path in found if path.suffix != ".pyc"}


@pytest.mark.parametrize("package", [wheel, git_url])
def test_installed_package_fits_a_csv(package, tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    source = tmp_path / "source"
    unwanted = shutil.ignore_patterns(
        ".git", ".venv*", "build", "dist", "*.egg-info", "__pycache__", ".*_cache"
    )
    shutil.copytree(CHECKOUT, source, ignore=unwanted)
    expected = files_in(source / "sppcso_r")
    expected |= {"r_scripts" / path for path in files_in(source / "r_scripts")}
    scripts, installed = empty_venv(tmp_path / "a venv")
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir"]
    install = [scripts / "python", "-m", "pip", "install", "--ignore-installed"]
    run(*install, *offline, package(source), cwd=tmp_path)
    shutil.rmtree(source)

    assert files_in(installed) == expected
    shown = run(scripts / "python", "-c", SHOW_INSTALLED, cwd=tmp_path)
    assert shown.splitlines() == [str(installed / "r_scripts"), "(120, 200)"]

    rng = np.random.default_rng(0)
    X = rng.normal(size=(60, 4))
    y = 3 * X[:, 0] - 2 * X[:, 2] + 0.3 * rng.normal(size=60)
    table = np.column_stack([X, y])
    np.savetxt(
        tmp_path / "t.csv", table, delimiter=",", header="a,b,c,d,y", comments=""
    )
    command = [scripts / "sppcso", "fit", "t.csv", "--target", "y", "--json"]
    fit = json.loads(run(*command, cwd=tmp_path))
    assert [fit["coef"]["a"], fit["coef"]["c"]] == pytest.approx([3, -2], abs=0.2)
    here = SPPCSO(fit["lam"], fit["theta"], fit["cutoff"]).fit(X, y)
    assert [fit["coef"].get(name, 0) for name in "abcd"] == pytest.approx(here.coef_)
