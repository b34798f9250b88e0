"""Keep Ctrl-C working while R starts and while it computes."""

import ctypes
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any


def on_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


@contextmanager
def handler_kept() -> Iterator[None]:
    """Undo what R and rpy2 do to the Ctrl-C handler when they start."""
    # Python's C interface works on any thread, which signal.signal does not.
    get = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_int)(
        ("PyOS_getsig", ctypes.pythonapi)
    )
    put = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_int, ctypes.c_void_p)(
        ("PyOS_setsig", ctypes.pythonapi)
    )
    in_c, in_python = get(signal.SIGINT), signal.getsignal(signal.SIGINT)
    try:
        yield
    finally:
        if on_main_thread() and in_python is not None:
            signal.signal(signal.SIGINT, in_python)
        put(signal.SIGINT, in_c)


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
