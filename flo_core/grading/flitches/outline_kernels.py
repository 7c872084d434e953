"""Kernels that test points and lines of a flitch against the bark or the heartwood.

Lengths are in mm. Trims are the bits of a uint64, as `TrimTable` lists them.
"""

import math
from typing import NamedTuple

import numpy as np

from flo_core.support.kernels import inner_kernel

NO_TRIMS = np.uint64(0)
# So that rounding never makes `outermost_wood` too narrow: a share of a radius, and mm.
_NEAR, _SPARE = 1e-7, 0.01


class Outline(NamedTuple):
    """A polygon for each slice, with its corners at even angles about the pith."""

    directions: np.ndarray  # (corners + 1, 2): the last repeats the first
    inverse_radii: np.ndarray  # (corners + 1, slices), over the sine of one sector
    inner_radius: np.ndarray  # (slices,): every point this near to the pith is inside


class TrimTable(NamedTuple):
    """Up to 64 trims; trim k is bit k. Their ends cut the log into stretches."""

    lengths: np.ndarray  # (trims,)
    ends: np.ndarray  # (trims, 2): of each end, the slice and the share of it before
    cuts: np.ndarray  # (stretches - 1,): the y between stretches
    stretch_masks: np.ndarray  # (stretches,): the trims that contain each
    slice_masks: np.ndarray  # (slices,): the same
    slice_lengths: np.ndarray  # (slices,): the wood that each stands for
    small_end_first: np.ndarray  # (slices,): an order in which wane shows soon


class Lie(NamedTuple):
    """Where a flitch's frame lies in one draw, in the log file's x and z."""

    origins: np.ndarray  # (slices, 2): the frame's origin, seen from the pith
    along: tuple[float, float]
    off: tuple[float, float]


@inner_kernel
def _seen_from_pith(lie: Lie, s: int, along: float, off: float) -> tuple[float, float]:
    x = lie.origins[s, 0] + along * lie.along[0] + off * lie.off[0]
    return x, lie.origins[s, 1] + along * lie.along[1] + off * lie.off[1]


@inner_kernel
def _sector(outline: Outline, x: float, z: float) -> int:
    corners = len(outline.directions) - 1
    return math.floor(math.atan2(z, x) / (2 * math.pi) * corners) % corners


@inner_kernel
def _sides(outline: Outline, sector: int, x: float, z: float) -> tuple[float, float]:
    """How far a point is past a sector's first ray, and short of its second."""
    first, second = np.uint64(sector), np.uint64(sector + 1)
    rays = outline.directions
    past = rays[first, 0] * z - rays[first, 1] * x
    return past, rays[second, 1] * x - rays[second, 0] * z


@inner_kernel
def _reach(
    outline: Outline, s: int, x: float, z: float, sector: int
) -> tuple[float, int]:
    """A point's distance from the pith as a share of the outline's, and its sector.

    `sector` is a guess. From one slice to the next it mostly holds, which saves the
    arc tangent.
    """
    past, short = _sides(outline, sector, x, z)
    if past < 0 or short < 0:
        corners = len(outline.directions) - 1
        sector = (sector + (1 if short < 0 else corners - 1)) % corners
        past, short = _sides(outline, sector, x, z)
        if past < 0 or short < 0:
            sector = _sector(outline, x, z)
            past, short = _sides(outline, sector, x, z)
    inverse, row = outline.inverse_radii, np.uint64(s)
    share = short * inverse[np.uint64(sector), row]
    return share + past * inverse[np.uint64(sector + 1), row], sector


@inner_kernel
def trims_with_wood(
    bark: Outline,
    trims: TrimTable,
    lie: Lie,
    along: float,
    off: float,
    alive: np.uint64,
) -> np.uint64:
    """Those of `alive` in which a point is in the log in every slice."""
    sector = 0
    for s in trims.small_end_first:
        if trims.slice_masks[s] & alive:
            x, z = _seen_from_pith(lie, s, along, off)
            if x * x + z * z > bark.inner_radius[s] ** 2:
                share, sector = _reach(bark, s, x, z, sector)
                if share > 1:
                    alive &= ~trims.slice_masks[s]
                    if not alive:
                        break
    return alive


