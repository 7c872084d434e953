"""The one slice of the log that every view shows."""

import numpy as np
from PySide6.QtCore import QObject, Signal

from app.tasks.logs import OpenedLog
from flo_core.model.log import Log

_WHORL_REACH = 70.0  # mm along the log within which knots belong to one whorl
# The first slice is the knottiest between these shares of the length.
_FIRST_STRETCH = (0.35, 0.65)


def find_whorls(log: Log) -> np.ndarray:
    """Shape (whorls, 2), by y: the y of each, and the sum of its knots' diameters.

    The largest knot that is left gathers those near it, so a log that has knots
    everywhere still has its stops.
    """
    places = np.array([knot.path[:, 1].mean() for knot in log.knots or ()])
    sizes = np.array([knot.path[:, 3].max() for knot in log.knots or ()])
    is_left = (sizes > 0) & (places >= log.y[0]) & (places <= log.y[-1])
    whorls = []
    while is_left.any():
        largest = np.where(is_left, sizes, 0).argmax()
        own = is_left & (abs(places - places[largest]) <= _WHORL_REACH)
        whorls.append((np.average(places[own], weights=sizes[own]), sizes[own].sum()))
        is_left &= ~own
    return np.array(sorted(whorls)).reshape(-1, 2)


class LinkedSlice(QObject):
    """`share` is of the log's length, from the first slice of its file."""

    moved = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._start, self._length = 0.0, 1.0
        self.whorls = np.empty(0)  # As shares.
        self.share = 0.5

    @property
    def y(self) -> float:
        """In the log file's coordinates."""
        return self._start + self.share * self._length

    def follow(self, opened: OpenedLog | None) -> None:
        """Go to a whorl near the middle of another log, and signal nothing."""
        self.whorls, self.share = np.empty(0), 0.5
        if opened is None:
            return
        log = opened.loaded.log
        self._start, self._length = float(log.y[0]), log.length
        places, sizes = find_whorls(log).T
        self.whorls = (places - self._start) / self._length
        is_near = (self.whorls >= _FIRST_STRETCH[0]) & (
            self.whorls <= _FIRST_STRETCH[1]
        )
        if is_near.any():
            self.share = float(self.whorls[np.where(is_near, sizes, 0).argmax()])

    def move_to_share(self, share: float) -> None:
        share = min(1.0, max(0.0, share))
        if share != self.share:
            self.share = share
            self.moved.emit()

    def move_to(self, y: float) -> None:
        self.move_to_share((y - self._start) / self._length)

    def next_whorl(self, direction: int) -> float | None:
        """Its share, onwards if `direction` is 1 and back if it is -1."""
        ahead = self.whorls[direction * (self.whorls - self.share) > 1e-3]
        return float(ahead[::direction][0]) if len(ahead) else None

    def step(self, direction: int) -> None:
        if (share := self.next_whorl(direction)) is not None:
            self.move_to_share(share)
