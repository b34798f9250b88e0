"""`sppcso doctor` and `sppcso setup`, on installations broken for the purpose."""

import os
import re
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest
from r_helpers import link_r_packages, r_with_only

from sppcso_r.cli._main import main
from sppcso_r.r.install import _commands
from sppcso_r.r.install._commands import (
    in_conda,
    package_command,
    rpy2_fits,
    rpy2_requirement,
    system_command,
)
from sppcso_r.r.install._describe import describe_r, installed_version
from sppcso_r.r.install._diagnosis import judge_blas
from sppcso_r.r.install._rscript import find_rscript

pytestmark = pytest.mark.process

CHECKOUT = Path(__file__).parents[2]
# Root writes to read-only folders unless it gives that right up.
SETPRIV = [shutil.which("setpriv"), "--bounding-set=-dac_override"]
AS_USER = SETPRIV if os.geteuid() == 0 else []


class Machine:
    """This machine's R, with an empty home and an empty, read-only site library."""

    def __init__(self, folder):
        self.folder = folder
        self.home, self.site = folder / "a home", folder / "site"
        self.home.mkdir()
        self.site.mkdir(0o555)
        self.env = {**r_with_only(self.site), "HOME": str(self.home)}

    def python(self, *words):
        return subprocess.run(
            [*AS_USER, sys.executable, *map(str, words)],
            env=self.env,
            cwd=self.folder,
            capture_output=True,
            text=True,
        )

    def sppcso(self, *words):
        return self.python("-m", "sppcso_r", *words)

    def sppcso_in(self, prefix, *words):
        """Run a command as if Python were installed in `prefix`."""
        code = "import sys, runpy; sys.prefix = sys.argv.pop(1); "
        code += "runpy.run_module('sppcso_r', run_name='__main__')"
        return self.python("-c", code, prefix, *words)

    def link_packages(self, but):
        self.site.chmod(0o755)
        link_r_packages(self.site, but=[but])
        self.site.chmod(0o555)

    def replace_rpy2(self, version, code):
        (self.folder / "rpy2").mkdir()
        (self.folder / "rpy2" / "__init__.py").write_text(code)
        self.list_as_installed("rpy2", version)

    def list_as_installed(self, name, version):
        info = self.folder / f"{name}-{version}.dist-info"
        info.mkdir()
        (info / "METADATA").write_text(f"Name: {name}\nVersion: {version}\n")
        self.env["PYTHONPATH"] = f"{self.folder}:{CHECKOUT}"


@pytest.fixture
def machine(tmp_path):
    return Machine(tmp_path)


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """A CRAN-like folder of empty packages; `faulty` does not parse."""
    root = tmp_path_factory.mktemp("cran")
    contrib = root / "src" / "contrib"
    contrib.mkdir(parents=True)
    index = []
    for name, code in {"tiny": "1\n", "reticulate": "1\n", "faulty": "(\n"}.items():
        index.append(f"Package: {name}\nVersion: 1.2\n")
        (root / name / "R").mkdir(parents=True)
        (root / name / "R" / "code.R").write_text(code)
        (root / name / "NAMESPACE").touch()
        (root / name / "DESCRIPTION").write_text(index[-1])
        with tarfile.open(contrib / f"{name}_1.2.tar.gz", "w:gz") as archive:
            archive.add(root / name, name)
    (contrib / "PACKAGES").write_text("\n".join(index))
    return root


def finding(result, subject):
    """The doctor's line on a subject, with its cure."""
    pattern = rf"^\w+ +{subject}  .*(\n +(cure|then): .*)*"
    return re.search(pattern, result.stdout, re.M).group()


def test_doctor_reports_the_versions_that_fits_use(capsys):
    from sppcso_r.r.session._bridge import require, versions

    require("picasso"), require("glmnet"), require("ncvreg")
    assert main(["doctor"]) == 0
    out = capsys.readouterr().out
    for name in ("R", "rpy2", "picasso", "glmnet", "ncvreg"):
        version = re.sub("[.-]", "[.-]", versions()[name])
        assert re.search(rf"^ok +{name} +{version}\b", out, re.M)


def test_doctor_only_warns_when_glmnet_can_stand_in(machine):
    machine.link_packages(but="picasso")
    result = machine.sppcso("doctor")
    assert result.returncode == 0
    assert re.match("warning.*\n.*sppcso_r setup", finding(result, "picasso"))
    assert finding(result, "glmnet").startswith("ok")


