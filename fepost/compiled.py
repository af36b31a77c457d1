"""The decorators of compiled code."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, so that they vectorise. NaN and infinity keep their meaning.
_SETTINGS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "nsz", "arcp"},
}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    return cast(Function, numba.njit(cache=True, **_SETTINGS)(function))


def inlined(function: Function) -> Function:
    """Compile a small function that only kernels call, for LLVM to inline in their loops."""
    settings = _SETTINGS | {"forceinline": True, "no_cpython_wrapper": True}
    return cast(Function, numba.njit(no_cfunc_wrapper=True, **settings)(function))


def subroutine(function: Function) -> Function:
    """Compile a larger function that only kernels call. It compiles faster than a kernel."""
    return cast(
        Function, numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **_SETTINGS)(function)
    )


def unmanaged(function: Function) -> Function:
    """A `subroutine` that makes no array, and so need not count references to those it is given."""
    settings = _SETTINGS | {"_nrt": False, "no_cpython_wrapper": True}
    return cast(Function, numba.njit(no_cfunc_wrapper=True, **settings)(function))
