"""Run a shipped script in a separate R. Needs no rpy2."""

import os
import shutil
import subprocess
from pathlib import Path

from .._errors import RUnavailableError
from .._paths import r_script_path


def find_rscript() -> str:
    """Return the Rscript of the R that rpy2 uses: R_HOME's, else the PATH's."""
    home = os.environ.get("R_HOME")
    if home:
        found = shutil.which("Rscript", path=Path(home, "bin"))
        if not found:
            raise RUnavailableError(f"R_HOME is {home!r}, which holds no bin/Rscript.")
        return found
    # rpy2 asks the first `R` on the PATH, so prefer the Rscript beside that one.
    r = shutil.which("R")
    found = r and shutil.which("Rscript", path=Path(r).resolve().parent)
    found = found or shutil.which("Rscript")
    if not found:
        raise RUnavailableError(
            "R is not on the PATH. `sppcso doctor` says what to do."
        )
    return found


def run_rscript(
    script_name: str, *args: object, timeout: float | None = None
) -> "subprocess.CompletedProcess[str]":
    """Run a script of ``r_scripts/`` and capture its output as text.

    The script finds ``args`` in ``commandArgs(trailingOnly = TRUE)``. A failure
    is not raised: look at ``returncode``.
    """
    return subprocess.run(
        [find_rscript(), str(r_script_path(script_name)), *map(str, args)],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        timeout=timeout,
    )
