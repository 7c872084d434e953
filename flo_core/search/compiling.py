"""Compile the kernels once, behind a message and before any clock starts."""

import os
import platform
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

import numba
from numba.extending import is_jitted

from flo_core.search.parts.row_kernels import raise_to_window
from flo_core.search.warm_up import PARTS, kernel_modules
from flo_core.support.monitor import Monitor
from flo_core.support.processes.children import start_module

COMPILING = "Compiling the kernels (first run only, up to a minute)"

_lock = threading.Lock()
_is_ready = False


def _stamp() -> tuple[Path, str]:
    """A file beside numba's cache, and what it says once that cache is current."""
    sources = (os.stat(module.__file__ or "") for module in kernel_modules())
    versions = (numba.__version__, sys.version, platform.node())
    text = repr((versions, [(source.st_mtime, source.st_size) for source in sources]))
    return Path(str(raise_to_window.stats.cache_path)) / "kernels.stamp", text


def _compile_in_children(monitor: Monitor) -> None:
    """Child processes use every core, can be cancelled, and leave the window alone."""
    # A child that fails is not heard, but its fault shows again in this process.
    children = [start_module("flo_core.search.warm_up", part) for part in PARTS]
    try:
        for done, child in enumerate(children):
            monitor.progress(COMPILING, done / len(children) or None)
            while child.poll() is None and not monitor.is_cancelled:
                with suppress(subprocess.TimeoutExpired):
                    child.wait(0.1)
    finally:
        for child in children:
            child.kill()
            child.wait()


def prepare_kernels(monitor: Monitor) -> None:
    """Load the kernels, compiling them if the cache is stale, unless cancelled."""
    global _is_ready
    while not _lock.acquire(timeout=0.1):
        monitor.progress("Waiting for the kernels")
        if monitor.is_cancelled:
            return
    try:
        if _is_ready or not is_jitted(raise_to_window):
            return
        stamp, current = _stamp()
        is_stale = not stamp.exists() or stamp.read_text() != current
        if is_stale:
            monitor.progress(COMPILING)
            _compile_in_children(monitor)
        for warm_up in PARTS.values():
            if monitor.is_cancelled:
                return
            warm_up()
        if is_stale:
            with suppress(OSError):
                stamp.write_text(current)
        _is_ready = True
    finally:
        _lock.release()
