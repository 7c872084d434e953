"""Kernels that measure one board against the log, by the plainest method.

They are the reference for the V-Maps and share no logic with them. Lengths are in
mm. A `frame` is (origin x, origin z, slope x, slope z, cos, sin) of a placement, and
`surfaces` has shape (4, 4): axis, plane, start and width, as in `Surface`.
"""

import math

import numpy as np

from flo_core.support.kernels import kernel

Frame = tuple[float, float, float, float, float, float]

_GOLDEN = (math.sqrt(5) - 1) / 2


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


@kernel(inline="always")
def _narrowed(lo: float, hi: float, at_0: float, at_1: float) -> tuple[float, float]:
    """The part of [lo, hi] in which a linear function is not negative."""
    if at_0 < 0 and at_1 < 0:
        return 1.0, 0.0
    if at_0 < 0:
        return max(lo, at_0 / (at_0 - at_1)), hi
    if at_1 < 0:
        return lo, min(hi, at_0 / (at_0 - at_1))
    return lo, hi


# Seen from a surface, a knot's segment is (across, off, radius) at its start and
# their changes to its end, with across counted from the surface's start.
Seen = tuple[float, float, float, float, float, float]


@kernel(inline="always")
def _circle_squared(seen: Seen, s: float) -> float:
    return (seen[2] + seen[5] * s) ** 2 - (seen[1] + seen[4] * s) ** 2


@kernel(inline="always")
def _shown_width(seen: Seen, s: float, width: float) -> float:
    """The clipped width of the circle at share s of a segment; below 0 if off."""
    radius = math.sqrt(max(0.0, _circle_squared(seen, s)))
    centre = seen[0] + seen[3] * s
    return min(centre + radius, width) - max(centre - radius, 0.0)


@kernel
def _widest_shown(seen: Seen, lo: float, hi: float, width: float) -> float:
    """Where `_shown_width` peaks. It is concave, so golden sections find that."""
    a, b = hi - _GOLDEN * (hi - lo), lo + _GOLDEN * (hi - lo)
    at_a, at_b = _shown_width(seen, a, width), _shown_width(seen, b, width)
    while hi - lo > 1e-10:
        if at_a < at_b:
            lo, a, at_a = a, b, at_b
            b = lo + _GOLDEN * (hi - lo)
            at_b = _shown_width(seen, b, width)
        else:
            hi, b, at_b = b, a, at_a
            a = hi - _GOLDEN * (hi - lo)
            at_a = _shown_width(seen, a, width)
    return (lo + hi) / 2


@kernel
def _widest_circle(seen: Seen, lo: float, hi: float) -> float:
    """Where the unclipped circle is largest; the first such place if there are many."""
    bend = seen[5] ** 2 - seen[4] ** 2
    if bend < -1e-12:
        return min(max((seen[1] * seen[4] - seen[2] * seen[5]) / bend, lo), hi)
    return hi if _circle_squared(seen, hi) > _circle_squared(seen, lo) + 1e-9 else lo


