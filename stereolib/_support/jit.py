"""The one way this package compiles a function.

Compiled functions live in files named `*loops.py`. They release the GIL, start no
threads, and use nothing of this package but each other, this file and `simd.py`.
"""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

import numba
from numba.extending import register_jitable

try:
    from numba.core.caching import FunctionCache
except ImportError:  # it is private to numba; `_Cache` then fails, and `jit` goes on
    FunctionCache = object  # type: ignore[assignment, misc]

_DISABLED = numba.config.DISABLE_JIT  # type: ignore[attr-defined]
_njit: Any = partial(numba.njit, error_model="numpy", no_cfunc_wrapper=True)


@cache
def _source_digest() -> bytes:
    """A hash of all the source that any loop can contain."""
    here = Path(__file__)
    loops = sorted(here.parents[1].glob("*/*loops.py"))
    files = [here, here.with_name("simd.py"), *loops]
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).digest()


class _Labelled:
    """numba's cache of one function, with a label on each piece of compiled code.

    numba enters a numbered file in its index, and then writes it. If a process is
    killed in between, or two take the same number, the entry leads to other code.
    """

    def __init__(self, files: Any) -> None:
        self._files, self.flush = files, files.flush

    def save(self, key: Any, code: Any) -> None:
        self._files.save(key, ((_source_digest(), key), code))

    def load(self, key: Any) -> Any:
        label, code = self._files.load(key) or (None, None)
        return code if label == (_source_digest(), key) else None


class _Cache(FunctionCache):
    """numba's cache on disk, which here is never stale and never fatal.

    numba itself watches only the file that defines a function, and not the helpers
    that are compiled into it. So its stamp of the source is replaced by ours.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        if not hasattr(self._cache_file, "_source_stamp"):
            raise AttributeError("numba keeps its stamp of the source elsewhere")
        self._cache_file._source_stamp = _source_digest()
        self._cache_file: Any = _Labelled(self._cache_file)

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return super().load_overload(*arguments)
        except Exception:  # a damaged file can fail to unpickle in many ways
            with suppress(Exception):
                self.flush()
            return None

    def save_overload(self, *arguments: Any) -> None:
        with suppress(Exception):  # a full disk, or a damaged index that must stay
            super().save_overload(*arguments)


def jit(function: Callable[..., Any], **options: Any) -> Any:
    """Compile on first call, with numba's options, and cache on disk if possible."""
    # Without _nrt=True, it would inherit the setting of an `inline` caller.
    compiled = _njit(function, nogil=True, _nrt=True, **options)
    # No folder may be writable, or numba's private attributes may have changed.
    with suppress(Exception):
        compiled._cache = _Cache(function)
    return compiled


def helper(function: Callable[..., Any]) -> Any:
    """Compile as part of a compiled caller, which is quicker than `jit` by itself.

    Called from Python, it is interpreted.
    """
    return register_jitable(error_model="numpy")(function)


def for_size(loop: Any, size: int) -> Any:
    """A `jit` function, uncompiled if it is to work on only a few numbers.

    That takes a millisecond or so, and compiling a second or more.
    """
    return loop.py_func if size <= 500 and not _DISABLED else loop


def _needs_compiler(*_: Any) -> None:
    raise ValueError(
        "NUMBA_DISABLE_JIT is set, but stereolib's sums use vector instructions and "
        "must be compiled. Unset NUMBA_DISABLE_JIT."
    )


def inline(function: Callable[..., Any]) -> Any:
    """Compile a small helper that works on vectors into each of its callers.

    It must neither make nor return an array. It keeps no count of references, since
    counting those of its arguments would cost the pair loop a fifth of its time.
    """
    if _DISABLED:
        return _needs_compiler
    return register_jitable(error_model="numpy", forceinline=True, _nrt=False)(function)
