"""Kernels that measure one board against the bark and heartwood, plainly.

They are the reference for the V-Maps and share no logic with them. Lengths are in
mm. A `frame` is (origin x, origin z, slope x, slope z, cos, sin) of a placement, and
`surfaces` has shape (4, 4): axis, plane, start and width, as in `Surface`.
"""

import math

import numpy as np

from flo_core.support.kernels import kernel

Frame = tuple[float, float, float, float, float, float]


@kernel(inline="always")
def _to_frame(frame: Frame, x: float, y: float, z: float) -> tuple[float, float]:
    x, z = x - frame[0] - frame[2] * y, z - frame[1] - frame[3] * y
    return frame[4] * x + frame[5] * z, frame[4] * z - frame[5] * x


@kernel
def points_outside(
    points: np.ndarray,
    frame: Frame,
    y: np.ndarray,
    pith: np.ndarray,
    bark: np.ndarray,
    inner_radius: np.ndarray,
) -> np.ndarray:
    """Shape (points, slices): whether each (u, v) of `points` is outside the bark."""
    corners = bark.shape[2]
    outside = np.zeros((len(points), len(y)), np.bool_)
    for p in range(len(points)):
        x0 = frame[0] + frame[4] * points[p, 0] - frame[5] * points[p, 1]
        z0 = frame[1] + frame[5] * points[p, 0] + frame[4] * points[p, 1]
        for s in range(len(y)):
            x, z = x0 + frame[2] * y[s], z0 + frame[3] * y[s]
            out_x, out_z = x - pith[s, 0], z - pith[s, 1]
            if out_x**2 + out_z**2 <= inner_radius[s] ** 2:
                continue
            # Seen from the pith, one side of the polygon faces the point.
            turn = math.atan2(out_z, out_x) / (2 * math.pi)
            a = math.floor(turn * corners) % corners
            b = (a + 1) % corners
            side_x = bark[0, s, b] - bark[0, s, a]
            side_z = bark[1, s, b] - bark[1, s, a]
            outside[p, s] = side_x * (z - bark[1, s, a]) < side_z * (x - bark[0, s, a])
    return outside


@kernel
def count_within(flags: np.ndarray, first: np.ndarray, stop: np.ndarray) -> np.ndarray:
    """Shape (rows, trims): the set `flags` of a row, in slices first to stop - 1."""
    counts = np.empty((len(flags), len(first)))
    before = np.zeros(flags.shape[1] + 1, np.int64)
    for row in range(len(flags)):
        for s in range(flags.shape[1]):
            before[s + 1] = before[s] + flags[row, s]
        for trim in range(len(first)):
            counts[row, trim] = before[stop[trim]] - before[first[trim]]
    return counts


@kernel
def widths_inside(
    surfaces: np.ndarray, frame: Frame, y: np.ndarray, polygons: np.ndarray
) -> np.ndarray:
    """Shape (4, slices): how much of each surface's width lies in each polygon."""
    widths = np.zeros((4, len(y)))
    corners = polygons.shape[2]
    points = np.empty((2, corners + 1))
    u, v, below = points[0], points[1], np.empty(corners + 1, np.int64)
    bottom, top, left, right = surfaces[:, 1]
    for s in range(len(y)):
        xs, zs, at_y = polygons[0, s], polygons[1, s], y[s]
        for c in range(corners):
            u[c], v[c] = _to_frame(frame, xs[c], at_y, zs[c])
        u[corners], v[corners] = u[0], v[0]
        for c in range(corners + 1):  # Bit k: the corner is below surface k's plane.
            flat = (v[c] <= bottom) | (v[c] <= top) << 1
            below[c] = flat | (u[c] <= left) << 2 | (u[c] <= right) << 3
        # Sides that cross a plane one way start a chord, and the others end one.
        for c in range(corners):
            for k in range(4 if below[c] != below[c + 1] else 0):
                if (below[c] ^ below[c + 1]) >> k & 1:
                    along, off = k // 2, 1 - k // 2
                    rise = points[off, c + 1] - points[off, c]
                    share = (surfaces[k, 1] - points[off, c]) / rise
                    at = points[along, c] + share * (
                        points[along, c + 1] - points[along, c]
                    )
                    at = min(max(at - surfaces[k, 2], 0.0), surfaces[k, 3])
                    widths[k, s] += at if rise > 0 else -at
    return np.abs(widths)
