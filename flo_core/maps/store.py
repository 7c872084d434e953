"""Sweeps kept from one run to the next, for changes that cannot alter them."""

import threading
from collections.abc import Callable, Hashable

import numpy as np

from flo_core.model.log import Log

_MOST_BYTES = 192 * 2**20


class MapStore:
    """Keeps the maps of the latest log, so that later runs on it skip their sweeps.

    A cell is kept as the offers that its board meets. So maps stay valid when prices,
    the line's limits or the method change. Results are the same with and without a
    store.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._log: Log | None = None
        self._by_content: dict[Hashable, KeptSweeps] = {}

    def sweeps(self, log: Log, content: Hashable) -> "KeptSweeps":
        """The sweeps of a log for one `content`: all else that they depend on."""
        with self._lock:
            if log is not self._log:
                self._log, self._by_content = log, {}
            kept = self._by_content.pop(content, None) or KeptSweeps()
            # Stochastic maps use up to three contents, and nominal ones another.
            self._by_content = dict([*self._by_content.items()][-3:]) | {content: kept}
            return kept


class KeptSweeps:
    """Sweeps by key. Once full it takes no more, as every run asks in one order."""

    def __init__(self) -> None:
        self._sweeps: dict[Hashable, list[np.ndarray]] = {}
        self._bytes = 0

    def get(
        self, key: Hashable, compute: Callable[[], list[np.ndarray]]
    ) -> list[np.ndarray]:
        if (sweep := self._sweeps.get(key)) is None:
            sweep = compute()
            size = sum(runs.nbytes for runs in sweep)
            if self._bytes + size <= _MOST_BYTES:
                self._sweeps[key] = sweep
                self._bytes += size
        return sweep
