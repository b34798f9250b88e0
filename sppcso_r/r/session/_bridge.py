"""Call a function of r_scripts/, and turn R's conditions into Python's."""

import warnings
from functools import cache
from importlib import metadata
from typing import Any

from ..._util._errors import RError, RUnavailableError, RWarning
from ._convert import to_python, to_r
from ._session import Session, exclusive_session

_loaded: dict[str, str] = {}


def call(
    script: str, function: str, /, *args: Any, raw: bool = False, **named: Any
) -> Any:
    """Run `function` of r_scripts/`script`; `raw` leaves the result in R."""
    with exclusive_session() as session:
        value, conditions = _evaluate(session, script, function, args, named, raw)
    for kind, text in dict.fromkeys(zip(conditions[::2], conditions[1::2])):
        if kind == "interrupt":
            raise KeyboardInterrupt
        if kind == "error":
            raise RError(f"R: {text}")
        warnings.warn(f"R: {text}", RWarning, stacklevel=2)
    return value


def _evaluate(
    session: Session,
    script: str,
    function: str,
    args: tuple[Any, ...],
    named: dict[str, Any],
    raw: bool,
) -> tuple[Any, list[str]]:
    """A function of its own, so that R's objects are released under the lock."""
    ri = session.ri
    try:
        arguments = ri.ListSexpVector([to_r(a, ri) for a in (*args, *named.values())])
        if named:
            names = ri.StrSexpVector([""] * len(args) + list(named))
            arguments.do_slot_assign("names", names)
        reply = session.guarded_call(
            session.script(script), to_r(function, ri), arguments
        )
    except ri.embedded.RRuntimeError as error:
        return None, ["error", str(error).strip()]
    conditions = list(reply[1]) if len(reply) > 1 else []
    return (reply[0] if raw else to_python(reply[0], ri)), conditions


def require(package: str) -> str:
    """Load an R package and return its version."""
    if package not in _loaded:
        _r_version()
        try:
            found = call("packages.R", "package_version_text", package)
        except RError as error:
            raise RUnavailableError(
                f"The R package {package} does not load ({error}). "
                "Run `sppcso doctor` for the cure."
            ) from error
        if found is None:
            raise RUnavailableError(
                f"The R package {package} is not installed. Run `sppcso setup`."
            )
        _loaded[package] = found[0]
    return _loaded[package]


def versions() -> dict[str, str]:
    """The versions of R, rpy2 and the R packages required so far."""
    return {"R": _r_version(), "rpy2": _rpy2_version(), **_loaded}


@cache
def _r_version() -> str:
    return str(call("packages.R", "r_version_text")[0])


@cache
def _rpy2_version() -> str:
    return metadata.version("rpy2")
