"""The circles in which a plane cuts a straight piece of a knot, in closed form.

The sweeps and the compiled draws share these kernels. Virtual boards do not use them.
A piece has shape (2, 4): along the plane, y, off the plane and radius at both ends, in
mm. A *share* runs from 0 at its start to 1 at its end.
"""

import math
from typing import NamedTuple

import numpy as np

from flo_core.support.kernels import inner_kernel


class Circles(NamedTuple):
    """At share s, a circle's centre is at `centre` + `run` * s along the plane.

    Its squared radius is `bend` * s² + 2 * `tilt` * s + `base`.
    """

    centre: float
    run: float
    bend: float
    tilt: float
    base: float


@inner_kernel
def circles_in(ends: np.ndarray, piece: int, plane: float) -> Circles:
    """The circles of `ends[piece]` in the plane that is `plane` mm off."""
    radius, off = ends[piece, 0, 3], ends[piece, 0, 2] - plane
    growth, drift = ends[piece, 1, 3] - radius, ends[piece, 1, 2] - ends[piece, 0, 2]
    return Circles(
        ends[piece, 0, 0],
        ends[piece, 1, 0] - ends[piece, 0, 0],
        growth**2 - drift**2,
        radius * growth - off * drift,
        radius**2 - off**2,
    )


@inner_kernel
def squared_radius(circles: Circles, s: float) -> float:
    return (circles.bend * s + 2 * circles.tilt) * s + circles.base


@inner_kernel
def radius_at(circles: Circles, s: float) -> float:
    return math.sqrt(max(squared_radius(circles, s), 0.0))


@inner_kernel
def _where_positive(
    lo: float, hi: float, at_0: float, at_1: float
) -> tuple[float, float]:
    """The part of [lo, hi] in which a linear function is not negative."""
    if at_0 < 0:
        lo = max(lo, at_0 / (at_0 - at_1)) if at_1 >= 0 else 2.0
    elif at_1 < 0:
        hi = min(hi, at_0 / (at_0 - at_1))
    return lo, hi


@inner_kernel
def cut_shares(
    ends: np.ndarray, piece: int, plane: float, depth: float
) -> tuple[float, float]:
    """The shares between which spheres reach `depth` past a plane; reversed if none."""
    reach_0, reach_1 = ends[piece, 0, 3] - depth, ends[piece, 1, 3] - depth
    off_0, off_1 = ends[piece, 0, 2] - plane, ends[piece, 1, 2] - plane
    lo, hi = _where_positive(0.0, 1.0, reach_0 - off_0, reach_1 - off_1)
    return _where_positive(lo, hi, reach_0 + off_0, reach_1 + off_1)


@inner_kernel
def larger_than(circles: Circles, least: float) -> tuple[float, float]:
    """The shares from and to which circles exceed radius `least`; reversed if none."""
    bend, tilt, base = circles.bend, circles.tilt, circles.base - least**2
    at_start, at_end = base > 0, bend + 2 * tilt + base > 0
    if at_start and at_end:
        return 0.0, 1.0
    discriminant = tilt**2 - bend * base
    if not (at_start or at_end or (0 < tilt < -bend and discriminant > 0)):
        return 1.0, 0.0
    # Of the two forms of each root, take the one that does not cancel.
    root = math.sqrt(max(discriminant, 0.0))
    lo, hi = 0.0, 1.0
    if not at_start:
        lo = -base / (tilt + root) if tilt > 0 else (root - tilt) / bend
    if not at_end:
        hi = base / (root - tilt) if tilt < 0 else -(tilt + root) / bend
    return lo, hi


@inner_kernel
def widest_share(circles: Circles, lo: float, hi: float) -> float:
    """Where from `lo` to `hi` the circle is largest; the first, if there are many."""
    if circles.bend < -1e-12:
        return min(max(-circles.tilt / circles.bend, lo), hi)
    is_growing = squared_radius(circles, hi) > squared_radius(circles, lo) + 1e-9
    return hi if is_growing else lo


@inner_kernel
def furthest_share(circles: Circles, way: int, lo: float, hi: float) -> float:
    """Where from `lo` to `hi` a circle reaches furthest: `way` is 1 on, or -1 back."""
    bend, tilt, base, run = circles.bend, circles.tilt, circles.base, way * circles.run
    if run**2 - bend > 1e-12:  # Only then can it peak between the ends.
        radius = math.sqrt(max(tilt**2 - bend * base, 0.0) / (run**2 - bend))
        s = lo
        if abs(bend) > 1e-6:
            s = -(run * radius + tilt) / bend
        elif tilt != run * radius:
            s = (radius**2 - base) / (tilt - run * radius)
        if lo < s < hi:
            return s
    at_lo = run * lo + radius_at(circles, lo)
    return hi if run * hi + radius_at(circles, hi) > at_lo else lo


@inner_kernel
def furthest(circles: Circles, way: int, lo: float, hi: float) -> float:
    """The last point of the circles from `lo` to `hi`, or with `way` -1 the first."""
    s = furthest_share(circles, way, lo, hi)
    return circles.centre + circles.run * s + way * radius_at(circles, s)


@inner_kernel
def shares_through(circles: Circles, point: float, radii: float) -> tuple[float, float]:
    """The two shares at which a centre is `radii` times its radius from a point.

    Where there are fewer, the others are shares like any other.
    """
    away, factor = circles.centre - point, radii**2
    a = circles.run**2 - factor * circles.bend
    b = away * circles.run - factor * circles.tilt
    c = away**2 - factor * circles.base
    q = -b - math.copysign(math.sqrt(max(b * b - a * c, 0.0)), b)
    return (q / a if a else 0.0), (c / q if q else 0.0)


@inner_kernel
def widest_shown(
    circles: Circles, lo: float, hi: float, start: float, stop: float
) -> float:
    """The largest width of one circle from `lo` to `hi`, between `start` and `stop`.

    That is the least of three concave functions. So it peaks where one of them does, or
    where two meet: where a circle passes through an end of the surface.
    """
    peaks = (
        widest_share(circles, lo, hi),
        furthest_share(circles, 1, lo, hi),
        furthest_share(circles, -1, lo, hi),
    )
    widest = 0.0
    for share in (
        peaks + shares_through(circles, start, 1) + shares_through(circles, stop, 1)
    ):
        s = min(max(share, lo), hi)
        centre, radius = circles.centre + circles.run * s, radius_at(circles, s)
        widest = max(widest, min(centre + radius, stop) - max(centre - radius, start))
    return widest
