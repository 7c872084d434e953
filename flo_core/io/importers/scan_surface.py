"""A log's outer shape from a laser scan in any orientation, with gaps and outliers."""

import math

import numpy as np
from scipy import ndimage

from flo_core.io.importers.options import UNITS
from flo_core.io.importers.scan_axis import (
    NOT_A_LOG,
    BarkCircles,
    aligned,
    without_strays,
)
from flo_core.model.log import Log
from flo_core.support.errors import InputError
from flo_core.support.limits import MAX_LOG_DIAMETER, MAX_LOG_LENGTH
from flo_core.support.notes import Note

_SLICE_GAP = 20.0  # mm
_RADII = 72
_BARK_BAND = 0.25  # of the radius: points further from their circle are not bark
_LEAST_OUTLIER = 4.0  # mm from the surface round it
_GAP_CELL = (10, 4)  # slices and radii: a hole smaller than this is no gap


def _likely_unit(stem: BarkCircles) -> str:
    """Sawlogs are 1.4 to 13 m long, so their length tells the metric units apart."""
    length = np.ptp(stem.y)
    diameter = 2 * np.median(stem.circles[:, 2])
    if length < 30:
        return "m"
    return "cm" if length < 1400 and diameter < 100 else "mm"


def _polar(points: np.ndarray, stem: BarkCircles) -> tuple[np.ndarray, np.ndarray]:
    """Each point's turn about the centre, 0 to 1, and its distance in circle radii."""
    x, z, radius = stem.at(points[:, 1]).T
    dx, dz = points[:, 0] - x, points[:, 2] - z
    return np.arctan2(dz, dx) / math.tau % 1, np.hypot(dx, dz) / radius


def _ends(
    y: np.ndarray, distance: np.ndarray, stem: BarkCircles
) -> tuple[tuple[float, float], np.ndarray]:
    """Where the log ends, and which points are bark rather than a sawn end."""
    is_bark = abs(distance - 1) < _BARK_BAND
    if is_bark.mean() < 0.5:
        raise InputError(NOT_A_LOG)
    ends = []
    radius = np.median(stem.circles[:, 2])
    for outwards, last_station in ((-1, stem.y[0]), (1, stem.y[-1])):
        out = outwards * y
        # The log stops at the first break in the bark beyond its last circle.
        beyond = np.sort(np.append(out[is_bark], outwards * last_station))
        beyond = beyond[beyond >= outwards * last_station]
        breaks = np.flatnonzero(np.diff(beyond) > radius)
        end = beyond[breaks[0] if len(breaks) else -1]
        face = out[(distance < 0.7) & (abs(out - end) < radius / 2)]
        if len(face) > 0.2 * np.sum(is_bark & (abs(out - end) < radius / 2)) + 5:
            inner, end = np.percentile(face, [5, 50])
            is_bark &= out < inner - 2 * (end - inner) - 1
        is_bark &= out <= end
        ends.append(outwards * end)
    return (ends[0], ends[1]), is_bark


def _cell_means(cells: np.ndarray, values: np.ndarray, slices: int) -> np.ndarray:
    """Shape (slices, radii), NaN where no point fell."""
    counts = np.bincount(cells, minlength=slices * _RADII)
    sums = np.bincount(cells, values, minlength=slices * _RADII)
    return (sums / np.where(counts, counts, np.nan)).reshape(slices, _RADII)


def _filled(grid: np.ndarray) -> np.ndarray:
    """Bridge gaps along the log, as its shape persists; unseen sides, round it."""
    counts = np.isfinite(grid).sum(axis=0)
    seen = np.flatnonzero(counts > 0.1 * counts.max())
    if not len(seen) or np.diff(seen, append=seen[0] + _RADII).max() > 0.55 * _RADII:
        raise InputError("the scan shows less than half of the way round the log")
    rows = np.arange(len(grid))
    lines = [
        np.interp(rows, rows[np.isfinite(line)], line[np.isfinite(line)])
        for line in grid.T[seen]
    ]
    around = np.arange(_RADII)
    return np.array(
        [np.interp(around, seen, r, period=_RADII) for r in np.array(lines).T]
    )


