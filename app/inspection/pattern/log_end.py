"""A log seen from its end in a pattern's frame, as the main boards meet it."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from PySide6.QtGui import QPolygonF

from app.tasks.logs import OpenedLog, log_knot_parts
from app.widgets.plots import polygon
from flo_core.model.geometry import polygons
from flo_core.model.log import Log
from flo_core.model.pattern import Placement

_SPOKE_POINTS = 6
_NEAR = 70.0  # mm from the slice, over which a knot fades away


class KnotOutline(NamedTuple):
    """The sound or the dead part of a knot. `strength` is 1 in the slice."""

    knot: int
    is_dead: bool
    outline: QPolygonF
    strength: float


def bark_reach(log: Log) -> float:
    """In mm: how far from its axis the log's bark comes, at any rotation."""
    x, z = polygons(log.pith, log.outline)
    origin, slope = log.shape.axis_origin, log.shape.axis_slope
    x = x - (origin[0] + slope[0] * log.y)[:, None]
    z = z - (origin[1] + slope[1] * log.y)[:, None]
    return float(np.hypot(x, z).max())


class LogEnd:
    """Its shapes are in mm."""

    def __init__(self, opened: OpenedLog, placement: Placement) -> None:
        self.opened = opened
        self.placement = placement
        self._log = log = opened.loaded.log
        self.large_end, self.small_end = (
            self.ring(log.outline, log.y[index]) for index in log.end_slices
        )

    @classmethod
    def again(
        cls, last: "LogEnd | None", opened: OpenedLog, placement: Placement
    ) -> "LogEnd":
        """`last`, if it still serves."""
        if last is not None and (last.opened, last.placement) == (opened, placement):
            return last
        return cls(opened, placement)

    def _projected(self, x: Any, y: Any, z: Any) -> QPolygonF:
        u, v = self.placement.to_pattern(x, y, z)
        return polygon(u, v - self._log.bow_rise(self.placement.bow, y))

    def ring(self, radii: np.ndarray, y: float) -> QPolygonF:
        """Of the log's outline or its heartwood, between the slices around y."""
        log = self._log
        after = int(log.y.searchsorted(y).clip(1, len(log.y) - 1))
        share = (y - log.y[after - 1]) / (log.y[after] - log.y[after - 1])
        pith, row = (
            (1 - share) * table[[after - 1]] + share * table[[after]]
            for table in (log.pith, radii)
        )
        x, z = polygons(pith, row)[:, 0]
        return self._projected(x, y, z)

    def pith(self, y: float) -> QPolygonF:
        return self.ring(np.full((len(self._log.y), 16), 2.0), y)

    @cached_property
    def _knot_spans(self) -> dict[int, tuple[float, float]]:
        """By knot: the y from and to which it reaches."""
        spans = {}
        for number, knot in enumerate(self._log.knots or ()):
            y, radii = knot.path[:, 1], knot.path[:, 3] / 2
            spans[number] = ((y - radii).min(), (y + radii).max())
        return spans

    def knots_near(self, y: float, also: tuple[int, ...] = ()) -> list[KnotOutline]:
        """At their true width. Those of `also` are given wherever they lie."""
        near = []
        for knot, is_dead, corners in self.opened.knot_outlines:
            start, end = self._knot_spans[knot]
            strength = min(1.0, 1 - max(start - y, y - end) / _NEAR)
            if strength > 0 or knot in also:
                outline = self._projected(*corners.T)
                near.append(KnotOutline(knot, is_dead, outline, max(strength, 0.0)))
        return near

    @cached_property
    def spokes(self) -> list[tuple[bool, QPolygonF]]:
        """Of each part of every knot: whether it is dead, and its centre line."""
        spokes = []
        for part in log_knot_parts(self._log):
            some = np.linspace(0, len(part.spheres) - 1, _SPOKE_POINTS).astype(int)
            spokes.append((part.dead, self._projected(*part.spheres[some, :3].T)))
        return spokes
