"""Where the R scripts are, in a wheel and in a checkout."""

from pathlib import Path


def r_script_path(name: str = "sppcso.R") -> Path:
    """Return the path of an R script that ships with the package.

    Parameters
    ----------
    name : str
        The default is the stand-alone R implementation, for R's ``source()``.
    """
    package = Path(__file__).resolve().parent
    for folder in (package / "r_scripts", package.parent / "r_scripts"):
        if (folder / name).is_file():
            return folder / name
    raise FileNotFoundError(f"sppcso-r ships no R script named {name!r}.")
