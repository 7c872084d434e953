"""Compile the kernels once, behind a message and before any clock starts."""

import operator
import os
import platform
import threading
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from numba.extending import is_jitted

from flo_core.search.parts.row_kernels import raise_to_window
from flo_core.search.warm_up import PARTS
from flo_core.support.errors import InputError
from flo_core.support.kernel_cache.entries import toolchain, write_entry
from flo_core.support.kernel_cache.fingerprint import digest, fingerprint
from flo_core.support.kernels import KERNELS, announcing_compilation
from flo_core.support.monitor import Monitor
from flo_core.support.processes.workers import map_tasks

COMPILING = "Compiling the kernels (first run only, a minute or two)"

_lock = threading.Lock()
_loaded: set[str] = set()  # of `PARTS`


def _stamp_file() -> Path | None:
    """What lies beside the kernels once all are compiled, if they can be kept."""
    folder = raise_to_window.stats.cache_path
    stamp = digest(toolchain(), platform.node(), fingerprint(*KERNELS))
    return Path(folder) / f"all-{stamp}.stamp" if folder else None


def _compile_in_children(monitor: Monitor) -> None:
    """Child processes use every core, can be cancelled, and leave the window alone."""
    monitor.progress(COMPILING)
    finished_parts = map_tasks(
        operator.call,
        PARTS.values(),
        processes=len(PARTS),
        monitor=monitor,
        on_lost=lambda _: None,  # That part is then compiled in this process.
    )
    for count, _ in enumerate(finished_parts, 1):
        monitor.progress(COMPILING, count / len(PARTS))


def _load(monitor: Monitor, parts: Collection[str]) -> None:
    stamp_file = _stamp_file()
    is_stale = stamp_file is not None and not os.path.exists(stamp_file)
    if is_stale:
        _compile_in_children(monitor)
    with announcing_compilation(monitor, COMPILING):  # A damaged one compiles here.
        for part in PARTS if is_stale else parts:
            if monitor.is_cancelled:
                return
            PARTS[part]()
            _loaded.add(part)
    if stamp_file is not None and is_stale:
        with suppress(InputError):
            write_entry(stamp_file, b"")


def prepare_kernels(monitor: Monitor, unneeded: Collection[str] = ()) -> None:
    """Load the kernels, compiling all if the cache is stale, unless cancelled.

    Those of some `PARTS` may be `unneeded`, and are then left on disk.
    """
    while not _lock.acquire(timeout=0.1):
        monitor.progress("Waiting for the kernels")
        if monitor.is_cancelled:
            return
    try:
        parts = [part for part in PARTS if part not in {*_loaded, *unneeded}]
        if parts and is_jitted(raise_to_window):
            _load(monitor, parts)
    finally:
        _lock.release()
