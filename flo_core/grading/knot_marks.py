"""What each knot shows on one surface of a board, by the plainest method.

This is the reference for the V-Maps and the compiled draws, and shares no logic with
them: it searches for each peak that they solve for. Lengths are in mm.
"""

import math
from typing import NamedTuple

import numpy as np

from flo_core.model.geometry import TOLERANCE
from flo_core.support.kernels import kernel

_GOLDEN = (math.sqrt(5) - 1) / 2
# What `_peak` looks for among a segment's circles.
_WIDEST_SHOWN, _FIRST_POINT, _LAST_POINT = 0, 1, 2


class SurfaceMarks(NamedTuple):
    """The knots that meet a surface's plane. Across counts from the surface's start."""

    knots: np.ndarray  # (marks,): the index in the log
    y: np.ndarray  # (marks,): that of the widest circle
    sizes: np.ndarray  # (marks, trims): 0 where it does not count
    whole_sizes: np.ndarray  # (marks,): in an untrimmed board
    spans: np.ndarray  # (marks, 2): across, from and to which that was measured


class _Seen(NamedTuple):
    """A knot's segment seen from a surface: at its start, and the change to its end."""

    across: float
    off: float
    radius: float
    run: float
    drift: float
    growth: float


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


@kernel(inline="always")
def _circle_squared(seen: _Seen, s: float) -> float:
    """The squared radius of the circle at share s of a segment."""
    return (seen.radius + seen.growth * s) ** 2 - (seen.off + seen.drift * s) ** 2


@kernel(inline="always")
def _circle_span(seen: _Seen, s: float) -> tuple[float, float]:
    radius = math.sqrt(max(0.0, _circle_squared(seen, s)))
    centre = seen.across + seen.run * s
    return centre - radius, centre + radius


@kernel
def _score(seen: _Seen, s: float, aim: int, width: float) -> float:
    first, last = _circle_span(seen, s)
    if aim == _FIRST_POINT:
        return -first
    if aim == _LAST_POINT:
        return last
    return min(last, width) - max(first, 0.0)


@kernel
def _peak(seen: _Seen, lo: float, hi: float, aim: int, width: float) -> float:
    """The share at which `_score` peaks. It is concave, so golden sections find it."""
    a, b = hi - _GOLDEN * (hi - lo), lo + _GOLDEN * (hi - lo)
    at_a, at_b = _score(seen, a, aim, width), _score(seen, b, aim, width)
    while hi - lo > 1e-10:
        if at_a < at_b:
            lo, a, at_a = a, b, at_b
            b = lo + _GOLDEN * (hi - lo)
            at_b = _score(seen, b, aim, width)
        else:
            hi, b, at_b = b, a, at_a
            a = hi - _GOLDEN * (hi - lo)
            at_a = _score(seen, a, aim, width)
    return (lo + hi) / 2


@kernel
def _widest_circle(seen: _Seen, lo: float, hi: float) -> float:
    """Where the unclipped circle is largest; the first such place if there are many."""
    bend = seen.growth**2 - seen.drift**2
    if bend < -1e-12:
        peak = (seen.off * seen.drift - seen.radius * seen.growth) / bend
        return min(max(peak, lo), hi)
    return hi if _circle_squared(seen, hi) > _circle_squared(seen, lo) + 1e-9 else lo


class _Circles(NamedTuple):
    """All of a knot's circles in a plane, with a row for each knot of the log."""

    widest: np.ndarray  # the largest squared radius; -1 if it misses the plane
    y: np.ndarray
    hull: np.ndarray  # (knots, 2): from the first point to the last, not clipped
    widest_shown: np.ndarray  # (knots, 2): the clipped span of the widest one shown
    in_trim: np.ndarray  # (knots, trims): whether a circle has its centre there
    shown_in_trim: np.ndarray  # (knots, trims): the largest clipped width of those


