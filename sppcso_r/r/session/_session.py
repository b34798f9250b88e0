"""Start the one embedded R, or join it, and share it between threads and forks."""

import atexit
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from ..._util._errors import RError, RUnavailableError
from ..._util._files import r_script_path
from ..install._describe import explain_failed_start
from ..install._rscript import conda_r_home
from ._signals import (
    HoldingTheGIL,
    interrupts_blocked,
    interrupts_forwarded,
    on_main_thread,
)
from ._start import process_kept, start_r

_lock = threading.RLock()
_session: "Session | None" = None


class Session:
    """The running R, with the package's scripts loaded on demand."""

    def __init__(self) -> None:
        if not os.environ.get("R_HOME") and (home := conda_r_home()):
            os.environ["R_HOME"] = home  # rpy2 reads it on import
        import rpy2.rinterface as ri
        from rpy2.rinterface_lib import embedded, openrlib

        self.ri, self.library, self.lock = ri, openrlib.rlib, openrlib.rlock
        # Under reticulate R is the host: it owns the signals and watches its C stack.
        self.hosted = bool(embedded.is_r_externally_initialized())
        self.check_thread()
        if self.hosted:
            openrlib.rlib = HoldingTheGIL(openrlib.rlib, openrlib.ffi)
        with self.lock:
            started = embedded.isinitialized()
            self.variables = {} if started else start_r(ri, self.hosted)
            self._guard = ri.baseenv["new.env"](parent=ri.baseenv)
            path = ri.StrSexpVector([str(r_script_path("guard.R"))])
            ri.baseenv["sys.source"](path, self._guard)
            self.guarded_call = self._guard["guarded_call"]
        self._scripts: dict[str, Any] = {}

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
            with interrupts_forwarded(None), interrupts_blocked():
                _session = _new_session()
        _session.check_thread()
        stack.enter_context(_session.lock)
        if not _session.hosted:
            stack.enter_context(interrupts_forwarded(_session.library))
        yield _session


@contextmanager
def startup_variables() -> Iterator[None]:
    """Lend R what its start-up files set, such as the proxy for a download."""
    with exclusive_session() as session, process_kept():
        os.environ.update(session.variables)
        yield


def _new_session() -> Session:
    try:
        return Session()
    except RError:
        raise
    except Exception as error:  # a missing or mismatched R fails in many ways
        raise RUnavailableError(explain_failed_start(error)) from error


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
