"""Compile the kernels once, behind a message and before any clock starts."""

import os
import platform
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

import numba

from flo_core.model.monitor import Monitor
from flo_core.search.rehearsal import PARTS, kernel_modules
from flo_core.search.row_kernels import raise_to_window

COMPILING = "Compiling the kernels (first run only, up to a minute)"

_lock = threading.Lock()
_is_ready = False


def _stamp() -> tuple[Path, str]:
    """A file beside numba's cache, and what it says once that cache is current."""
    sources = (os.stat(module.__file__ or "") for module in kernel_modules())
    versions = (numba.__version__, sys.version, platform.node())
    text = repr((versions, [(source.st_mtime, source.st_size) for source in sources]))
    return Path(raise_to_window.stats.cache_path) / "kernels.stamp", text


def _compile_in_children(monitor: Monitor) -> None:
    """Child processes use every core, can be cancelled, and leave the window alone."""
    paths = os.pathsep.join([str(Path(__file__).parents[2]), *filter(None, sys.path)])
    children = [
        subprocess.Popen(
            [sys.executable, "-m", "flo_core.search.rehearsal", part],
            env={**os.environ, "PYTHONPATH": paths},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,  # A failure shows again in this process.
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        for part in PARTS
    ]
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
    """Load the kernels, compiling them if the cache is stale. Returns early on cancel."""
    global _is_ready
    while not _lock.acquire(timeout=0.1):
        monitor.progress("Waiting for the kernels")
        if monitor.is_cancelled:
            return
    try:
        if _is_ready or numba.config.DISABLE_JIT:
            return
        stamp, current = _stamp()
        is_stale = not stamp.exists() or stamp.read_text() != current
        if is_stale:
            monitor.progress(COMPILING)
            if not getattr(sys, "frozen", False):
                _compile_in_children(monitor)
        for rehearse in PARTS.values():
            if monitor.is_cancelled:
                return
            rehearse()
        if is_stale:
            with suppress(OSError):
                stamp.write_text(current)
        _is_ready = True
    finally:
        _lock.release()
