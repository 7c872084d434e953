"""Sweeps kept from one run to the next, for changes that cannot alter them."""

import threading
from collections.abc import Callable, Hashable

import numpy as np

from flo_core.model.log import Log

_SHELF_BYTES = 192 * 2**20


class MapStore:
    """Keeps the maps of the latest log, so that later runs on it skip their sweeps.

    A cell is kept as the rank of its best offer. So maps stay valid when the line's
    limits or the method change, and when prices change without reordering the offers
    of any section. Results are the same with and without a store.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._log: Log | None = None
        self._shelves: dict[Hashable, Shelf] = {}

    def shelf(self, log: Log, content: Hashable) -> "Shelf":
        """The sweeps of a log for one `content`: all else that they depend on."""
        with self._lock:
            if log is not self._log:
                self._log, self._shelves = log, {}
            shelf = self._shelves.pop(content, None) or Shelf()
            # Stochastic maps use two shelves, and nominal ones a third.
            self._shelves = dict([*self._shelves.items()][-2:]) | {content: shelf}
            return shelf


class Shelf:
    """Arrays by key. Once full it takes no more, as every run asks in one order."""

    def __init__(self) -> None:
        self._arrays: dict[Hashable, np.ndarray] = {}

    def get(self, key: Hashable, compute: Callable[[], np.ndarray]) -> np.ndarray:
        if (array := self._arrays.get(key)) is None:
            array = compute()
            if (len(self._arrays) + 1) * array.nbytes <= _SHELF_BYTES:
                self._arrays[key] = array
        return array
