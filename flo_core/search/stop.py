"""The one way to stop a search: its call is cancelled, or its time is used up."""

import math
import time

from flo_core.support.monitor import Monitor

_LARGEST_RESERVE = 0.25  # of a time limit


class Stop(Monitor):
    """Says when a search must end. Safe from any thread.

    A step that has something to give at any moment asks `is_due`. One that has not,
    such as a sweep, takes this as its `Monitor`. However short the limit, a search
    finishes its first view, so time cancels such steps only once it is `armed`.

    Parameters
    ----------
    seconds
        From now, for the whole call; None for no limit.
    reserve
        The seconds of those that are kept for the work after the search.
    """

    def __init__(
        self, monitor: Monitor, seconds: float | None = None, reserve: float = 0.0
    ) -> None:
        super().__init__()
        self._monitor, self._is_armed = monitor, False
        self.limit = math.inf if seconds is None else seconds
        self._reserve = min(reserve, _LARGEST_RESERVE * self.limit)
        self.restart()

    def restart(self) -> None:
        """Count the limit from now. It then `ends` at that `time.perf_counter`."""
        self.ends = time.perf_counter() + self.limit

    def arm(self) -> None:
        """Say that the search has something to return."""
        self._is_armed = True

    @property
    def seconds_left(self) -> float:
        return self.ends - self._reserve - time.perf_counter()

    @property
    def share_spent(self) -> float:
        """Of the time for the search; 0 without a limit."""
        if self.limit == math.inf:
            return 0.0
        return 1 - self.seconds_left / max(self.limit - self._reserve, 1e-9)

    def is_due(self) -> bool:
        return self._monitor.is_cancelled or self.seconds_left < 0

    @property
    def is_cancelled(self) -> bool:
        return self.is_due() if self._is_armed else self._monitor.is_cancelled

    def silent(self) -> Monitor:
        return self
