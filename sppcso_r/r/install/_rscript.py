"""Run a shipped script in a separate R. Needs no rpy2."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from ..._util._errors import RUnavailableError
from ..._util._files import r_script_path


def conda_r_home() -> str | None:
    """Return the R that conda installed with this rpy2, if it did.

    A notebook or a scheduler often runs a conda environment's Python without
    activating it, and then the PATH has another R or none.
    """
    home = Path(sys.prefix, "lib", "R")
    is_paired = any(Path(sys.prefix, "conda-meta").glob("rpy2-*.json"))
    return str(home) if is_paired and home.is_dir() else None


def find_rscript() -> str:
    """Return the Rscript of the R in use: R_HOME's, else conda's, else the PATH's."""
    home = os.environ.get("R_HOME") or conda_r_home()
    if home:
        found = shutil.which("Rscript", path=Path(home, "bin"))
        if not found:
            raise RUnavailableError(f"R_HOME is {home!r}, which holds no bin/Rscript.")
        return found
    # rpy2 asks the first `R` on the PATH, so prefer the Rscript beside that one.
    r = shutil.which("R")
    found = r and shutil.which("Rscript", path=Path(r).resolve().parent)
    found = found or shutil.which("Rscript") or _registered_rscript()
    if not found:
        raise RUnavailableError("R is not installed, or not on the PATH.")
    return found


def _registered_rscript() -> str | None:
    """R's Windows installer records its folder in the registry, not on the PATH."""
    if sys.platform == "win32":
        import winreg

        for hive in (winreg.HKEY_CURRENT_USER, winreg.HKEY_LOCAL_MACHINE):
            try:
                with winreg.OpenKey(hive, r"Software\R-core\R") as key:
                    home = winreg.QueryValueEx(key, "InstallPath")[0]
            except OSError:
                continue
            return shutil.which("Rscript", path=os.path.join(home, "bin"))
    return None


def rscript_command(script_name: str, *args: object) -> list[str]:
    """Return the words that run a script of ``r_scripts/``."""
    return [find_rscript(), str(r_script_path(script_name)), *map(str, args)]


def run_rscript(
    script_name: str, *args: object, timeout: float | None = None
) -> "subprocess.CompletedProcess[str]":
    """Run a script of ``r_scripts/`` and capture its output as text.

    The script finds ``args`` in ``commandArgs(trailingOnly = TRUE)``. A failure
    is not raised: look at ``returncode``.
    """
    return subprocess.run(
        rscript_command(script_name, *args),
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        timeout=timeout,
    )
