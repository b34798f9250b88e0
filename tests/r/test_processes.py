"""R's start, threads, forks, Ctrl-C and memory. Each needs a Python of its own."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from r_helpers import new_r

pytestmark = pytest.mark.process

SCENARIOS = Path(__file__).parents[1] / "scenarios.py"


def run(scenario, *arguments, **options):
    command = [sys.executable, SCENARIOS, scenario, *map(str, arguments)]
    done = subprocess.run(
        command, capture_output=True, text=True, timeout=600, **options
    )
    assert done.returncode == 0, done.stderr
    return done


@pytest.mark.parametrize(
    "scenario",
    [
        "threads",
        "workers",
        "interrupts",
        "interrupted_threads",
        "interrupted_copy",
        "memory",
        "guest_of_robjects",
        "guest_first",
    ],
)
def test_scenario(scenario):
    assert run(scenario).stdout == ""


@pytest.mark.parametrize(
    "function, event",
    [
        ("_new_session", "call"),
        ("_initr", "return"),  # rpy2 would now put in its own handler
        ("_post_initr_setup", "return"),
        ("to_r", "call"),
    ],
)
def test_ctrl_c_while_r_starts_or_is_first_called(function, event):
    run("interrupted_start", function, event)


def test_a_fitted_model_needs_no_r_and_r_is_silent(tmp_path):
    profile = tmp_path / "profile.R"
    profile.write_text("cat('Welcome!\\n')")
    noisy = {**os.environ, "R_PROFILE_USER": str(profile)}
    assert run("fit_and_pickle", tmp_path / "model", env=noisy).stdout == ""
    run("predict_without_r", tmp_path / "model", env={**os.environ, "R_HOME": "/none"})


@pytest.mark.parametrize("libraries", [{}, {"LD_LIBRARY_PATH": "/mine"}])
def test_starting_r_leaves_the_process_as_it_was(libraries, tmp_path):
    new_r('.First <- function() file.create("ran"); save.image()', tmp_path)
    (tmp_path / "own").mkdir()
    (tmp_path / ".Renviron").write_text(f"R_LIBS_USER={tmp_path}/own\nMINE=1\n")
    (tmp_path / ".Rprofile").write_text(
        """cat('Welcome, "friend"\\n'); .Last <- function() cat("Goodbye")
        options(repos = "file:///mirror"); Sys.setenv(TZ = "Asia/Tokyo"); setwd("own")
        """
    )
    kept = {name: os.environ.get(name, "") for name in ("PATH", "PYTHONPATH")}
    variables = {**kept, **libraries, "HOME": str(tmp_path), "LANG": "C.UTF-8"}
    assert run("clean_start", cwd=tmp_path, env=variables).stdout == ""
    assert not list(tmp_path.rglob("ran"))


def test_no_temporary_folder_is_left_behind(tmp_path):
    (tmp_path / "tmp").mkdir()
    environment = {**os.environ, "TMPDIR": str(tmp_path / "tmp")}
    run("fit_and_pickle", tmp_path / "model", env=environment)
    assert not list((tmp_path / "tmp").iterdir())
