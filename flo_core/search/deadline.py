"""One time limit for a whole call, shared between its search and its draws."""

import math
import time
from collections.abc import Callable

from flo_core.grading.edging import has_edging
from flo_core.model.setup import Setup
from flo_core.support.monitor import Monitor

# After the search, the last pattern is checked and its errors are drawn. Seconds:
_FOR_CHECKING, _FOR_DRAWS, _FOR_EDGED_DRAWS = 0.1, 0.15, 0.8
_LARGEST_RESERVE = 0.45  # of the limit


class Deadline:
    """A limit of so many seconds from now, or None for no limit."""

    def __init__(self, seconds: float | None, setup: Setup, has_draws: bool) -> None:
        limit = math.inf if seconds is None else seconds
        self.due = time.perf_counter() + limit
        is_edged = has_edging(setup.line)
        reserve = _FOR_CHECKING + has_draws * (
            _FOR_EDGED_DRAWS if is_edged else _FOR_DRAWS
        )
        self._search_due = self.due - min(reserve, _LARGEST_RESERVE * limit)

    @property
    def search_seconds(self) -> float:
        """How long the search may still take."""
        return self._search_due - time.perf_counter()


class MapMonitor(Monitor):
    """Tells maps to give up: when a call is cancelled, or `is_out_of_time` says so."""

    def __init__(self, monitor: Monitor) -> None:
        super().__init__()
        self._monitor = monitor
        self.forget_clock()

    def forget_clock(self) -> None:
        """A search's clock leads back to its maps, and that cycle would keep them."""
        self.is_out_of_time: Callable[[], bool] = lambda: False

    @property
    def is_cancelled(self) -> bool:
        return self._monitor.is_cancelled or self.is_out_of_time()
