"""Numba's disk cache, made safe for edits and upgrades, and for processes that start together.

All that Flowfront knows of Numba's private names is here.
"""

import hashlib
import inspect
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import is_jitted

from routing_engine.support.compiling import announce

# Longer than any kernel takes. The process that has the turn may have been suspended.
_PATIENCE_S = 60.0


def keep_on_disk(dispatcher: Any) -> None:
    """Raises RuntimeError where no folder can be written to."""
    kept = dispatcher._cache = _KernelCache(dispatcher.py_func)
    load_or_compile = dispatcher.compile

    def in_turn(signature: Any) -> Any:
        with global_compiler_lock, kept.until_compiled:
            return load_or_compile(signature)

    dispatcher.compile = in_turn


def built_from(kernel: Callable[..., Any]) -> set[Callable[..., Any]]:
    """The function, and all that it calls by name, at any depth."""
    found, waiting = set(), [kernel]
    while waiting:
        if (function := waiting.pop()) not in found:
            found.add(function)
            named: Iterator[Any] = map(function.__globals__.get, function.__code__.co_names)
            plain = (each.py_func if is_jitted(each) else each for each in named)
            waiting += filter(inspect.isfunction, plain)
    return found


class _KernelCache(FunctionCache):
    """One process compiles a kernel, while others that need it wait and then load it."""

    _depth = 0

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self.until_compiled = ExitStack()
        source_digest(function)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Numba watches only the function's own file, yet builds in its callees from other files.
        self._cache_file._source_stamp = sorted(set(map(source_digest, built_from(self._py_func))))
        if (found := super().load_overload(sig, target_context)) is not None:
            return found
        self.until_compiled.enter_context(self._announced())
        self._take_turn()
        return super().load_overload(sig, target_context)

    def save_overload(self, sig: Any, data: Any) -> None:
        # Numba writes the index first, which for a moment would vouch for an old release's code.
        if not self._cache_file._load_index():
            for stale in Path(self.cache_path).glob(f"{self._impl.filename_base}.*.nbc"):
                stale.unlink(missing_ok=True)
        super().save_overload(sig, data)

    def _take_turn(self) -> None:
        from filelock import FileLock

        lock = FileLock(Path(self.cache_path, f"{self._impl.filename_base}.lock"), _PATIENCE_S)
        # Without the turn, the only harm is that two processes do the same work.
        with suppress(OSError, NotImplementedError):
            self.until_compiled.enter_context(lock)

    @classmethod
    @contextmanager
    def _announced(cls) -> Iterator[None]:
        """A kernel's callees are compiled within its own wait."""
        cls._depth += 1
        try:
            announce(True)
            yield
        finally:
            cls._depth -= 1
            announce(cls._depth > 0)


def source_digest(function: Callable[..., Any]) -> bytes:
    """Of its folder as first read. Ask at import: files may be replaced while a server runs."""
    return _folder_digest(Path(inspect.getfile(function)).parent)


@cache
def _folder_digest(folder: Path) -> bytes:
    return hashlib.sha256(b"".join(map(Path.read_bytes, sorted(folder.glob("*.py"))))).digest()
