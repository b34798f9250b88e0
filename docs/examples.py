"""Run the code in the manual's pages, for its tests and its pictures."""

import contextlib
import io
import re
import shlex
import subprocess
import sys
from itertools import groupby
from operator import itemgetter
from pathlib import Path

DOCS = Path(__file__).resolve().parent
# The second continues in the folder of the first.
TUTORIALS = [DOCS / f"tutorial-{name}.md" for name in ("study", "r", "survival")]
SPPCSO = f'sppcso() {{ {shlex.quote(sys.executable)} -m sppcso_r "$@"; }}\n'


def blocks(page: Path) -> list[tuple[str, str]]:
    """Return the language and the text of each fenced block."""
    return re.findall(
        r"^```(\S*)[^\n]*\n(.*?)^```", page.read_text("utf-8"), re.S | re.M
    )


def run_page(page: Path) -> str:
    """Run a page's Python, R and shell code in this folder; return what it printed.

    All Python blocks share their variables, and so do R blocks that follow each other.
    """
    variables: dict[str, object] = {}
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        for language, group in groupby(blocks(page), itemgetter(0)):
            code = "".join(text for _, text in group)
            if language == "python":
                exec(compile(code, page.name, "exec"), variables)
            elif language == "r":
                print(output_of(["Rscript", "-"], code))
            elif language == "sh":
                print(output_of(["bash", "-e"], SPPCSO + code))
    return printed.getvalue()


def output_of(interpreter: list[str], code: str) -> str:
    result = subprocess.run(interpreter, input=code, capture_output=True, text=True)
    if result.returncode:
        raise RuntimeError(f"This failed:\n{code}\n{result.stdout}{result.stderr}")
    return result.stderr + result.stdout
