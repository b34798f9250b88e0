"""Triangular factors and their uses, without the GIL where they are large.

SciPy's Python wrappers hold it, which stalls every other thread. Its Cython interface
exports the same routines as C functions, and ctypes calls those without it.
"""

import ctypes
from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.linalg import cython_lapack, lapack

from .._types import Floats

_LARGE = 200  # rows; below that the wrappers are quicker


def lower_factor(matrix: Floats) -> Floats | None:
    """L with LL' = `matrix`, which is overwritten; None if it is not definite."""
    factor, n = np.asfortranarray(matrix.T, dtype=float), len(matrix)
    if n < _LARGE or not _exported("dpotrf") or not _exported("dlaset"):
        factor, failed = lapack.dpotrf(factor, lower=1, overwrite_a=1)
        return None if failed else factor
    if _call("dpotrf", b"L", n, factor, n):
        return None
    zero = np.zeros(1)
    _call("dlaset", b"U", n - 1, n - 1, zero, zero, factor[:, 1:], n, reports=False)
    return factor


def solve_factored(factor: Floats, sides: Floats) -> Floats:
    """Solve LL'x = `sides`, a vector or columns."""
    n = len(factor)
    if n < _LARGE or not _exported("dpotrs"):
        solved: Floats = lapack.dpotrs(factor, sides, lower=1)[0]
        return solved
    return _solve("dpotrs", factor, sides)


def solve_lower(factor: Floats, sides: Floats, transposed: bool = False) -> Floats:
    """Solve Lx = `sides`, or L'x."""
    n = len(factor)
    if not n:
        return sides
    if n < _LARGE or not _exported("dtrtrs"):
        solved: Floats = lapack.dtrtrs(factor, sides, lower=1, trans=transposed)[0]
        return solved
    return _solve("dtrtrs", factor, sides, b"T" if transposed else b"N", b"N")


def triangle(matrix: Floats) -> Floats:
    """R of the QR decomposition: fewer rows, with the same inner products."""
    size = matrix.shape[1]
    # This wrapper lets go of the GIL. NumPy's qr does not.
    return np.triu(lapack.dgeqrf(matrix, lwork=64 * size, overwrite_a=1)[0][:size])


def merge_triangles(first: Floats, second: Floats) -> Floats:
    """`triangle` of two square triangles, one above the other. Both are overwritten."""
    first, second = np.asfortranarray(first), np.asfortranarray(second)
    n, block = len(first), min(len(first), 32)
    if n < _LARGE or not _exported("dtpqrt"):
        merged: Floats = lapack.dtpqrt(n, block, first, second)[0]
        return merged
    reflectors, work = np.empty((2, block * n))
    _call("dtpqrt", n, n, n, block, first, n, second, n, reflectors, block, work)
    return first


def _solve(name: str, factor: Floats, sides: Floats, *options: bytes) -> Floats:
    factor, n = np.asfortranarray(factor, dtype=float), len(factor)
    solved = np.array(sides, dtype=float, order="F")
    _call(name, b"L", *options, n, solved.size // n, factor, n, solved, n)
    return solved


def _call(name: str, *arguments: bytes | int | Floats, reports: bool = True) -> int:
    """LAPACK takes everything by address. Return its `info`, if it `reports` one."""
    info, routine = ctypes.c_int(0), _exported(name)
    assert routine is not None
    addresses = [_address(argument) for argument in arguments]
    routine(*addresses, *([ctypes.byref(info)] if reports else []))
    return info.value


def _address(argument: bytes | int | Floats) -> object:
    if isinstance(argument, np.ndarray):
        return ctypes.c_void_p(argument.ctypes.data)
    return (
        ctypes.byref(ctypes.c_int(argument)) if isinstance(argument, int) else argument
    )


@cache
def _exported(name: str) -> Callable[..., None] | None:
    """The routine, unless this SciPy lacks it or declares other integers than C's."""
    capsule = getattr(cython_lapack, "__pyx_capi__", {}).get(name)
    if capsule is None:
        return None
    api, held = ctypes.pythonapi, ctypes.py_object
    name_of = ctypes.PYFUNCTYPE(ctypes.c_char_p, held)(("PyCapsule_GetName", api))
    pointer_of = ctypes.PYFUNCTYPE(ctypes.c_void_p, held, ctypes.c_char_p)(
        ("PyCapsule_GetPointer", api)
    )
    signature = name_of(capsule)
    if b", int *" not in signature:
        return None
    return ctypes.CFUNCTYPE(None)(pointer_of(capsule, signature))
