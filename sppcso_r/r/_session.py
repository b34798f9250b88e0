"""Start the one embedded R, or join it, and share it between threads and forks."""

import atexit
import os
import shutil
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from multiprocessing.util import Finalize
from typing import Any

from .._errors import RError, RUnavailableError
from .._paths import r_script_path
from ._gil import HoldingTheGIL
from ._signals import handler_kept, interrupts_forwarded, on_main_thread

_lock = threading.RLock()
_session: "Session | None" = None


class Session:
    """The running R, with the package's scripts loaded on demand."""

    def __init__(self) -> None:
        try:
            import rpy2.rinterface as ri
            from rpy2.rinterface_lib import embedded, openrlib
        except Exception as error:  # a missing or mismatched R fails in many ways
            raise RUnavailableError(
                f"R cannot be started through rpy2 ({error}). "
                "Run `sppcso doctor` for the cure."
            ) from error
        self.ri, self.library, self.lock = ri, openrlib.rlib, openrlib.rlock
        # Under reticulate R is the host: it owns the signals and watches its C stack.
        self.hosted = bool(embedded.is_r_externally_initialized())
        self.check_thread()
        if self.hosted:
            openrlib.rlib = HoldingTheGIL(openrlib.rlib, openrlib.ffi)
        with self.lock:
            if not embedded.isinitialized():
                self._start(openrlib.R_HOME)
            self._guard = ri.baseenv["new.env"](parent=ri.baseenv)
            path = ri.StrSexpVector([str(r_script_path("guard.R"))])
            ri.baseenv["sys.source"](path, self._guard)
            self.guarded_call = self._guard["guarded_call"]
        self._scripts: dict[str, Any] = {}

    def _start(self, home: str | None) -> None:
        # R ends the whole process if it cannot find its own files.
        if not os.path.isdir(os.path.join(home or "", "library", "base")):
            raise RUnavailableError(
                f"There is no R in R_HOME ({home}). Run `sppcso doctor` for the cure."
            )
        with _output_to_stderr(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "R is not initialized by the main thread")
            self.ri.initr()
        if not self.hosted:
            # Finalize runs at a worker's exit too, and never in a forked child.
            folder = self.ri.baseenv["tempdir"]()[0]
            Finalize(None, shutil.rmtree, (folder, True), exitpriority=0)

    def check_thread(self) -> None:
        if self.hosted and not on_main_thread():
            raise RError(
                "Under reticulate, R can be called from the main thread only; another "
                "thread would crash it. Use n_jobs, which runs processes."
            )

    def script(self, name: str) -> Any:
        if name not in self._scripts:
            path = self.ri.StrSexpVector([str(r_script_path(name))])
            self._scripts[name] = self._guard["load_script"](path)
        return self._scripts[name]


@contextmanager
def exclusive_session() -> Iterator[Session]:
    """Give this thread sole use of R, starting it if need be."""
    global _session
    with _lock, ExitStack() as stack:
        if _session is None:
            # A start that is cut off cannot be repeated, so Ctrl-C waits for it.
            with handler_kept(), interrupts_forwarded(None):
                _session = Session()
        _session.check_thread()
        stack.enter_context(_session.lock)
        if not _session.hosted:
            stack.enter_context(interrupts_forwarded(_session.library))
        yield _session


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


def _after_fork_in_child() -> None:
    _lock.release()
    # Ending the child's copy of R would delete the parent's temporary folder.
    ri = sys.modules.get("rpy2.rinterface")
    if ri is not None:
        atexit.unregister(ri.endr)


if hasattr(os, "register_at_fork"):
    # A fork waits for R to be idle, so that the child inherits a usable copy.
    os.register_at_fork(
        before=_lock.acquire,
        after_in_parent=_lock.release,
        after_in_child=_after_fork_in_child,
    )
