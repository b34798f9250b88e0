"""Keep the GIL while R evaluates, when R is the host."""

import ctypes
from typing import Any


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
