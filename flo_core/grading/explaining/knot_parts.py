"""The sound and the dead part of each knot, as unbroken runs of spheres for drawing."""

from typing import NamedTuple

import numpy as np

from flo_core.model.geometry import KnotSegments


class KnotPart(NamedTuple):
    """`spheres` has shape (points, 4): x, y, z and radius in mm, from the pith out."""

    knot: int
    dead: bool
    spheres: np.ndarray

    def resampled(self, gap: float) -> np.ndarray:
        """The spheres, with more put between them until none is over `gap` mm apart."""
        steps = np.linalg.norm(np.diff(self.spheres[:, :3], axis=0), axis=1)
        along = np.concatenate([[0], np.cumsum(steps)])
        places = np.union1d(along, np.arange(0, along[-1], gap))
        return np.column_stack([np.interp(places, along, c) for c in self.spheres.T])


def knot_parts(segments: KnotSegments) -> list[KnotPart]:
    """Join the segments of each knot, apart from where it turns dead."""
    ends, knot, dead = segments
    breaks = np.flatnonzero((np.diff(knot) != 0) | (dead[1:] != dead[:-1])) + 1
    return [
        KnotPart(
            int(knot[run[0]]),
            bool(dead[run[0]]),
            np.vstack([ends[run, 0], ends[run[-1], 1]]),
        )
        for run in np.split(np.arange(len(knot)), breaks)
        if len(run)
    ]


def circles_outline(centres: np.ndarray, radii: np.ndarray) -> np.ndarray:
    """Shape (corners, 2): the convex outline of circles, `centres` being (n, 2)."""
    angles = np.linspace(0, 2 * np.pi, 48, endpoint=False)
    directions = np.column_stack([np.cos(angles), np.sin(angles)])
    farthest = np.argmax(centres @ directions.T + radii[:, None], axis=0)
    return centres[farthest] + radii[farthest, None] * directions