def _surface(
    cells: np.ndarray, distance: np.ndarray, slices: int, radius: float
) -> tuple[np.ndarray, np.ndarray]:
    """The bark's distance in each cell, and which points lie on it."""
    is_good = np.ones(len(cells), bool)
    for _ in range(2):
        grid = _filled(_cell_means(cells[is_good], distance[is_good], slices))
        wrapped = np.pad(grid, ((0, 0), (2, 2)), mode="wrap")
        smooth = ndimage.median_filter(wrapped, (9, 5), mode="mirror")[:, 2:-2]
        miss = abs(distance - smooth.ravel()[cells])
        is_good = miss <= max(_LEAST_OUTLIER / radius, 5 * float(np.median(miss)))
    return _filled(_cell_means(cells[is_good], distance[is_good], slices)), is_good


def _gap_share(cells: np.ndarray, slices: int) -> float:
    rows, columns = np.divmod(cells, _RADII)
    shape = (max(1, slices // _GAP_CELL[0]), _RADII // _GAP_CELL[1])
    seen = np.zeros(shape, bool)
    seen[rows * shape[0] // slices, columns // _GAP_CELL[1]] = True
    return 1 - float(seen.mean())


def scan_to_log(
    points: np.ndarray, name: str, unit: str | None = None
) -> tuple[Log, list[str]]:
    """The log whose surface `points`, of shape (n, 3), lie on, and warnings.

    It lies butt first along y. Without `unit`, the one that gives a log's size is used.
    """
    total = len(points)
    warnings = []
    points, stem = aligned(without_strays(points))
    is_guessed = unit is None
    unit = unit or _likely_unit(stem)
    if is_guessed and unit != "mm":
        warnings.append(
            f"The file states no unit. Its coordinates are read in {unit}, since in mm"
            " they are too small for a log."
        )
    points = points * UNITS[unit]
    stem = BarkCircles(*(part * UNITS[unit] for part in stem))
    turn, distance = _polar(points, stem)
    (start, end), is_bark = _ends(points[:, 1], distance, stem)
    length = round(end - start, 1)
    radius = float(np.median(stem.circles[:, 2]))
    if not 1 <= length <= MAX_LOG_LENGTH or 2 * radius > MAX_LOG_DIAMETER:
        raise InputError(
            f"read in {unit}, the log is {length:,.0f} mm long and {2 * radius:,.0f} mm"
            f" across; the limits are {MAX_LOG_LENGTH:,} and {MAX_LOG_DIAMETER:,}"
        )

    y = np.linspace(0, length, max(3, round(length / _SLICE_GAP) + 1))
    rows = np.rint((points[is_bark, 1] - start) / y[1]).clip(0, len(y) - 1)
    cells = (rows * _RADII + np.rint(turn[is_bark] * _RADII) % _RADII).astype(int)
    surface, is_good = _surface(cells, distance[is_bark], len(y), radius)
    circles = stem.at(y + start)

    notes = ["The shape is from a surface scan, with the pith put at the centre."]
    if (gaps := _gap_share(cells[is_good], len(y))) > 0.02:
        text = f"The scan missed {gaps:.0%} of the surface, which is filled in."
        notes.append(Note(text, "scan-gaps", "warning"))
        warnings.append(notes[-1])
    if (unused := 1 - is_good.sum() / total) > 0.2:
        warnings.append(
            f"{unused:.0%} of the points are not on the bark, and not used."
        )
    log = Log(
        id=name,
        y=y.round(2),
        pith=(circles[:, :2] - circles[:, :2].mean(axis=0)).round(1),
        outline=(surface * circles[:, 2:]).round(1),
        source="Fitted to a surface scan",
        notes=tuple(notes),
    )
    return log, warnings
