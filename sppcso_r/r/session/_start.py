"""Start R, and leave the process as it was for Python and its child processes."""

import atexit
import ctypes
import itertools
import locale
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing.util import Finalize
from typing import Any

from ._signals import handler_not_replaced

# A running R finds its own files through these. Another R overwrites them.
_R_FOLDERS = {"R_HOME", "R_ARCH", "R_SHARE_DIR", "R_INCLUDE_DIR", "R_DOC_DIR"}
if sys.platform == "win32":
    _R_FOLDERS.add("PATH")  # where packages look for R's DLLs


def start_r(ri: Any, hosted: bool) -> dict[str, str]:
    """Start R through ``rpy2.rinterface``, or join the host's R.

    Returns the environment variables that the start set, which are taken back.
    """
    # R ends the whole process if it cannot find its own files.
    home = ri.openrlib.R_HOME
    if not os.path.isdir(os.path.join(home or "", "library", "base")):
        raise FileNotFoundError(f"there is no R in {home}")
    ri.embedded.set_initoptions((*ri.embedded.get_initoptions(), "--no-restore"))
    before = _environment()
    with process_kept(), _output_to_stderr(), handler_not_replaced(ri):
        if hasattr(ri, "initr_simple"):
            # rpy2 3.5.17's initr parses what Rscript prints, which fails on Windows
            # and with an .Rprofile that prints. initr_simple does not look for a host.
            if hosted:
                ri.embedded._setinitialized()
            ri.initr_simple()
        else:
            ri.initr()
        variables = dict(_environment().items() - before.items())
    if hosted:
        atexit.unregister(ri.endr)
        return variables
    # An .Rprofile's farewell would be printed after the program's own output.
    if ".Last" in ri.globalenv.keys():
        del ri.globalenv[".Last"]
    # Finalize runs at a worker's exit too, and never in a forked child.
    Finalize(None, shutil.rmtree, (ri.baseenv["tempdir"]()[0], True), exitpriority=0)
    return variables


@contextmanager
def process_kept() -> Iterator[None]:
    """Undo what R and its profiles do to the environment, locale and working folder."""
    with ExitStack() as undo:
        undo.callback(_restore_environment, _environment())
        undo.callback(locale.setlocale, locale.LC_ALL, locale.setlocale(locale.LC_ALL))
        with suppress(FileNotFoundError):
            undo.callback(os.chdir, os.getcwd())
        yield


def _environment() -> dict[str, str]:
    """What child processes inherit. os.environ does not see what R sets."""
    if sys.platform == "win32":
        return dict(os.environ)
    table = ctypes.POINTER(ctypes.c_char_p).in_dll(ctypes.CDLL(None), "environ")
    entries = itertools.takewhile(bool, (table[at] for at in itertools.count()))
    return dict(os.fsdecode(entry).partition("=")[::2] for entry in entries)


def _restore_environment(before: dict[str, str]) -> None:
    changed = {name for name, _ in before.items() ^ _environment().items()}
    for name in changed - _R_FOLDERS:
        if name in before:
            os.environ[name] = before[name]
        elif os.environ.pop(name, None) is None:
            os.unsetenv(name)


@contextmanager
def _output_to_stderr() -> Iterator[None]:
    """A user's .Rprofile may print, before rpy2 can catch R's output."""
    try:
        kept = os.dup(1)
        os.dup2(2, 1)
    except OSError:  # no console
        yield
        return
    try:
        yield
    finally:
        os.dup2(kept, 1)
        os.close(kept)
