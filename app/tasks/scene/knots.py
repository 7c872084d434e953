"""Knots as tubes: whole in the log, or the pieces of them that a board holds.

In a shortened log they stay round, so that they do not turn into blades.
"""

from typing import NamedTuple

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkPolyData

from app.tasks.logs import log_knot_parts
from app.tasks.scene import meshes
from app.tasks.scene.world import World
from flo_core.model.log import Log
from flo_core.model.pattern import Board

_SIDES = 8
_GAP = 10.0  # mm between spheres
_MOST_SPHERES = 3000
_PROUD = 0.4  # mm that a knot stands out of a board, so that it shows on the surface


class Spheres(NamedTuple):
    """Runs of spheres in the file's coordinates. A run is one part of one knot."""

    centres: np.ndarray
    radii: np.ndarray
    run: np.ndarray
    knot: np.ndarray
    is_dead: np.ndarray

    @classmethod
    def of(cls, log: Log, gap: float = _GAP, most: int = _MOST_SPHERES) -> "Spheres":
        """About `gap` mm apart, or as near as `most` of them can be."""
        parts = log_knot_parts(log)
        paths = [part.spheres for part in parts]
        steps = [np.linalg.norm(np.diff(path[:, :3], axis=0), axis=1) for path in paths]
        gap = max(gap, sum(step.sum() for step in steps) / most)
        runs = []
        for path, step in zip(paths, steps, strict=True):
            along = np.concatenate([[0], np.cumsum(step)])
            places = np.linspace(0, along[-1], 2 + int(along[-1] / gap))
            runs.append(np.column_stack([np.interp(places, along, c) for c in path.T]))
        spheres = np.vstack([np.empty((0, 4)), *runs])
        run = np.repeat(np.arange(len(runs)), [len(each) for each in runs])
        knot = np.array([part.knot for part in parts], int)[run]
        is_dead = np.array([part.dead for part in parts], bool)[run]
        return cls(spheres[:, :3], spheres[:, 3], run, knot, is_dead)


class Tubes(NamedTuple):
    """Rings of shape (rings, corners, 3). Each belongs to the sphere in `sphere`."""

    rings: np.ndarray
    normals: np.ndarray
    sphere: np.ndarray
    is_joined: np.ndarray  # To the next ring.

    def mesh(self, is_shown: np.ndarray) -> vtkPolyData | None:
        """Of the spheres that are flagged, if that leaves any."""
        bands = (self.is_joined & is_shown[self.sphere])[:-1]
        if not bands.any():
            return None
        faces = meshes.tube_faces(self.rings)[bands].reshape(-1, 4)
        return meshes.surface(self.rings, faces, self.normals)


def _unit(vectors: np.ndarray) -> np.ndarray:
    """One without a direction gets that of x."""
    lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
    return np.where(lengths > 1e-9, vectors / lengths.clip(1e-9), (1.0, 0, 0))


class Knots:
    def __init__(self, world: World, spheres: Spheres) -> None:
        self._world = world
        self.spheres = spheres
        self._centres = world.points(*spheres.centres.T)
        first = np.searchsorted(spheres.run, spheres.run)
        last = np.searchsorted(spheres.run, spheres.run, side="right") - 1
        self._headings = _unit(self._centres[last] - self._centres[first])
        side = _unit(np.cross(self._headings, (0, 1, 0)))
        other_side = np.cross(side, self._headings)
        angles = np.linspace(0, 2 * np.pi, _SIDES, endpoint=False)[:, None]
        self._circles = (
            np.cos(angles) * side[:, None] + np.sin(angles) * other_side[:, None]
        )

    def _tubes(self, kept: np.ndarray, centres: np.ndarray, radii: np.ndarray) -> Tubes:
        """Through the spheres of the indices `kept`, with each loose end rounded."""
        run = self.spheres.run[kept]
        follows = (np.diff(kept) == 1) & (np.diff(run) == 0)
        is_first = np.concatenate([[True], ~follows])[: len(kept)]
        is_last = np.concatenate([~follows, [True]])[: len(kept)]
        # Each sphere offers five rings by latitude. Only an end uses more than one.
        latitudes = np.radians([-90, -45, 0, 45, 90])
        always = np.ones(len(kept), bool)
        is_used = np.column_stack([is_first, is_first, always, is_last, is_last])
        place, latitude = np.nonzero(is_used)
        sphere = kept[place]
        angle = latitudes[latitude, None, None]
        normals = np.cos(angle) * self._circles[sphere]
        normals += np.sin(angle) * self._headings[sphere, None]
        rings = centres[sphere, None] + radii[sphere, None, None] * normals
        return Tubes(rings, normals, sphere, latitude < len(latitudes) - 1)

    def whole(self) -> Tubes:
        radii = self.spheres.radii
        return self._tubes(np.arange(len(radii)), self._centres, radii)

    def within(self, board: Board) -> Tubes:
        """A sphere outside the board counts by the circle in which it meets it."""
        world = self._world
        y = self.spheres.centres[:, 1]
        start, end = world.stretch(board)
        low = world.corner(board, y) - _PROUD
        high = low + np.array([board.dx, 0, board.dz]) + 2 * _PROUD
        low[:, 1] = world.along(start) - _PROUD
        high[:, 1] = world.along(end) + _PROUD
        nearest = self._centres.clip(low, high)
        outside = (self._centres - nearest) / (1, world.scale, 1)
        squares = self.spheres.radii**2 - (outside**2).sum(axis=1)
        radii = np.sqrt(squares.clip(0))
        tubes = self._tubes(np.flatnonzero(squares > 0), nearest, radii)
        rings = tubes.rings.clip(low[tubes.sphere, None], high[tubes.sphere, None])
        return tubes._replace(rings=rings)
