"""Ctrl+C: a stopped command exits with 130, and replaces no file.

A command does its long work inside `console.progress_bar`, and names each file that it
then writes through `target`. `main` sees to the rest.
"""

import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from flo_core.support.monitor import Monitor
from flo_core.support.writing import PathLike, free_partial_path

EXIT_CODE = 130

_interrupted = threading.Event()
_cancelled = threading.Event()
_failed = threading.Event()
_partial_files: dict[Path, bool] = {}  # and whether the command goes on from each


def was_interrupted() -> bool:
    """Whether Ctrl+C came outside the long work, where it raises an error."""
    return _interrupted.is_set()


def is_stopped() -> bool:
    return _interrupted.is_set() or _cancelled.is_set()


def target(path: PathLike) -> PathLike:
    """Where to write an output: at `path`, or after a stop beside it, as partial."""
    if not (is_stopped() or _failed.is_set()):
        return path
    partial = free_partial_path(path)
    mention(partial)
    return partial


def mention(partial_file: Path, can_go_on: bool = False) -> None:
    """Name this file in the command's last words, if it is there by then."""
    _partial_files[partial_file] = can_go_on


def last_words() -> str:
    """Where the finished part of the work is. Empty if it is in no file."""
    names = [str(path) for path in _partial_files if os.path.exists(path)]
    if not names:
        return ""
    text = f"What was finished is in {' and '.join(names)}."
    if any(_partial_files.values()):
        return f"{text} The same command goes on from there."
    return text


@contextmanager
def _on_interrupt(act: Callable[[], None]) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGINT, lambda *_: act())
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


@contextmanager
def noting_interrupts() -> Iterator[None]:
    """Remember Ctrl+C, since a library may swallow it or raise another error for it."""

    def interrupt() -> None:
        _interrupted.set()
        raise KeyboardInterrupt

    for event in (_interrupted, _cancelled, _failed):
        event.clear()
    _partial_files.clear()
    with _on_interrupt(interrupt):
        yield


@contextmanager
def cancelling(monitor: Monitor) -> Iterator[None]:
    """The first Ctrl+C asks for the best so far, and the second stops at once."""

    def cancel() -> None:
        if monitor.is_cancelled:
            raise KeyboardInterrupt
        monitor.cancel()

    if was_interrupted():
        monitor.cancel()
    try:
        with _on_interrupt(cancel):
            yield
    finally:
        if monitor.is_cancelled:
            _cancelled.set()


@contextmanager
def rescuing(write_latest: Callable[[], object]) -> Iterator[None]:
    """If the work fails or is broken off, write what it had, as partial files."""
    try:
        yield
    except (Exception, KeyboardInterrupt):
        _failed.set()
        with suppress(Exception):  # The first error is the one to tell of.
            write_latest()
        raise
