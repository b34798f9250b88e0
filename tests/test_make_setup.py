"""What `make setup` does on machines where it cannot install everything."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

pytestmark = pytest.mark.process

CHECKOUT = Path(__file__).resolve().parents[1]
PROJECT = (CHECKOUT / "pyproject.toml").read_text()
TOOLS = "bash cat cksum dirname echo env grep mkdir mktemp rm tail wc xargs".split()
NO_ROOT = {
    "uname": "echo Linux",
    "id": "echo 1000",
    "apt-get": "echo apt was run; exit 1",
}


def set_up(commands, folder):
    """Run the set-up on a machine that has only these commands and a shell's."""
    shutil.copytree(CHECKOUT / ".ci", folder / ".ci")
    for name in ("pyproject.toml", "environment.yml"):
        shutil.copy(CHECKOUT / name, folder)
    tools = folder / "bin"
    tools.mkdir()
    for name in TOOLS:
        (tools / name).symlink_to(shutil.which(name))
    for name, code in commands.items():
        (tools / name).write_text(f"#!/bin/sh\n{code}\n")
        (tools / name).chmod(0o755)
    return subprocess.run(
        [tools / "bash", folder / ".ci" / "setup"],
        env={"PATH": str(tools), "HOME": str(folder)},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )


@pytest.mark.parametrize(
    "commands, advice",
    [
        ({"uname": "echo Darwin", "brew": ""}, "brew install r python\n"),
        ({"uname": "echo MINGW64_NT-10.0"}, "winget install RProject.R\n"),
        ({"uname": "echo Linux", "id": "echo 0", "dnf": ""}, "sudo dnf install R-core"),
        (NO_ROOT, "micro.mamba.pm/install.sh)\n"),
    ],
)
def test_setup_prints_the_command_that_installs_r(commands, advice, tmp_path):
    result = set_up(commands, tmp_path)
    assert result.returncode == 1
    assert advice in result.stderr
    assert "apt was run" not in result.stderr
    assert not (tmp_path / ".venv").exists()


@pytest.mark.parametrize("tool", ["conda", "mamba", "micromamba"])
def test_without_r_or_root_the_conda_environment_is_made(tool, tmp_path):
    record = 'echo "$*" >asked; for last; do :; done; cat "$last" >>asked; exit 1'
    result = set_up({**NO_ROOT, tool: record}, tmp_path)
    command, environment = (tmp_path / "asked").read_text().split("\n", 1)
    assert command.startswith(f"env create --quiet --prefix {tmp_path}/.venv ")
    assert environment.startswith((CHECKOUT / "environment.yml").read_text())
    assert "\n  - pytest\n" in environment and "apt was run" not in result.stderr


def test_the_conda_environment_has_every_dependency_of_the_package():
    environment = (CHECKOUT / "environment.yml").read_text().replace("-base>", ">")
    needed = re.search(r"\ndependencies = \[(.*?)\]", PROJECT, re.S)[1]
    listed = re.findall(r"- (\S+)", environment)
    assert set(re.findall('"(.*)"', needed)) < set(listed) and "rpy2" in needed


def test_a_test_tool_that_apt_lacks_does_not_keep_r_away(tmp_path):
    commands = {
        "uname": "echo Linux",
        "id": "echo 0",
        "apt-get": 'case "$*" in *reticulate*) exit 100;; esac; echo "$*" >>installed',
        "dpkg-query": 'grep -qs -- " $4$" installed && echo install ok installed',
    }
    result = set_up(commands, tmp_path)
    assert " r-base-core\n" in (tmp_path / "installed").read_text()
    assert "--no-install-recommends r-cran-reticulate\n" in result.stderr


def test_installers_print_to_a_log_whose_end_is_shown_on_failure(tmp_path):
    chatter = 'i=0; while [ $i -lt 500 ]; do i=$((i + 1)); echo "line $i"; done; exit 1'
    result = set_up({**NO_ROOT, "micromamba": chatter}, tmp_path)
    assert result.returncode == 1 and len(result.stderr.splitlines()) < 30
    assert "build/setup.log" in result.stderr and result.stderr.endswith("line 500\n")
    assert (tmp_path / "build" / "setup.log").read_text().count("\n") == 500
