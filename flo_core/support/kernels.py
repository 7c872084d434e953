"""The decorator of every compiled function, with a cache that cannot stop the program.

numba's own cache hangs on Windows where its folder is read-only, and raises where a
file is damaged or the disk is full. Here the worst outcome is compiling again.
"""

import logging
import pickle
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
from numba import njit
from numba.core import caching, event, serialize
from numba.extending import is_jitted

from flo_core.support.monitor import Monitor
from flo_core.support.writing import try_folder

# For each module with kernels: a stamp of its source, and of each module's that its
# kernels may call into. numba alone would miss an edit in those.
_stamps: dict[str, dict[str, Any]] = {}


def source_stamps() -> dict[str, Any]:
    """Each imported module that has kernels, with what changes when its source does."""
    return {module: _stamps[module][module] for module in sorted(_stamps)}


def _imported_stamps(function: Callable[..., Any]) -> dict[str, Any]:
    stamps: dict[str, Any] = {}
    for value in function.__globals__.values():
        if isinstance(value, ModuleType):
            stamps |= _stamps.get(value.__name__, {})
        elif is_jitted(value):
            stamps |= _stamps.get(value.py_func.__module__, {})
    return stamps


@cache
def _warn_once_of_no_cache() -> None:
    logging.getLogger("flo_core").warning(
        "The compiled kernels cannot be kept, so each start compiles them again. Free"
        " some disk space, or set NUMBA_CACHE_DIR to a folder that can be written."
    )


def _with_one_try(locator: Any) -> Any:
    """numba tests a folder with `tempfile`, which on Windows tries 2**31 names."""

    class Locator(locator):
        def ensure_cache_path(self) -> None:
            folder = Path(self.get_cache_path())
            folder.mkdir(parents=True, exist_ok=True)
            try_folder(folder)

    return Locator


class _Places(caching.CompileResultCacheImpl):
    """The first writable of NUMBA_CACHE_DIR, `__pycache__` and the user's cache."""

    _locator_classes = [  # noqa: RUF012
        _with_one_try(locator)
        for locator in caching.CompileResultCacheImpl._locator_classes
    ]


class _CheckedFiles(caching.IndexDataCacheFile):
    """A kernel's files. What is damaged counts as absent, and is then written anew.

    Each entry says what it was compiled from, because an index can point to the wrong
    one after a failed write, or after two processes wrote at once.
    """

    def _load_index(self) -> dict[Any, str]:
        try:
            return dict(super()._load_index())
        except Exception:  # A damaged pickle can raise anything.
            return {}

    def _label(self, key: Any, code: bytes) -> tuple[Any, ...]:
        return self._version, self._source_stamp, key, zlib.crc32(code)

    def load(self, key: Any) -> Any:
        with suppress(Exception):
            label, code = super().load(key)
            if label == self._label(key, code):
                return pickle.loads(code)
        return None

    def save(self, key: Any, data: Any) -> None:
        code = serialize.dumps(data)
        super().save(key, (self._label(key, code), code))


class _Cache(caching.FunctionCache):
    _impl_class = _Places

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        own_stamp = self._impl.locator.get_source_stamp()
        stamps = {**_imported_stamps(function), function.__module__: own_stamp}
        _stamps[function.__module__] = stamps
        stamp = stamps if len(stamps) > 1 else own_stamp
        self._cache_file = _CheckedFiles(
            self.cache_path, self._impl.filename_base, stamp
        )

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except OSError:
            _warn_once_of_no_cache()


def kernel(function: Callable[..., Any] | None = None, **options: Any) -> Any:
    """Compile a function on first use, release the GIL in it, and keep it on disk.

    Write ``@kernel``, or ``@kernel(inline="always")`` with options of numba's `njit`.
    """
    if function is None:
        return partial(kernel, **options)
    options |= {"nogil": True, "no_cfunc_wrapper": True}
    compiled: Any = njit(**options)(function)
    if compiled is not function:  # NUMBA_DISABLE_JIT leaves it plain.
        try:
            compiled._cache = _Cache(function)
        except RuntimeError:  # No folder can be written.
            _warn_once_of_no_cache()
    return compiled


def lean_kernel(function: Callable[..., Any], **options: Any) -> Any:
    """A `kernel` that makes no array, and so need not count references to any.

    Counting costs an atomic operation for each array at each call, which in a short
    kernel takes longer than its work, and makes threads wait for each other.
    """
    return kernel(function, _nrt=False, error_model="numpy", **options)


def inner_kernel(function: Callable[..., Any], is_inlined: bool = True) -> Any:
    """A `lean_kernel` for other kernels alone. Called from Python, it would crash.

    An entry for Python takes longer to compile than most of these do. Inlined where it
    is called, it copies no tables' headers, but is compiled there again.
    """
    return lean_kernel(function, forceinline=is_inlined, no_cpython_wrapper=True)


def record_type(*fields: tuple[Any, ...]) -> np.dtype:
    """The type of a table's rows, whose fields are attributes also without numba.

    A field with the name of a NumPy attribute, such as `size`, must be indexed.
    """
    return np.dtype((np.record, np.dtype(list(fields), align=True)))


class _Announcer(event.Listener):
    def __init__(self, monitor: Monitor, stage: str) -> None:
        self._monitor = monitor
        self._stage = stage

    def on_start(self, _: event.Event) -> None:
        self._monitor.progress(self._stage)

    def on_end(self, _: event.Event) -> None:
        pass


@contextmanager
def announcing_compilation(monitor: Monitor, stage: str) -> Iterator[None]:
    """Report `stage` whenever a kernel that is called inside is not in the cache."""
    with event.install_listener("numba:compile", _Announcer(monitor, stage)):
        yield