@kernel
def _measure_circles(
    circles: _Circles,
    ends: np.ndarray,
    knot: np.ndarray,
    width: float,
    least_depth: float,
    trim_from: np.ndarray,
    trim_to: np.ndarray,
) -> None:
    """Fill `circles` from segments whose `ends` are across, y, off and radius."""
    for i in range(len(knot)):
        a0, y0, d0, r0 = ends[i, 0]
        a1, y1, d1, r1 = ends[i, 1]
        lo, hi = _narrowed(0.0, 1.0, r0 - d0 - least_depth, r1 - d1 - least_depth)
        lo, hi = _narrowed(lo, hi, r0 + d0 - least_depth, r1 + d1 - least_depth)
        if lo > hi:
            continue
        k, seen = knot[i], _Seen(a0, d0, r0, a1 - a0, d1 - d0, r1 - r0)
        s = _widest_circle(seen, lo, hi)
        if _circle_squared(seen, s) > circles.widest[k] + 1e-9:
            circles.widest[k] = _circle_squared(seen, s)
            circles.y[k] = y0 + (y1 - y0) * s

        first = _circle_span(seen, _peak(seen, lo, hi, _FIRST_POINT, width))[0]
        last = _circle_span(seen, _peak(seen, lo, hi, _LAST_POINT, width))[1]
        circles.hull[k, 0] = min(circles.hull[k, 0], first)
        circles.hull[k, 1] = max(circles.hull[k, 1], last)

        peak = _peak(seen, lo, hi, _WIDEST_SHOWN, width)
        shown = circles.widest_shown[k]
        if _score(seen, peak, _WIDEST_SHOWN, width) > shown[1] - shown[0]:
            first, last = _circle_span(seen, peak)
            shown[0], shown[1] = max(first, 0.0), min(last, width)

        for trim in range(len(trim_from)):
            a, b = _narrowed(lo, hi, y0 - trim_from[trim], y1 - trim_from[trim])
            a, b = _narrowed(a, b, trim_to[trim] - y0, trim_to[trim] - y1)
            if a <= b:
                size = _score(seen, min(max(peak, a), b), _WIDEST_SHOWN, width)
                circles.in_trim[k, trim] = True
                circles.shown_in_trim[k, trim] = max(
                    circles.shown_in_trim[k, trim], size
                )


def surface_marks(
    ends: np.ndarray,
    knot: np.ndarray,
    width: float,
    measure: str,
    trim_from: np.ndarray,
    trim_to: np.ndarray,
) -> SurfaceMarks:
    """The marks on a surface, by one of `KNOT_MEASURES`.

    `ends` has shape (segments, 2, 4): across the surface, y, off its plane, and radius.
    `knot` is each segment's knot, increasing.
    """
    knots = int(knot[-1]) + 1 if len(knot) else 0
    circles = _Circles(
        widest=np.full(knots, -1.0),
        y=np.zeros(knots),
        hull=np.tile([np.inf, -np.inf], (knots, 1)),
        widest_shown=np.zeros((knots, 2)),
        in_trim=np.zeros((knots, len(trim_from)), bool),
        shown_in_trim=np.zeros((knots, len(trim_from))),
    )
    # A knot that only touches the plane along its side must leave no long mark.
    least_depth = 0.0 if measure == "section" else TOLERANCE
    _measure_circles(circles, ends, knot, float(width), least_depth, trim_from, trim_to)
    met = np.flatnonzero(circles.widest > -1)
    widest, hull = circles.widest_shown[met], circles.hull[met].clip(0, width)
    diameter, across = widest[:, 1] - widest[:, 0], hull[:, 1] - hull[:, 0]
    if measure == "section":
        sizes = circles.shown_in_trim[met]
        return SurfaceMarks(met, circles.y[met], sizes, diameter, widest)
    whole = {"across": across, "mean": (across + diameter) / 2}[measure]
    sizes = whole[:, None] * circles.in_trim[met]
    return SurfaceMarks(met, circles.y[met], sizes, whole, hull)
