"""Say why rpy2 cannot start R, and which commands cure it."""

import sys
from pathlib import Path
from textwrap import indent

from .._errors import RUnavailableError
from ._diagnosis_r import RDescription, describe_r, installed_version
from ._install_commands import (
    conda_command,
    in_conda,
    python_command,
    release,
    rpy2_fits,
    rpy2_requirement,
    system_command,
)
from ._rscript import conda_r_home

# From 3.6 on, rpy2 is three distributions that share one folder.
_DISTRIBUTIONS = ("rpy2", "rpy2-rinterface", "rpy2-robjects")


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
