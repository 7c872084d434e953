"""The decorator of every compiled function, and what goes with it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
from numba import njit
from numba.core import event

from flo_core.support.kernel_cache.entries import keep_on_disk
from flo_core.support.monitor import Monitor

# These only save time, and numba does not document them.
_PRIVATE_OPTIONS = ("_nrt", "no_cfunc_wrapper", "no_cpython_wrapper")

# Every kernel of the modules that are imported.
KERNELS: list[Any] = []


def _is_known(option: str) -> bool:
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return option not in _PRIVATE_OPTIONS
    return option not in _PRIVATE_OPTIONS or hasattr(CPUTargetOptions, option)


def kernel(function: Callable[..., Any] | None = None, **options: Any) -> Any:
    """Compile a function on first use, release the GIL in it, and keep it on disk.

    Write ``@kernel``, or ``@kernel(inline="always")`` with options of numba's `njit`.
    """
    if function is None:
        return partial(kernel, **options)
    options |= {"nogil": True, "no_cfunc_wrapper": True}
    compiled: Any = njit(**{k: v for k, v in options.items() if _is_known(k)})(function)
    if compiled is not function:  # NUMBA_DISABLE_JIT leaves it plain.
        keep_on_disk(compiled)
        KERNELS.append(compiled)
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
