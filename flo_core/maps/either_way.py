"""A class's mean maps over its logs and their mirror images.

A log is as likely as its mirror image from left to right, and one without horns to lie
down also from bottom to top. Counting both halves the noise that makes a class's
patterns lopsided. It is not done where the logs are lopsided alike.
"""

import numpy as np

from flo_core.maps.class_maps import MapSum
from flo_core.maps.layers import oriented_sections
from flo_core.model.log import Log
from flo_core.model.product import section_extent
from flo_core.model.setup import Setup

_LEAST_BOW = 1  # mm: a log with less has no horns
# The square of a sum of independent differences is about the sum of their squares.
# Logs are lopsided alike at this many times that, or at this correlation.
_ALIKE_RATIO, _ALIKE_CORRELATION = 3, 0.8


def mirror_image(maps: np.ndarray, setup: Setup, pitch: float, axis: int) -> np.ndarray:
    """The stacked maps of a log that is mirrored along x (`axis` 0) or z (1)."""
    images = np.empty_like(maps)
    for image, own, oriented in zip(
        images, maps, oriented_sections(setup), strict=True
    ):
        # A board's lower corner mirrors to its upper one, which may lie between cells.
        whole, share = divmod(round(section_extent(*oriented)[axis] / pitch, 6), 1)
        flipped = np.pad(own.swapaxes(0, axis)[::-1], ((0, int(whole) + 1), (0, 0)))
        nearer, further = flipped[int(whole) : -1], flipped[int(whole) + 1 :]
        image.swapaxes(0, axis)[:] = nearer + np.float32(share) * (further - nearer)
    return images


class EitherWay:
    """A weighted sum of logs' stacked maps, whose mean counts their mirror images."""

    def __init__(self, setup: Setup, pitch: float) -> None:
        self._setup, self._pitch, self._sum = setup, pitch, MapSum()
        self._squared_weights = 0.0
        # By axis, the sum of each log's squared difference from its image.
        self._squares = {0: 0.0, 1: 0.0}

    @property
    def weight(self) -> float:
        return self._sum.weight

    def _difference(self, maps: np.ndarray, axis: int) -> np.ndarray:
        return np.asarray(mirror_image(maps, self._setup, self._pitch, axis) - maps)

    def add(self, log: Log, maps: np.ndarray, weight: float = 1) -> None:
        self._sum.add(maps, weight)
        self._squared_weights += weight**2
        if log.shape.bow >= _LEAST_BOW:
            self._squares.pop(1, None)
        for axis in self._squares:
            self._squares[axis] += weight**2 * _square(self._difference(maps, axis))

    def mean(self) -> np.ndarray:
        mean = plain = self._sum.mean()
        for axis, squares in self._squares.items():
            logs = self.weight**2 / self._squared_weights if squares else 1
            alike = min(_ALIKE_RATIO, 1 + _ALIKE_CORRELATION * (logs - 1))
            shared = self.weight**2 * _square(self._difference(plain, axis))
            if logs > 1 and shared < alike * squares:
                mean = mean + self._difference(mean, axis) / 2
        return mean


def _square(values: np.ndarray) -> float:
    return float(np.square(values).sum(dtype=np.float64))
