"""Ask a separate R about itself, and say why rpy2 cannot start it."""

import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from textwrap import indent

from ..._util._errors import RUnavailableError
from ._commands import (
    conda_command,
    in_conda,
    python_command,
    release,
    rpy2_fits,
    rpy2_requirement,
    system_command,
)
from ._rscript import conda_r_home, run_rscript

SOLVERS = ("picasso", "glmnet")
PACKAGES = (*SOLVERS, "ncvreg")
TIMEOUT = 120
# From 3.6 on, rpy2 is three distributions that share one folder.
_DISTRIBUTIONS = ("rpy2", "rpy2-rinterface", "rpy2-robjects")


@dataclass(frozen=True)
class PackageState:
    loads: bool
    text: str


MISSING = PackageState(False, "not installed")


@dataclass(frozen=True)
class RDescription:
    version: str
    home: str
    blas: str
    packages: dict[str, PackageState]

    @property
    def unusable(self) -> list[str]:
        return [name for name, state in self.packages.items() if not state.loads]


def installed_version(distribution: str) -> str:
    """Return the version of a Python package without loading it, or "" if absent."""
    try:
        return metadata.version(distribution)
    except metadata.PackageNotFoundError:
        return ""


def read_facts(output: str) -> dict[str, str]:
    """Pick a probe's facts out of whatever else, a user's .Rprofile say, printed."""
    rows = (line.split("\t") for line in output.splitlines())
    return {row[1]: row[2] for row in rows if len(row) == 3 and row[0] == "fact"}


def last_words(process: "subprocess.CompletedProcess[str]") -> str:
    """Say how a probe ended."""
    ending = " ".join(process.stderr.split())[-300:]
    return f"exit status {process.returncode}" + (f": {ending}" if ending else "")


def describe_r(packages: Sequence[str] = PACKAGES) -> RDescription:
    """Describe R, or raise RUnavailableError if it does not run."""
    try:
        process = run_rscript("describe.R", *packages, timeout=TIMEOUT)
    except (OSError, subprocess.TimeoutExpired) as error:
        raise RUnavailableError(f"R does not run: {error}") from None
    facts = read_facts(process.stdout)
    if "blas" not in facts:
        raise RUnavailableError(f"R does not run: {last_words(process)}")
    states = {}
    for name in packages:
        if f"package:{name}" in facts:
            states[name] = _state(name, facts[f"package:{name}"])
        elif len(packages) == 1:
            states[name] = _state(name, f"broken R dies, {last_words(process)}")
        else:
            # This package killed R, or an earlier one did: ask about it alone.
            states.update(describe_r([name]).packages)
    return RDescription(facts["version"], facts["home"], facts["blas"], states)


def _state(name: str, fact: str) -> PackageState:
    kind, _, detail = fact.partition(" ")
    if kind == "loaded":
        version = detail.split()[0]
        if name == "reticulate" and release(version) < (1, 39):
            if release(installed_version("numpy")) >= (2,):
                return PackageState(False, f"{version} is too old for NumPy 2")
        return PackageState(True, detail)
    if kind == "missing":
        return MISSING
    return PackageState(False, f"does not load: {detail}")


def explain_failed_start(error: Exception) -> str:
    """Return the message for a fit that `error` kept from starting R."""
    try:
        cause, cure = rpy2_fault(describe_r([]))
    except RUnavailableError as no_r:
        return f"{str(no_r).rstrip('.')}. Run `sppcso doctor` for the cure."
    return (
        f"R cannot be started: {cause} ({error}). The cure, which `sppcso doctor` "
        f"checks, is:\n{indent(cure, '  ')}"
    )


def rpy2_fault(r: RDescription) -> tuple[str, str]:
    """Return the likely cause and its cure, given that R runs but rpy2 fails."""
    if (own_home := conda_r_home()) and not Path(r.home).samefile(own_home):
        return "R_HOME names another R than this conda environment's", "unset R_HOME"
    # Installing one release over another leaves a mixture, and a wheel in pip's
    # cache may have been compiled against another R.
    uninstall = python_command("pip", "uninstall", "-y", *_DISTRIBUTIONS)
    if in_conda():
        install = conda_command("--force-reinstall", "r-base", "rpy2")
    else:
        wanted = rpy2_requirement(r.version)
        install = python_command("pip", "install", "--no-cache-dir", wanted)
    cure = f"{uninstall}\n{install}"
    version, *parts = map(installed_version, _DISTRIBUTIONS)
    if not version:
        return "rpy2 is not installed", cure
    if release(version) < (3, 6) and any(parts):
        return f"rpy2 {version} is mixed with the files of a later release", cure
    if not rpy2_fits(version, r.version):
        return f"rpy2 {version} does not work with R {r.version}", cure
    if not any(Path(r.home).glob("lib*/libR.*")) and sys.platform != "win32":
        cure = f"build R with --enable-R-shlib, or {system_command('R')}"
        return "this R was built without its shared library", cure
    return f"rpy2 {version} fails with R {r.version}", cure
