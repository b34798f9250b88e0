"""Run R code in a new R, or in the embedded one."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd

import sppcso_r
from sppcso_r.r.install._rscript import find_rscript
from sppcso_r.r.session._bridge import require

DATA = Path(__file__).parent / "data"
PRELUDE = """
small <- read.csv(Sys.getenv("SMALL"))
x <- as.matrix(small[-1])
y <- small$y
report <- function(...) {
  jsonlite::write_json(list(...), "report.json", digits = NA, auto_unbox = TRUE)
}
failure <- function(code) tryCatch({ code; "no error" }, error = conditionMessage)
"""
# Any warning is an error, but for that of a short grid, which many tests use for speed.
SOURCE = """source(Sys.getenv("SCRIPT")); options(warn = 2)
globalCallingHandlers(warning = function(w) {
  if (grepl("edge of the grid", conditionMessage(w))) invokeRestart("muffleWarning")
})
"""


def small_data():
    table = pd.read_csv(DATA / "small.csv")
    return table.drop(columns="y"), table["y"]


def new_r(code, folder):
    """Run `code` in `folder`, with the small data as x and y; return its report()."""
    (folder / "script.R").write_text(PRELUDE + code, encoding="utf-8")
    report = folder / "report.json"
    report.unlink(missing_ok=True)
    variables = {
        "SMALL": str(DATA / "small.csv"),
        "CASES": str(DATA / "small.expected.json"),
        "SCRIPT": str(sppcso_r.r_script_path()),
        "RETICULATE_PYTHON": sys.executable,
        # reticulate's Python does not run the import hook of an editable install.
        "PYTHONPATH": str(Path(sppcso_r.__file__).parents[1]),
    }
    run = subprocess.run(
        [find_rscript(), "--vanilla", "script.R"],
        cwd=folder,
        env={**os.environ, **variables},
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert run.returncode == 0, run.stderr
    return json.loads(report.read_text("utf-8")) if report.exists() else run.stdout


def embedded_r(code):
    require("base")
    from rpy2 import rinterface

    return rinterface.evalr(code)


def r_with_only(library):
    """Environment variables for an R that has its base packages and `library` alone.

    conda keeps every package in R's own library, so a profile replaces that one too.
    """
    own = library.with_name("own library")
    own.mkdir()
    link_r_packages(own, "installed.packages(priority = 'base')[, 1]")
    profile = library.with_name("Rprofile")
    profile.write_text(
        'unlockBinding(".Library", baseenv())\n'
        f'assign(".Library", "{own}", baseenv())\n'
        '.libPaths(setdiff(.libPaths(), normalizePath(R.home("library"))))\n'
    )
    environ = library.with_name("Renviron")
    environ.write_text(f"R_LIBS_SITE={library}\n")
    variables = {k: v for k, v in os.environ.items() if not k.startswith("R_LIBS")}
    return {**variables, "R_ENVIRON": str(environ), "R_PROFILE": str(profile)}


def link_r_packages(library, names=".packages(all.available = TRUE)", but=()):
    listing = [find_rscript(), "-e", f"writeLines(find.package({names}))"]
    for package in map(Path, subprocess.check_output(listing, text=True).splitlines()):
        if package.name not in but:
            (library / package.name).symlink_to(package)