@kernel
def knot_marks(
    surfaces: np.ndarray,
    frame: Frame,
    ends: np.ndarray,
    knot: np.ndarray,
    dead: np.ndarray,
    trim_from: np.ndarray,
    trim_to: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """What each knot shows where it meets the plane of a surface.

    `ends`, `knot` and `dead` are those of `KnotSegments`. In the results, part 0 is
    the whole knot and part 1 its dead part.

    Returns
    -------
    owners
        Shape (marks, 2): the surface and the knot.
    sizes
        Shape (marks, 2 parts, trims).
    positions
        Shape (marks, 2 parts): the y of the widest circle in the surface's plane.
    """
    most = 4 * (knot[-1] + 1) if len(knot) else 0
    owners, positions = np.empty((most, 2), np.int64), np.zeros((most, 2))
    sizes = np.empty((most, 2, len(trim_from)))
    widest = np.full((most, 2), -1.0)
    latest = np.full(4, -1)  # each surface's newest mark
    marks = 0
    for i in range(len(knot)):
        y0, y1, r0, r1 = ends[i, 0, 1], ends[i, 1, 1], ends[i, 0, 3], ends[i, 1, 3]
        u0, v0 = _to_frame(frame, ends[i, 0, 0], y0, ends[i, 0, 2])
        u1, v1 = _to_frame(frame, ends[i, 1, 0], y1, ends[i, 1, 2])
        for k in range(4):
            a0, a1, d0, d1 = (
                (u0, u1, v0, v1) if surfaces[k, 0] == 0 else (v0, v1, u0, u1)
            )
            d0, d1 = d0 - surfaces[k, 1], d1 - surfaces[k, 1]
            lo, hi = _narrowed(0.0, 1.0, r0 - d0, r1 - d1)
            lo, hi = _narrowed(lo, hi, r0 + d0, r1 + d1)
            if lo > hi:
                continue
            if latest[k] < 0 or owners[latest[k], 1] != knot[i]:
                latest[k], marks = marks, marks + 1
                owners[latest[k], 0], owners[latest[k], 1] = k, knot[i]
                sizes[latest[k]] = 0.0
            mark, parts = latest[k], 2 if dead[i] else 1
            start, width = surfaces[k, 2], surfaces[k, 3]
            seen = (a0 - start, d0, r0, a1 - a0, d1 - d0, r1 - r0)

            s = _widest_circle(seen, lo, hi)
            for part in range(parts):
                if _circle_squared(seen, s) > widest[mark, part] + 1e-9:
                    widest[mark, part] = _circle_squared(seen, s)
                    positions[mark, part] = y0 + (y1 - y0) * s

            if max(a0 + r0, a1 + r1) < start or min(a0 - r0, a1 - r1) > start + width:
                continue
            peak = _widest_shown(seen, lo, hi, width)
            for trim in range(len(trim_from)):
                a, b = _narrowed(lo, hi, y0 - trim_from[trim], y1 - trim_from[trim])
                a, b = _narrowed(a, b, trim_to[trim] - y0, trim_to[trim] - y1)
                if a <= b:
                    size = _shown_width(seen, min(max(peak, a), b), width)
                    for part in range(parts):
                        sizes[mark, part, trim] = max(sizes[mark, part, trim], size)
    return owners[:marks], sizes[:marks], positions[:marks]


@kernel
def largest_knots(owners: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """Shape (2 parts, 4 surfaces, trims): the largest of `knot_marks`' sizes."""
    largest = np.zeros((2, 4, sizes.shape[2]))
    for mark in range(len(owners)):
        k = owners[mark, 0]
        for part in range(2):
            for trim in range(sizes.shape[2]):
                size = sizes[mark, part, trim]
                largest[part, k, trim] = max(largest[part, k, trim], size)
    return largest


@kernel
def most_knots(shows: np.ndarray, y: np.ndarray, window: float) -> np.ndarray:
    """Shape (trims,): the most knots within any `window` mm.

    `shows`, shape (knots, trims), says which count; `y`, shape (knots,), is sorted.
    """
    most = np.zeros(shows.shape[1])
    for trim in range(shows.shape[1]):
        count = oldest = 0
        for knot in range(len(y)):
            count += shows[knot, trim]
            while y[knot] - y[oldest] > window:
                count -= shows[oldest, trim]
                oldest += 1
            most[trim] = max(most[trim], count)
    return most


@kernel
def clear_over(
    passing: np.ndarray, measured: np.ndarray, limits: np.ndarray, slack: float
) -> bool:
    """Clear each of `passing` that is over a limit at any place. True if any is left.

    The shapes are (trims,), (places, trims) and (places, 1).
    """
    for place in range(len(measured)):
        for trim in range(len(passing)):
            passing[trim] &= measured[place, trim] <= limits[place, 0] + slack
    return bool(passing.any())
