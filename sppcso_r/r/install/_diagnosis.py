"""Examine the installation, and name the cure for each fault.

R, rpy2 and NumPy are loaded only in other processes, so this works without them.
"""

import os
import platform
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from ... import __version__
from ..._util._errors import RUnavailableError
from ._commands import package_command, python_command, system_command
from ._describe import (
    MISSING,
    PACKAGES,
    SOLVERS,
    TIMEOUT,
    RDescription,
    describe_r,
    last_words,
    read_facts,
    rpy2_fault,
)
from ._probe import MODULES
from ._rscript import find_rscript

_FAST_BLAS = re.compile("openblas|mkl|blis|accelerate|veclib|atlas|flexi|armpl", re.I)
_LOST_WITHOUT = {
    "picasso": "glmnet solves instead",
    "glmnet": "some comparison methods and solver='glmnet' need it",
    "ncvreg": "some comparison methods need it",
    "matplotlib": "plots and reports need it",
    "jinja2": "reports need it",
    "openpyxl": "Excel files need it",
}


@dataclass(frozen=True)
class Finding:
    """A "fault" stops fitting; a "warning" costs speed or a feature."""

    status: Literal["ok", "warning", "fault"]
    subject: str
    text: str
    cure: str | None = None


class _Probe:
    """What a new Python could load."""

    def __init__(self) -> None:
        command = [sys.executable, "-m", f"{__package__}._probe"]
        try:
            process = subprocess.run(
                command,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                encoding="utf-8",
                errors="replace",
                timeout=TIMEOUT,
            )
            self._facts = read_facts(process.stdout)
            self._ending = f"Python died with {last_words(process)}"
        except subprocess.TimeoutExpired as error:
            self._facts = read_facts((error.stdout or b"").decode(errors="replace"))
            self._ending = f"Python hung for {TIMEOUT} s"

    def loads(self, name: str) -> bool:
        return self._facts.get(name, "").startswith("loaded ")

    def text(self, name: str) -> str:
        return self._facts.get(name, f"broken {self._ending}").partition(" ")[2]


def diagnose() -> list[Finding]:
    """Return a finding on Python, its packages, R, rpy2, the solvers and BLAS."""
    probe = _Probe()
    findings = [
        Finding("ok", "sppcso-r", f"{__version__} in {Path(__file__).parents[2]}"),
        Finding("ok", "Python", f"{platform.python_version()} at {sys.executable}"),
        *(_python_package(module, probe) for module in MODULES),
    ]
    if probe.loads("blas"):
        findings.append(judge_blas("NumPy's BLAS", probe.text("blas")))
    try:
        r = describe_r([*PACKAGES, "reticulate"])
    except RUnavailableError as error:
        return [*findings, Finding("fault", "R", str(error), _r_cure())]
    return [
        *findings,
        Finding("ok", "R", f"{r.version} in {r.home}"),
        judge_blas("R's BLAS", r.blas),
        _rpy2(r, probe),
        *_r_packages(r, probe),
        _reticulate(r),
    ]


def judge_blas(subject: str, library: str) -> Finding:
    """Judge a BLAS by its name or path."""
    if _FAST_BLAS.search(library):
        return Finding("ok", subject, library)
    if not library or "Rblas" in library:
        # No command swaps this one, and the large products are NumPy's anyway.
        return Finding("ok", subject, "R's own")
    cure = system_command("BLAS")
    return Finding("warning", subject, f"{library}: large fits will be slow", cure)


def _python_package(module: str, probe: _Probe) -> Finding:
    name = MODULES[module]
    if probe.loads(module):
        return Finding("ok", name, probe.text(module))
    cure = package_command("--force-reinstall", name)
    if name in _LOST_WITHOUT:
        text = f"{probe.text(module)}; {_LOST_WITHOUT[name]}"
        return Finding("warning", name, text, cure)
    return Finding("fault", name, probe.text(module), cure)


def _r_cure() -> str:
    try:
        rscript = find_rscript()
    except RUnavailableError:
        return "unset R_HOME" if os.environ.get("R_HOME") else system_command("R")
    return f"mend ~/.Rprofile and ~/.Renviron if {rscript} --vanilla -e 1 works; " + (
        f"else reinstall R: {system_command('R')}"
    )


def _rpy2(r: RDescription, probe: _Probe) -> Finding:
    if probe.loads("rpy2"):
        return Finding("ok", "rpy2", probe.text("rpy2"))
    cause, cure = rpy2_fault(r)
    return Finding("fault", "rpy2", f"{cause} ({probe.text('rpy2')})", cure)


def _reticulate(r: RDescription) -> Finding:
    state = r.packages["reticulate"]
    if state.loads:
        return Finding("ok", "reticulate", state.text)
    text = f"{state.text}; only calling Python from R needs it"
    if state == MISSING:
        return Finding("ok", "reticulate", text)
    cure = python_command("sppcso_r", "setup", "reticulate")
    return Finding("warning", "reticulate", text, cure)


def _r_packages(r: RDescription, probe: _Probe) -> list[Finding]:
    faults = {name: r.packages[name].text for name in r.unusable}
    cures = {name: python_command("sppcso_r", "setup") for name in faults}
    for name in PACKAGES:
        if name not in faults and probe.loads("rpy2") and not probe.loads(name):
            faults[name] = f"loads in R but not through rpy2: {probe.text(name)}"
            cures[name] = (
                "start Python with R's library path: export LD_LIBRARY_PATH="
                f"\"$({python_command('rpy2.situation', 'LD_LIBRARY_PATH')})\""
            )
    has_solver = any(name not in faults for name in SOLVERS)
    findings = []
    for name in PACKAGES:
        if name not in faults:
            findings.append(Finding("ok", name, r.packages[name].text))
        elif name in SOLVERS and not has_solver:
            text = f"{faults[name]}; fitting needs picasso or glmnet"
            findings.append(Finding("fault", name, text, cures[name]))
        else:
            text = f"{faults[name]}; {_LOST_WITHOUT[name]}"
            findings.append(Finding("warning", name, text, cures[name]))
    return findings