@inner_kernel
def outermost_wood(bark: Outline, lie: Lie, s: int, off: float) -> tuple[float, float]:
    """Along a plane, two limits beyond which a slice has no wood; reversed if none."""
    x, z = _seen_from_pith(lie, s, 0.0, off)
    height, shift = x * lie.off[0] + z * lie.off[1], x * lie.along[0] + z * lie.along[1]
    rays, inverse = bark.directions, bark.inverse_radii[:, s]
    sine, lo, hi = rays[1, 1], np.inf, -np.inf
    previous = np.nan
    for corner in range(len(rays)):
        # How far the corner is above the plane, as a share of its radius.
        upwards = rays[corner, 0] * lie.off[0] + rays[corner, 1] * lie.off[1]
        above = upwards - height * sine * inverse[corner]
        if previous * above <= _NEAR**2 or abs(above) < _NEAR:
            before = max(corner - 1, 0)
            near, far = 1 / (sine * inverse[before]), 1 / (sine * inverse[corner])
            start = near * (
                rays[before, 0] * lie.along[0] + rays[before, 1] * lie.along[1]
            )
            end = far * (
                rays[corner, 0] * lie.along[0] + rays[corner, 1] * lie.along[1]
            )
            if min(abs(previous), abs(above)) > _NEAR and corner:
                share = previous * near / (previous * near - above * far)
                start = end = start + (end - start) * share
            lo, hi = min(lo, start, end), max(hi, start, end)
        previous = above
    return lo - shift - _SPARE, hi - shift + _SPARE


@inner_kernel
def sum_outside(
    sums: np.ndarray,
    bark: Outline,
    trims: TrimTable,
    lie: Lie,
    along: float,
    off: float,
) -> None:
    """Fill `sums`, (slices + 1,): the length before each slice with a point outside."""
    sector, total = 0, 0.0
    for s in range(len(trims.slice_lengths)):
        sums[s] = total
        x, z = _seen_from_pith(lie, s, along, off)
        if x * x + z * z > bark.inner_radius[s] ** 2:
            share, sector = _reach(bark, s, x, z, sector)
            if share > 1:
                total += trims.slice_lengths[s]
    sums[-1] = total


@inner_kernel
def _sum_up_to(sums: np.ndarray, place: float) -> float:
    before = min(int(place), len(sums) - 2)
    return sums[before] + (sums[before + 1] - sums[before]) * (place - before)


@inner_kernel
def trims_within(
    sums: np.ndarray,
    trims: TrimTable,
    most: float,
    most_per_mm: float,
    alive: np.uint64,
) -> np.uint64:
    """Those of `alive` over which `sums` grow by at most a sum and a rate together."""
    for trim in range(len(trims.lengths)):
        bit = np.uint64(1) << np.uint64(trim)
        if alive & bit:
            total = _sum_up_to(sums, trims.ends[trim, 1])
            total -= _sum_up_to(sums, trims.ends[trim, 0])
            if total > most + most_per_mm * trims.lengths[trim]:
                alive &= ~bit
    return alive


@inner_kernel
def _share_outside(
    outline: Outline, s: int, x: float, z: float, dx: float, dz: float
) -> float:
    """The share of the line from (x, z) by (dx, dz) that is outside a slice's polygon.

    It goes from sector to sector. Within one, `_reach` is linear along the line.
    """
    corners, turning = len(outline.directions) - 1, x * dz - z * dx
    sector, at, outside = _sector(outline, x, z), 0.0, 0.0
    for _ in range(corners):
        past, short = _sides(outline, sector, x, z)
        past_rate, short_rate = _sides(outline, sector, dx, dz)
        to = 1.0
        if turning > 0 and short_rate < 0:
            to = min(max(-short / short_rate, at), 1.0)
        elif turning < 0 and past_rate < 0:
            to = min(max(-past / past_rate, at), 1.0)
        first, second = (
            outline.inverse_radii[sector, s],
            outline.inverse_radii[sector + 1, s],
        )
        over = short * first + past * second - 1
        rate = short_rate * first + past_rate * second
        at_start, at_end = over + rate * at, over + rate * to
        if at_start > 0 and at_end > 0:
            outside += to - at
        elif at_start > 0 or at_end > 0:
            outside += (to - at) * max(at_start, at_end) / abs(at_end - at_start)
        if to >= 1:
            break
        at, sector = to, (sector + (1 if turning > 0 else corners - 1)) % corners
    return outside


@inner_kernel
def width_outside(
    outline: Outline,
    lie: Lie,
    s: int,
    start: tuple[float, float],
    end: tuple[float, float],
) -> float:
    """How much of a surface, from `start` to `end`, is outside a slice's polygon."""
    x, z = _seen_from_pith(lie, s, start[0], start[1])
    end_x, end_z = _seen_from_pith(lie, s, end[0], end[1])
    width = abs(end[0] - start[0]) + abs(end[1] - start[1])
    dx, dz = (end_x - x) / width, (end_z - z) / width
    # The part within the inner circle needs no look.
    nearest = -(x * dx + z * dz)
    room = nearest**2 - (x * x + z * z) + outline.inner_radius[s] ** 2
    half = math.sqrt(max(room, 0.0))
    before = min(max(nearest - half, 0.0), width)
    after = min(max(width - nearest - half, 0.0), width)
    outside = 0.0
    if before > 0:
        outside += before * _share_outside(outline, s, x, z, dx * before, dz * before)
    if after > 0:
        outside += after * _share_outside(
            outline, s, end_x, end_z, -dx * after, -dz * after
        )
    return outside
