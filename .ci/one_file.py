"""Write r_scripts/sppcso.R: the R package's code in one file, for source()."""

import re
import textwrap
from pathlib import Path

FOLDER = Path(__file__).resolve().parents[1] / "r_scripts"
HEAD = """\
# SPPCSO in plain R, after Hu and Yang. Copy this file anywhere and source() it. It
# gives sppcso() to fit and cv.sppcso() to tune, and needs only the package picasso.
#
# It is generated from the R package sppcso, by `make r-script`. Edit the package.
# The code lives in an environment of its own, out of reach of a user's `c` or `t`.

invisible(list2env(envir = environment(), local(envir = new.env(parent = baseenv()), {
"""


def one_file() -> str:
    package = FOLDER / "sppcso"
    files = sorted(package.glob("R/*.R"), key=lambda f: (f.stem != "method", f.name))
    code = "\n".join(f"# {f.name} ----\n\n{f.read_text('utf-8')}" for f in files)
    namespace = (package / "NAMESPACE").read_text()
    names = re.findall(r"^(?:export|S3method)\((.*)\)", namespace, re.M)
    public = textwrap.fill(", ".join(f'"{n.replace(", ", ".")}"' for n in names), 90)
    code += f"\nmget(c(\n{textwrap.indent(public, '  ')}\n))\n"
    return HEAD + textwrap.indent(code, "  ") + "})))\n"


if __name__ == "__main__":
    (FOLDER / "sppcso.R").write_text(one_file(), "utf-8")
