"""The one object through which a long call is watched and stopped."""

import threading
from collections.abc import Callable
from typing import Any


class Abandoned(Exception):
    """Raised, once its monitor is cancelled, by a step that has no partial result."""


class Monitor:
    """Receives a long call's progress and improved results, and cancels it.

    The callbacks run on whichever thread does the work.

    Parameters
    ----------
    on_progress
        Called with what is being done, and the share done, or None if unknown.
    on_result
        Called with each partial result: for a search, each better `Result`.
    """

    def __init__(
        self,
        on_progress: Callable[[str, float | None], None] | None = None,
        on_result: Callable[[Any], None] | None = None,
    ) -> None:
        self._on_progress = on_progress
        self._on_result = on_result
        self._cancelled = threading.Event()

    @property
    def is_cancelled(self) -> bool:
        return self._cancelled.is_set()

    def cancel(self) -> None:
        """Ask the call to return its best so far. Safe from any thread."""
        self._cancelled.set()

    def progress(self, stage: str, share: float | None = None) -> None:
        """Say what is being done and how much of it, from 0 to 1."""
        if self._on_progress is not None:
            self._on_progress(stage, share)

    def report(self, result: Any) -> None:
        """Hand over a partial result."""
        if self._on_result is not None:
            self._on_result(result)

    def silent(self) -> "Monitor":
        """A monitor for a step inside this call: cancelled with it, but unheard."""
        return self._cancelled_with(Monitor())

    def _cancelled_with(self, inner: "Monitor") -> "Monitor":
        inner._cancelled = self._cancelled
        return inner


def relayed(monitor: Monitor, convert: Callable[[Any], Any]) -> Monitor:
    """A monitor that hands each partial result to `monitor` in another form."""
    relay = Monitor(monitor.progress, lambda result: monitor.report(convert(result)))
    return monitor._cancelled_with(relay)


def progress_only(monitor: Monitor) -> Monitor:
    """A monitor for a step whose partial results are not those of the whole call."""
    return monitor._cancelled_with(Monitor(monitor.progress))
