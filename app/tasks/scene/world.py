"""Where a log and its boards lie in the picture's world.

The world is the pattern's frame: x and z across, and y along the log from its first
slice. A shortened log is squeezed along y.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from app.tasks.scene.request import Scene
from flo_core.model.geometry import dense_radii, polygons
from flo_core.model.log import Log
from flo_core.model.pattern import Board, Placement

_SHORT_LENGTH = 3.2  # diameters
_CORNERS = 72


def _rows_at(table: np.ndarray, slices: np.ndarray, y: np.ndarray) -> np.ndarray:
    """A table with a row for each slice, interpolated to each y."""
    place = np.interp(y, slices, np.arange(len(slices)))
    before = np.minimum(place.astype(int), len(slices) - 2)
    share = (place - before)[:, None]
    return table[before] * (1 - share) + table[before + 1] * share


@dataclass(frozen=True)
class World:
    """Equal worlds can share their meshes. `scale` is the squeeze along y."""

    log: Log = field(compare=False)
    stamp: str
    placement: Placement
    scale: float

    @classmethod
    def of(cls, scene: Scene) -> "World":
        log = scene.loaded.prepared()
        shortest = _SHORT_LENGTH * log.shape.large_end_diameter / log.length
        scale = min(1.0, shortest) if scene.is_shortened else 1.0
        return cls(log, scene.loaded.stamp, scene.placement, scale)

    def along(self, y: Any) -> Any:
        """The world's y of the file's."""
        return (y - self.log.y[0]) * self.scale

    def points(self, x: Any, y: Any, z: Any) -> np.ndarray:
        """Shape (..., 3): the file's points in the world."""
        u, v = self.placement.to_pattern(x, y, z)
        return np.stack(np.broadcast_arrays(u, self.along(y), v), axis=-1)

    def pith(self, y: np.ndarray) -> np.ndarray:
        """Shape (len(y), 3)."""
        x, z = _rows_at(self.log.pith, self.log.y, y).T
        return self.points(x, y, z)

    def rings(self, radii: np.ndarray, y: np.ndarray, more: float = 0) -> np.ndarray:
        """Shape (len(y), corners, 3): a surface's outlines, `more` mm further out."""
        dense = dense_radii(_rows_at(radii, self.log.y, y))
        angles = np.arange(_CORNERS) * dense.shape[1] // _CORNERS
        pith = _rows_at(self.log.pith, self.log.y, y)
        x, z = polygons(pith, dense[:, angles] + more)
        return self.points(x, y[:, None], z)

    def stretch(self, board: Board) -> tuple[float, float]:
        """The file's y at both ends of a trimmed board."""
        start = float(self.log.y[0]) if board.y is None else board.y
        return start, start + (board.length or self.log.length)

    def corner(self, board: Board, y: np.ndarray) -> np.ndarray:
        """Shape (len(y), 3): a board's lower left edge, with its skew and its bow."""
        bow = 0 if board.is_upright else self.placement.bow
        x = board.x + board.slope[0] * y
        z = board.z + board.slope[1] * y + self.log.bow_rise(bow, y)
        return np.column_stack([x, self.along(y), z])

    def board_rings(self, board: Board, y: np.ndarray) -> np.ndarray:
        """Shape (len(y), 4, 3): a board's cross-sections."""
        square = np.array([(0, 0, 0), (1, 0, 0), (1, 0, 1), (0, 0, 1)])
        return self.corner(board, y)[:, None] + square * (board.dx, 0, board.dz)


def exploded_by(board: Board, explode: float) -> np.ndarray:
    """How far a board is moved from its place."""
    return explode * np.array([board.x + board.dx / 2, 0, board.z + board.dz / 2])
