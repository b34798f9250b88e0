"""Keep Ctrl-C and the GIL in order while R runs."""

import ctypes
import signal
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType, SimpleNamespace
from typing import Any


def on_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


@contextmanager
def handler_not_replaced(ri: Any) -> Iterator[None]:
    """Keep rpy2 from installing its own Ctrl-C handler while it starts R.

    That handler would raise in the middle of the start, which cannot be repeated.
    """
    ri.signal = SimpleNamespace(**vars(signal) | {"signal": lambda *_: None})
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "R is not initialized by the main thread")
            yield
    finally:
        ri.signal = signal


@contextmanager
def interrupts_blocked() -> Iterator[None]:
    """A terminal's Ctrl-C would also end the programs that rpy2 runs to find R."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextmanager
def interrupts_forwarded(r_library: Any) -> Iterator[None]:
    """On Ctrl-C, ask R to stop, if its library is given, and raise at the end.

    Python would raise inside one of R's callbacks, where the exception is lost.
    """
    usual = signal.getsignal(signal.SIGINT) if on_main_thread() else None
    if not callable(usual):
        yield
        return
    raised: list[BaseException] = []

    def defer(number: int, frame: FrameType | None) -> None:
        try:
            assert callable(usual)
            usual(number, frame)
        except BaseException as error:
            # Its traceback would tie rpy2's buffers into a cycle, and collecting an
            # exported memoryview crashes Python.
            raised.append(error.with_traceback(None))
            if r_library is not None:
                r_library.R_interrupts_pending = 1

    signal.signal(signal.SIGINT, defer)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
        if raised:
            if r_library is not None:
                r_library.R_interrupts_pending = 0
            raise raised.pop() from None


class HoldingTheGIL:
    """rpy2's handle on libR, but R_tryEval does not release the GIL.

    R may collect garbage at any time, and reticulate's finalizers then free Python
    objects on the assumption that the GIL is held.
    """

    def __init__(self, library: Any, ffi: Any) -> None:
        self._library, self._ffi = library, ffi
        address = self._address(ffi.addressof(library, "R_tryEval"))
        self._evaluate = ctypes.PYFUNCTYPE(*[ctypes.c_void_p] * 4)(address)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._library, name)

    def _address(self, pointer: Any) -> int:
        return int(self._ffi.cast("uintptr_t", pointer))

    def R_tryEval(self, *pointers: Any) -> Any:
        return self._ffi.cast(
            "SEXP", self._evaluate(*map(self._address, pointers)) or 0
        )
