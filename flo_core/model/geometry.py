"""A log as plain arrays, with the gaps between its measurements filled in.

Virtual boards and V-Maps both read these arrays, so they agree on what the log is,
though they share none of the logic that grades a board in it.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

# A measure this near to its limit, in mm, meets it. Round figures put boards exactly
# on a limit, and floating-point noise must not decide those.
TOLERANCE = 1e-6

_MIN_RADII = 360
_MAX_SLICE_GAP = 25.0  # mm
_THINNED_SLICE_GAP, _THINNED_CORNERS = 30, 90


class KnotSegments(NamedTuple):
    """Knots as straight pieces, each sound or dead throughout, in path order."""

    ends: np.ndarray  # (segments, 2, 4): x, y, z and radius at both ends, mm
    knot: np.ndarray  # (segments,): the index of the knot in the log
    dead: np.ndarray  # (segments,): bool


@dataclass(frozen=True, eq=False)
class LogGeometry:
    """The surfaces and defects of a log, in mm, in its file's coordinates.

    Attributes
    ----------
    y
        Shape (slices,), at most 25 mm apart.
    bounds
        Shape (slices + 1,): slice i stands for the wood from bounds[i] to
        bounds[i + 1].
    pith
        Shape (slices, 2).
    bark, heartwood
        Shape (2, slices, corners): x and z of a polygon per slice, its corners at
        even angles about the pith.
    inner_radius
        Shape (slices,): every point this near to the pith is inside the bark.
    splits
        Shape (segments, 7): y, x0, z0, x1, z1, and the y at which the slice's
        stretch starts and ends. Sorted by y.
    """

    y: np.ndarray
    bounds: np.ndarray
    pith: np.ndarray
    bark: np.ndarray
    inner_radius: np.ndarray
    heartwood: np.ndarray | None
    splits: np.ndarray
    knots: KnotSegments


def bow_rise(bow: float, y: Any, slices: np.ndarray) -> Any:
    """The height at y of a parabola that is 0 at the end slices and `bow` halfway."""
    along = (2 * y - slices[0] - slices[-1]) / (slices[-1] - slices[0])
    return bow * (1 - along**2)


def straightened(log: LogGeometry, rotation: float, bow: float) -> LogGeometry:
    """The log sheared so that a curve-sawn board is straight in it.

    Slices and spheres move down the pattern's z, and keep their shape.
    """
    if not bow:
        return log
    angle = math.radians(rotation)
    up = np.array([-math.sin(angle), math.cos(angle)])  # the pattern's z, as (x, z)

    def drop(y: np.ndarray) -> np.ndarray:
        """Shape (*y.shape, 2): the move in x and z at each y."""
        return -bow_rise(bow, y, log.y)[..., None] * up

    by_slice = drop(log.y)
    by_corner = by_slice.T[:, :, None]
    ends, splits = log.knots.ends.copy(), log.splits.copy()
    ends[:, :, 0:3:2] += drop(ends[:, :, 1])
    splits[:, 1:5] += np.tile(drop(splits[:, 0]), 2)
    return replace(
        log,
        pith=log.pith + by_slice,
        bark=log.bark + by_corner,
        heartwood=None if log.heartwood is None else log.heartwood + by_corner,
        splits=splits,
        knots=log.knots._replace(ends=ends),
    )


def thinned(log: LogGeometry) -> LogGeometry:
    """The log with fewer slices and corners. Its bark is within about 0.1 mm."""
    gap, corners = _THINNED_SLICE_GAP, _THINNED_CORNERS
    every = max(1, int(gap * (len(log.y) - 1) / (log.y[-1] - log.y[0])))
    kept = np.unique(np.append(np.arange(0, len(log.y), every), len(log.y) - 1))

    def fewer(outline: np.ndarray) -> np.ndarray:
        count = outline.shape[2]
        step = max(n for n in range(1, count // corners + 1) if count % n == 0)
        return np.ascontiguousarray(outline[:, kept, ::step])

    return replace(
        log,
        y=log.y[kept],
        bounds=_slice_bounds(log.y[kept]),
        pith=log.pith[kept],
        bark=fewer(log.bark),
        inner_radius=log.inner_radius[kept] * math.cos(math.pi / corners),
        heartwood=None if log.heartwood is None else fewer(log.heartwood),
    )


def dense_radii(radii: np.ndarray) -> np.ndarray:
    """Interpolate in angle to at least 360 radii, keeping those that are given."""
    factor = math.ceil(_MIN_RADII / radii.shape[1])
    share = np.arange(factor) / factor
    step = np.roll(radii, -1, axis=1) - radii
    return (radii[:, :, None] + step[:, :, None] * share).reshape(len(radii), -1)


def polygons(pith: np.ndarray, radii: np.ndarray) -> np.ndarray:
    """The corners that radii point to: shape (2, slices, radii), x then z."""
    angles = np.arange(radii.shape[1]) * (2 * math.pi / radii.shape[1])
    return np.stack(
        [pith[:, :1] + radii * np.cos(angles), pith[:, 1:] + radii * np.sin(angles)]
    )


def knot_segments(knots: Sequence[tuple[np.ndarray, float | None]]) -> KnotSegments:
    """Cut each (path, dead_from) into segments, with a break where it turns dead."""
    ends, owners = [np.empty((0, 2, 4))], [np.empty(0, np.int64)]
    dead = [np.empty(0, bool)]
    for index, (path, dead_from) in enumerate(knots):
        points = path if len(path) > 1 else np.repeat(path, 2, axis=0)
        points = points * (1, 1, 1, 0.5)
        steps = np.linalg.norm(np.diff(points[:, :3], axis=0), axis=1)
        along = np.concatenate([[0], np.cumsum(steps)])
        border = math.inf if dead_from is None else dead_from
        if 0 < border < along[-1] and border not in along:
            at = np.searchsorted(along, border)
            point = [np.interp(border, along, column) for column in points.T]
            points = np.insert(points, at, point, axis=0)
            along = np.insert(along, at, border)
        ends.append(np.stack([points[:-1], points[1:]], axis=1))
        owners.append(np.full(len(points) - 1, index))
        dead.append(along[:-1] >= border)
    return KnotSegments(*(np.concatenate(parts) for parts in (ends, owners, dead)))


def _slice_bounds(y: np.ndarray) -> np.ndarray:
    return np.concatenate([y[:1], (y[:-1] + y[1:]) / 2, y[-1:]])


def _split_rows(y: np.ndarray, splits: np.ndarray | None) -> np.ndarray:
    """Give each split segment the position and stretch of its nearest slice."""
    if splits is None:
        return np.empty((0, 7))
    bounds = _slice_bounds(y)
    splits = splits[np.argsort(splits[:, 0], kind="stable")]
    index = np.searchsorted(bounds[1:-1], splits[:, 0])
    return np.column_stack([y[index], splits[:, 1:], bounds[index], bounds[index + 1]])


def build_geometry(
    y: np.ndarray,
    pith: np.ndarray,
    outline: np.ndarray,
    heartwood: np.ndarray | None,
    splits: np.ndarray | None,
    knots: Sequence[tuple[np.ndarray, float | None]],
) -> LogGeometry:
    """Prepare a log's measurements, given as in `Log`, for grading."""
    # A trim that ends between two distant slices still has to fit the wood there.
    parts = np.ceil(np.diff(y) / _MAX_SLICE_GAP - 1e-9).clip(1).astype(int)
    before = np.append(np.repeat(np.arange(len(parts)), parts), len(parts))
    after = np.minimum(before + 1, len(parts))
    share = np.concatenate([np.arange(n) / n for n in parts] + [np.zeros(1)])[:, None]

    def filled(table: np.ndarray) -> np.ndarray:
        return table[before] + (table[after] - table[before]) * share

    dense_y, dense_pith = filled(y[:, None])[:, 0].copy(), filled(pith)
    radii = dense_radii(filled(outline)) + TOLERANCE
    return LogGeometry(
        y=dense_y,
        bounds=_slice_bounds(dense_y),
        pith=dense_pith,
        bark=polygons(dense_pith, radii),
        inner_radius=radii.min(axis=1) * math.cos(math.pi / radii.shape[1]),
        heartwood=None
        if heartwood is None
        else polygons(dense_pith, dense_radii(filled(heartwood)) + TOLERANCE),
        splits=_split_rows(y, splits),
        knots=knot_segments(knots),
    )
