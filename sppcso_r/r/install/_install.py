"""Install R packages. Only `sppcso setup` does: importing and fitting never."""

import os
import re
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from ..._util._errors import RUnavailableError
from ._commands import in_conda, python_command, system_command
from ._describe import describe_r
from ._rscript import find_rscript, rscript_command

_NO_REPOSITORY, _NO_LIBRARY = 3, 4  # install.R's exit statuses
_STDERR = 2


def install_missing(
    packages: Sequence[str], repository: str | None = None
) -> tuple[list[str], str | None]:
    """Install those packages that do not load, with R's output on standard error.

    Returns a line on each package, and what to do if any still does not load.
    """
    for name in packages:
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9.]*", name):
            raise ValueError(f"{name!r} is not the name of an R package.")
    address = _address(repository)
    try:
        find_rscript()
    except RUnavailableError as error:
        fix = "unset R_HOME" if os.environ.get("R_HOME") else system_command("R")
        raise RUnavailableError(f"{error} Run: {fix}") from None
    r = describe_r(packages)
    cure = None
    if r.unusable:
        status = subprocess.run(
            rscript_command("install.R", address, *r.unusable),
            stdin=subprocess.DEVNULL,
            stdout=_STDERR,
            env=_compiling_environment(),
        ).returncode
        # Only a new R shows what later sessions will find.
        r = describe_r(packages)
        if r.unusable:
            cure = _cure(status, r.unusable)
    return [f"{name}: {state.text}" for name, state in r.packages.items()], cure


def _compiling_environment() -> dict[str, str]:
    variables = {**os.environ, "MAKEFLAGS": f"-j{min(os.cpu_count() or 1, 4)}"}
    if in_conda():
        # Its compilers are on the PATH only while the environment is active.
        folders = [os.path.join(sys.prefix, "bin"), *os.get_exec_path()]
        variables["PATH"] = os.pathsep.join(folders)
    return variables


def _address(repository: str | None) -> str:
    if repository is None:
        return "configured"
    if re.match(r"(https?|ftps?|file)://", repository):
        return repository
    if not repository or not Path(repository).is_dir():
        raise ValueError(f"--repos {repository!r} is neither an address nor a folder.")
    return "file:///" + Path(repository).resolve().as_posix().lstrip("/")


def _cure(status: int, packages: Sequence[str]) -> str:
    again = python_command("sppcso_r", "setup", *packages)
    if status == _NO_REPOSITORY:
        return (
            f"The repository does not answer. Once it does, run\n  {again}\n"
            "or add --repos with the address or folder of a CRAN mirror."
        )
    if status == _NO_LIBRARY:
        return (
            "No R library can be written. Put a line R_LIBS_USER=FOLDER in "
            f"~/.Renviron, naming a folder of yours, then run\n  {again}"
        )
    return (
        f"R could not install {', '.join(packages)}; its reason is above. "
        f"If a compiler is missing, run\n  {system_command('compilers')}\n  {again}"
    )
