"""Numba compilation with a disk cache. A kernel has one signature, which the warm-up compiles."""

import logging
from collections.abc import Callable
from functools import cache, partial
from typing import Any, TypeVar

import numba
import numpy as np
from numba.extending import register_jitable

from routing_engine.support.kernel_cache import keep_on_disk, source_digest

Function = TypeVar("Function", bound=Callable[..., Any])

# Wrappers for calls from Python or C would only slow compiling.
_INNER = {
    "_nrt": False,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "no_cpython_wrapper": True,
}


def compiled(function: Callable[..., Any] | None = None, **options: Any) -> Any:
    """Compile on first call and release the GIL. Options go to `numba.njit`."""
    if function is None:
        return partial(compiled, **options)
    dispatcher: Any = numba.njit(**{"nogil": True, "no_cfunc_wrapper": True, **options})(function)
    if dispatcher is function:  # NUMBA_DISABLE_JIT is set
        return function
    try:
        keep_on_disk(dispatcher)
    except RuntimeError:  # neither the install folder nor the user's cache is writable
        _warn_of_no_cache()
    return dispatcher


def inlined(function: Function) -> Function:
    """Build a function into the compiled code that calls it. It may not allocate arrays.

    Without reference counting, passing it a tuple of arrays costs nothing.
    """
    source_digest(function)
    return register_jitable(forceinline=True, **_INNER)(function)


def called(function: Function) -> Function:
    """As `inlined`, for a function that is too large to build in at each of its calls."""
    source_digest(function)
    return register_jitable(**_INNER)(function)


def read_only(values: np.ndarray) -> np.ndarray:
    """For a kernel's input that is sometimes mapped from a file: one type, whatever it came as."""
    view = np.ascontiguousarray(values, np.float64).view()
    view.flags.writeable = False
    return view


def load_compiler() -> None:
    """A process's first compiled call takes a third of a second, even from the cache."""
    numba.njit(lambda: 0)()


@cache
def _warn_of_no_cache() -> None:
    logging.getLogger(__name__).warning(
        "warning: Compiled code cannot be kept, as neither Flowfront's own folder nor your cache "
        "folder can be written to, so every start compiles it again. Set NUMBA_CACHE_DIR to a "
        "folder that you can write to."
    )
