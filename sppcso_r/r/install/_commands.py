"""The commands that install what sppcso cannot, for this machine."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

_SYSTEM_COMMANDS = {
    "apt-get": {
        "R": "sudo apt-get install r-base-core r-base-dev",
        "compilers": "sudo apt-get install r-base-dev",
        "BLAS": "sudo apt-get install libopenblas0-pthread",
    },
    "dnf": {
        "R": "sudo dnf install R-core R-core-devel",
        "compilers": "sudo dnf install R-core-devel",
        "BLAS": "sudo dnf install flexiblas-openblas-threads",
    },
    "pacman": {
        "R": "sudo pacman -S r base-devel gcc-fortran",
        "compilers": "sudo pacman -S base-devel gcc-fortran",
        "BLAS": "sudo pacman -S blas-openblas",
    },
    "darwin": {
        "R": "brew install r",
        "compilers": "xcode-select --install; brew install gcc",
    },
    "win32": {
        "R": "winget install RProject.R",
        "compilers": "winget install RProject.Rtools",
    },
}
_CONDA_PACKAGES = {
    "R": ["r-base", "rpy2"],
    "compilers": ["compilers", "make"],
    "BLAS": ["libblas=*=*openblas"],
}


def in_conda() -> bool:
    """Tell whether this Python belongs to a conda environment."""
    return Path(sys.prefix, "conda-meta").is_dir()


def system_command(what: str) -> str:
    """Return the command that installs "R", "compilers" or a fast "BLAS"."""
    managers = {} if in_conda() else _SYSTEM_COMMANDS
    for manager, commands in managers.items():
        if (manager == sys.platform or shutil.which(manager)) and what in commands:
            is_root = hasattr(os, "geteuid") and os.geteuid() == 0
            return commands[what].removeprefix("sudo " if is_root else "")
    return conda_command(*_CONDA_PACKAGES[what])


def package_command(*words: str) -> str:
    """Return the command that installs Python packages here, given names and flags."""
    if in_conda():
        return conda_command(*words)
    return python_command("pip", "install", *words)


def conda_command(*words: str) -> str:
    """Return the command that installs from conda-forge, with the tool that is here."""
    tools = [os.environ.get("MAMBA_EXE"), os.environ.get("CONDA_EXE")]
    tools += ["micromamba", "mamba", "conda"]
    tool = next((tool for tool in tools if tool and shutil.which(tool)), "conda")
    place = ["-p", sys.prefix] if in_conda() else []
    return _command_line([tool, "install", *place, "-c", "conda-forge", *words])


def python_command(module: str, *words: str) -> str:
    """Return the command that runs a module in this very Python."""
    return _command_line([sys.executable, "-m", module, *words])


def _command_line(words: list[str]) -> str:
    if sys.platform == "win32":
        # cmd.exe reads the < and > of a requirement as redirections.
        return " ".join(
            f'"{word}"' if set(word) & set("<>") else subprocess.list2cmdline([word])
            for word in words
        )
    return shlex.join(words)


def release(version: str) -> tuple[int, ...]:
    """Return the numbers of a version, for comparing."""
    return tuple(int(part) for part in re.findall(r"\d+", version)[:3])


def rpy2_requirement(r_version: str) -> str:
    """Return the rpy2 that works with this R, which pip cannot know."""
    if release(r_version) < (4, 5):
        return "rpy2>=3.5,<3.6"
    return "rpy2>=3.5" if release(r_version) < (4, 6) else "rpy2>=3.6.7"


def rpy2_fits(rpy2_version: str, r_version: str) -> bool:
    """Tell whether a release meets `rpy2_requirement`."""
    rpy2, r = release(rpy2_version), release(r_version)
    return rpy2 < (3, 6) if r < (4, 5) else r < (4, 6) or rpy2 >= (3, 6, 7)
