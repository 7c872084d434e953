"""The kernel that draws knots on D-Maps."""

import math

import numpy as np

from flo_core.support.kernels import kernel

_SPHERE_GAP = 1.5  # mm


@kernel
def knot_sizes(
    ends: np.ndarray, bounds: np.ndarray, first: float, pitch: float, size: int
) -> np.ndarray:
    """Shape (segments, size, size): the longest chord along y of any knot's sphere.

    Its largest value along a surface is the widest circle that the surface cuts.
    `ends` has shape (pieces, 2, 4): x, y, z and radius in mm, in the pattern's frame.
    Segment s holds the spheres with centres from `bounds[s]` to `bounds[s + 1]`.
    """
    squares = np.zeros((len(bounds) - 1, size, size), np.float32)
    spacing = bounds[1] - bounds[0]
    for piece in range(len(ends)):
        start, run = ends[piece, 0], ends[piece, 1] - ends[piece, 0]
        steps = int(math.sqrt((run * run).sum()) / _SPHERE_GAP) + 1
        for step in range(steps + 1):
            share = step / steps
            y, radius = start[1] + run[1] * share, start[3] + run[3] * share
            if not bounds[0] <= y <= bounds[-1]:
                continue
            segment = min(int((y - bounds[0]) / spacing), len(squares) - 1)
            x, z = start[0] + run[0] * share - first, start[2] + run[2] * share - first
            i_stop = min(math.floor((x + radius) / pitch) + 1, size)
            j_stop = min(math.floor((z + radius) / pitch) + 1, size)
            for i in range(max(math.ceil((x - radius) / pitch), 0), i_stop):
                row, rest = squares[segment, i], radius**2 - (i * pitch - x) ** 2
                for j in range(max(math.ceil((z - radius) / pitch), 0), j_stop):
                    row[j] = np.fmax(row[j], rest - (j * pitch - z) ** 2)
    return np.float32(2) * np.sqrt(squares)
