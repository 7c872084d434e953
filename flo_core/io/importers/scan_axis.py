"""Where the log is in a cloud of points: its direction, and its centre along it."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter
from scipy.spatial import KDTree

from flo_core.support.errors import InputError

NOT_A_LOG = "the points do not lie on the surface of one log"

_NEIGHBOURS = 8
_STATIONS = 40
_TRIAL_CIRCLES = 100
_LEAST_POINTS = 20  # at a station
_LEAST_SECTORS = 4  # of 12: a shorter arc fixes no circle


class BarkCircles(NamedTuple):
    """Circles that follow the bark: `y` has shape (n,), `circles` x, z and radius."""

    y: np.ndarray
    circles: np.ndarray

    def at(self, y: np.ndarray) -> np.ndarray:
        """Shape (len(y), 3): the circles there."""
        return np.column_stack([np.interp(y, self.y, part) for part in self.circles.T])


def without_strays(points: np.ndarray) -> np.ndarray:
    """Drop repeated points, and lone ones such as dust and reflections."""
    points = np.unique(points, axis=0)
    if len(points) < _STATIONS * 5:
        raise InputError(f"holds {len(points)} points, too few to show a log's shape")
    distances = KDTree(points).query(points, [_NEIGHBOURS + 1])[0][:, 0]
    return points[distances <= 3 * np.percentile(distances, 75)]


def _along(points: np.ndarray, direction: np.ndarray) -> np.ndarray:
    """The points turned, not mirrored, so that `direction` is +y."""
    y = direction / np.linalg.norm(direction)
    x = np.cross(y, np.eye(3)[np.argmin(abs(y))])
    x /= np.linalg.norm(x)
    return points @ np.column_stack([x, y, np.cross(x, y)])


def _circles(points: np.ndarray) -> np.ndarray:
    """Shape (..., 3): the least-squares circles of points of shape (..., n, 2)."""
    terms = np.concatenate([2 * points, np.ones_like(points[..., :1])], axis=-1)
    squares = (points**2).sum(axis=-1, keepdims=True)
    x, z, rest = np.moveaxis((np.linalg.pinv(terms) @ squares)[..., 0], -1, 0)
    return np.stack([x, z, np.sqrt(abs(rest + x**2 + z**2))], axis=-1)


def _misses(points: np.ndarray, circles: np.ndarray) -> np.ndarray:
    """Shape (..., n): how far each point is from each circle."""
    x, z, radius = np.moveaxis(circles[..., None], -2, 0)
    return abs(np.hypot(points[:, 0] - x, points[:, 1] - z) - radius)


def _bark_circle(
    points: np.ndarray, size: float, rng: np.random.Generator
) -> np.ndarray | None:
    """The circle that most points lie near (RANSAC), if they go far enough round it."""
    points = rng.permutation(points)[:1500]
    trials = _circles(points[rng.integers(len(points), size=(_TRIAL_CIRCLES, 3))])
    votes = (_misses(points, trials) < 0.05 * size).sum(axis=1)
    circle = trials[np.argmax(votes * (trials[:, 2] < 3 * size))]
    for _ in range(3):
        near = points[_misses(points, circle) < 0.12 * circle[2]]
        if len(near) < max(_LEAST_POINTS / 2, 0.4 * len(points)):
            return None
        circle = _circles(near)
    turns = np.arctan2(*(near - circle[:2]).T) / (2 * np.pi) % 1
    sectors = np.unique((12 * turns).astype(int))
    return circle if len(sectors) >= _LEAST_SECTORS else None


def _stem(points: np.ndarray) -> BarkCircles:
    """Fit circles at stations along y, and drop those that their neighbours belie."""
    across = points[:, [0, 2]]
    y = points[:, 1]
    size = float(np.median(np.hypot(*(across - np.median(across, axis=0)).T)))
    count = int(np.clip(len(points) // (3 * _LEAST_POINTS), 3, _STATIONS))
    first, last = np.percentile(y, [0.1, 99.9])
    station = np.digitize(y, np.linspace(first, last, count + 1)[1:-1])
    rng = np.random.default_rng(0)
    rows = []
    for own in (station == index for index in range(count)):
        if own.sum() >= _LEAST_POINTS:
            circle = _bark_circle(across[own], size, rng)
            if circle is not None:
                rows.append([np.median(y[own]), *circle])
    if not rows:
        raise InputError(NOT_A_LOG)
    table = np.array(rows)
    usual = median_filter(table[:, 1:], size=(5, 1), mode="mirror")
    table = table[abs(table[:, 1:] - usual).max(axis=1) < 0.25 * usual[:, 2]]
    if len(table) < max(3, count / 4):
        raise InputError(NOT_A_LOG)
    return BarkCircles(table[:, 0], table[:, 1:])


def aligned(points: np.ndarray) -> tuple[np.ndarray, BarkCircles]:
    """The points with the log along +y, butt first, and the circles of its bark."""
    points = points - np.median(points, axis=0)
    distances = np.linalg.norm(points, axis=1)
    core = points[distances <= 2.5 * np.median(distances)]
    spreads, directions = np.linalg.eigh(np.cov(core.T))
    if not spreads[2] > 2 * spreads[1] or not spreads[0] > 1e-7 * spreads[2]:
        raise InputError(NOT_A_LOG)
    points = _along(points, directions[:, 2])
    # Gaps pull the cloud's own axis aside, but not the line through the circles.
    stem = _stem(points)
    dx, dz, widening = np.polyfit(stem.y, stem.circles, 1)[0]
    points = _along(points, np.array([dx, 1, dz]) * (-1 if widening > 0 else 1))
    return points, _stem(points)