def test_doctor_fails_without_a_solver_and_installs_nothing(machine):
    result = machine.sppcso("doctor")
    assert result.returncode == 1
    assert re.match("fault.*not installed.*\n.*setup", finding(result, "picasso"))
    assert not (machine.home / "R").exists()


def test_doctor_and_setup_say_how_to_get_r(machine):
    machine.env.pop("R_HOME", None)
    machine.env["PATH"] = str(machine.site)
    doctor, setup = (machine.sppcso_in(machine.home, w) for w in ("doctor", "setup"))
    assert (doctor.returncode, setup.returncode) == (1, 2)
    assert re.match("fault.*PATH.\n +cure: .*install", finding(doctor, "R"))
    assert re.search("PATH. Run: .*install", setup.stderr)


def test_a_wrong_r_home_is_not_passed_over(monkeypatch, tmp_path, capsys):
    monkeypatch.setenv("R_HOME", str(tmp_path))
    assert main(["setup"]) == 2
    assert "unset R_HOME" in capsys.readouterr().err


def test_doctor_outlives_an_rpy2_that_kills_python(machine):
    r = describe_r([]).version
    wrong = "3.5.17" if rpy2_fits("3.6.7", r) else "3.6.7"
    machine.replace_rpy2(wrong, "import os; os._exit(9)")
    machine.env["R_HOME"] = describe_r([]).home
    result = machine.sppcso_in(machine.home, "doctor")
    assert result.returncode == 1
    line = finding(result, "rpy2")
    assert line.startswith("fault") and "exit status 9" in line
    assert rpy2_requirement(r) in line
    if wrong == "3.5.17" and installed_version("rpy2-rinterface"):
        assert "mixed with the files of a later release" in line
    else:  # R 4.5 alone takes either rpy2
        assert (f"does not work with R {r}" in line) != r.startswith("4.5.")
    assert finding(result, "numpy").startswith("ok")


@pytest.mark.parametrize("command", ["doctor", "demo"])
def test_a_mixed_rpy2_is_named_with_both_commands_of_its_cure(machine, command):
    machine.replace_rpy2("3.5.17", "raise ImportError('cannot import name Sexp')")
    machine.list_as_installed("rpy2_rinterface", "3.6.6")
    result = machine.sppcso(command)
    said = finding(result, "rpy2") if command == "doctor" else result.stderr
    assert result.returncode != 0 and "picasso" not in said
    assert re.search(
        "3.5.17 is mixed .*cannot import name Sexp.*\n"
        ".*pip uninstall -y rpy2 rpy2-rinterface rpy2-robjects\n"
        + (".*install -p .* r-base rpy2" if in_conda() else ".*--no-cache-dir 'rpy2"),
        said,
    )


def test_a_reticulate_too_old_for_numpy_is_named_and_replaced(machine, repository):
    machine.list_as_installed("numpy", "1.24.0")
    assert machine.sppcso("setup", "reticulate", "--repos", repository).returncode == 0
    shutil.rmtree(machine.folder / "numpy-1.24.0.dist-info")
    machine.list_as_installed("numpy", "2.1.0")
    line = finding(machine.sppcso("doctor"), "reticulate")
    assert re.match("warning.*1.2 is too old for NumPy 2.*\n.*setup reticulate", line)
    result = machine.sppcso("setup", "reticulate", "--repos", repository)
    assert "Installing reticulate" in result.stderr


@pytest.mark.parametrize(
    "r, old_fits, new_fits",
    [("4.2.2", True, False), ("4.5.1", True, True), ("4.6.0", False, True)]
    + [("4.10.0", False, True)],
)
def test_rpy2_is_chosen_to_fit_r(r, old_fits, new_fits):
    from packaging.requirements import Requirement

    allowed = Requirement(rpy2_requirement(r)).specifier
    for rpy2, fits in {"3.5.17": old_fits, "3.6.7": new_fits}.items():
        assert rpy2_fits(rpy2, r) == allowed.contains(rpy2) == fits


