"""What `make setup` says on machines where it can install nothing."""

import shutil
import subprocess
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).resolve().parents[1]
NO_ROOT = {
    "uname": "echo Linux",
    "id": "echo 1000",
    "apt-get": "echo apt was run; exit 1",
    "dpkg-query": 'case "$*" in *r-base-core) exit 1;; esac; echo install ok installed',
}


@pytest.mark.parametrize(
    "commands, advice",
    [
        ({"uname": "echo Darwin"}, "brew install r python\n"),
        ({"uname": "echo MINGW64_NT-10.0"}, "winget install RProject.R\n"),
        ({"uname": "echo Linux", "dnf": "exit 1"}, "sudo dnf install R-core"),
        (NO_ROOT, "sudo apt-get install --no-install-recommends r-base-core\n"),
    ],
)
def test_setup_prints_the_command_that_installs_r(commands, advice, tmp_path):
    shutil.copytree(CHECKOUT / ".ci", tmp_path / ".ci")
    shutil.copy(CHECKOUT / "pyproject.toml", tmp_path)
    tools = tmp_path / "bin"
    tools.mkdir()
    for name in ("bash", "cat", "cksum", "dirname", "grep", "xargs", "echo"):
        (tools / name).symlink_to(shutil.which(name))
    for name, code in commands.items():
        (tools / name).write_text(f"#!/bin/sh\n{code}\n")
        (tools / name).chmod(0o755)
    result = subprocess.run(
        [tools / "bash", tmp_path / ".ci" / "setup"],
        env={"PATH": str(tools)},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )
    assert result.returncode == 1
    assert advice in result.stderr
    assert "apt was run" not in result.stderr
    assert not (tmp_path / ".venv").exists()