def test_the_reference_blas_gets_a_warning_and_a_cure():
    slow = judge_blas("BLAS", "/usr/lib/x86_64-linux-gnu/blas/libblas.so.3.11.0")
    assert slow.status == "warning" and "openblas" in slow.cure
    assert judge_blas("BLAS", "/usr/lib/openblas-pthread/libblas.so.3").status == "ok"


@pytest.mark.parametrize("platform, start", [("darwin", "brew"), ("win32", "winget")])
def test_other_systems_get_their_own_commands(monkeypatch, platform, start):
    monkeypatch.setattr(_commands.shutil, "which", lambda name: None)
    monkeypatch.setattr(sys, "platform", platform)
    monkeypatch.setattr(sys, "prefix", "/no/conda")
    assert system_command("R").startswith(start)
    assert package_command("distributed").endswith(" -m pip install distributed")


@pytest.fixture
def conda_prefix(tmp_path, monkeypatch):
    """An environment that is not active, with this machine's R paired to its rpy2."""
    prefix, home = tmp_path / "env", describe_r([]).home
    (prefix / "conda-meta").mkdir(parents=True)
    (prefix / "conda-meta" / "rpy2-3.6.7-0.json").touch()
    (prefix / "lib").mkdir()
    (prefix / "lib" / "R").symlink_to(home)
    monkeypatch.setattr(sys, "prefix", str(prefix))
    monkeypatch.delenv("R_HOME", raising=False)
    monkeypatch.delenv("MAMBA_EXE", raising=False)
    monkeypatch.setenv("CONDA_EXE", shutil.which("true"))
    return prefix


def test_a_conda_environment_gets_condas_cures(conda_prefix):
    start = f"{shutil.which('true')} install -p {conda_prefix} -c conda-forge"
    assert system_command("compilers") == f"{start} compilers make"
    assert package_command("distributed") == f"{start} distributed"


def test_a_conda_environment_uses_its_own_r_without_being_active(conda_prefix):
    assert find_rscript() == str(conda_prefix / "lib" / "R" / "bin" / "Rscript")


def test_setup_makes_a_user_library_that_the_embedded_r_finds(machine, repository):
    (machine.home / ".Rprofile").write_text(
        f'options(repos = "{repository.as_uri()}"); cat("Welcome")\n'
    )
    result = machine.sppcso("setup", "tiny")
    assert result.returncode == 0, result.stderr
    (line,) = result.stdout.splitlines()
    assert line.startswith(f"tiny: 1.2 in {machine.home}")
    code = "from sppcso_r.r.session._bridge import require; print(require('tiny'))"
    assert machine.python("-c", code).stdout == "1.2\n"

    again = machine.sppcso("setup", "tiny", "--repos", machine.site)
    assert (again.returncode, again.stdout, again.stderr) == (0, result.stdout, "")


def test_setup_replaces_a_package_that_does_not_load(machine, repository):
    machine.site.chmod(0o755)
    (machine.site / "tiny").mkdir()
    (machine.site / "tiny" / "DESCRIPTION").write_text("Package: tiny\nVersion: 1.0\n")
    result = machine.sppcso("setup", "tiny", "--repos", repository)
    assert result.stdout == f"tiny: 1.2 in {machine.site}\n"


def test_setup_installs_what_it_can_and_names_the_rest(machine, repository):
    result = machine.sppcso("setup", "faulty", "tiny", "--repos", repository)
    assert result.returncode == 1
    assert result.stdout.startswith("faulty: not installed\ntiny: 1.2")
    assert "code.R:2" in result.stderr, "R's own reason must be shown"
    assert "R could not install faulty;" in result.stderr


def test_setup_without_a_repository_prints_the_command_for_later(machine):
    result = machine.sppcso("setup", "--repos", machine.site)
    assert result.returncode == 1
    assert "-m sppcso_r setup picasso glmnet ncvreg" in result.stderr
    assert "does not answer" in result.stderr


def test_setup_with_nowhere_to_write_says_so(machine, repository):
    machine.home.chmod(0o555)
    result = machine.sppcso("setup", "tiny", "--repos", repository)
    assert result.returncode == 1 and "R_LIBS_USER" in result.stderr


@pytest.mark.parametrize("words", [["two words"], ["--repos", "no such folder"]])
def test_setup_names_a_bad_argument(words, capsys):
    assert main(["setup", *words]) == 2
    assert repr(words[-1]) in capsys.readouterr().err
