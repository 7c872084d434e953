"""Kernels that grade the boards which one flitch could give, in each draw.

A *kind* is one section in one grade. A board's four surfaces are numbered bottom, top,
left and right, as the flitch's frame sees them. Lengths are in mm.
"""

from typing import NamedTuple

import numpy as np

from flo_core.grading.flitches.knot_kernels import (
    MARK,
    SHOWN,
    Pieces,
    find_marks,
    flitch_pieces,
    show_marks,
    uncrowded_trims,
)
from flo_core.grading.flitches.outline_kernels import (
    NO_TRIMS,
    Lie,
    Outline,
    TrimTable,
    outermost_wood,
    sum_outside,
    trims_with_wood,
    trims_within,
    width_outside,
)
from flo_core.model.geometry import TOLERANCE
from flo_core.model.grade import HEARTWOOD_TOLERANCE, PITH_RADIUS
from flo_core.support.kernels import inner_kernel, kernel, record_type

# An edger tries hundreds of places. Most are ruled out by a glance at the wane in a few
# slices, or by the knots that a whole run of neighbouring places would show.
_GLANCED_SLICES, _PLACES_IN_A_RUN = 16, 8
_STRIDE = 12  # slices

# Pairs are for the bottom and top, then for the left and right. No limit is infinity.
# `knot_rules` and `offers` are ranges of rows in the tables of those names.
KIND = record_type(
    ("section", "i8"),
    ("width", "f8"),
    ("wane", "f8", (2,)),
    ("wane_sum", "f8", (2,)),
    ("wane_length", "f8"),
    ("knot_measure", "i8"),
    ("knot_rules", "i8", (3,)),
    ("pith_free", "?"),
    ("pith_length", "f8"),
    ("heartwood", "f8"),
    ("offers", "i8", (2,)),
    ("is_whole", "?"),  # These are all of its grade's rules.
)
OFFER = record_type(("mask", "u8"), ("gain", "f8"), ("index", "i8"))

# In one slice of the trims `mask`, the outer face has wood only from `lo` to `hi`.
WOOD = record_type(("lo", "f8"), ("hi", "f8"), ("mask", "u8"))


class Kinds(NamedTuple):
    """What a flitch can be sold as. Kinds, and each one's offers, come best first."""

    kinds: np.ndarray
    knot_rules: np.ndarray
    offers: np.ndarray


class Stem(NamedTuple):
    """What no draw changes of a log."""

    y: np.ndarray
    pith: np.ndarray
    bark: Outline
    heartwood: Outline


class Draws(NamedTuple):
    """The knots of all draws as one `KnotSegments`, and where a flitch's frame lies."""

    starts: np.ndarray  # (draws + 1,): each draw's first segment
    ends: np.ndarray
    knot: np.ndarray
    dead: np.ndarray
    frames: np.ndarray  # (draws, 4, 2): origin, slope, along and off, as (x, z)
    bow: float


class Places(NamedTuple):
    """Where boards may lie: those of section n from `firsts[n]` up to the next."""

    bottom: float
    top: float
    starts: np.ndarray
    firsts: np.ndarray


class Sales(NamedTuple):
    """Shape (draws, places): the best offer found at each place, and its gain.

    Only a gain above `floors`, shape (draws,), is looked for.
    """

    offers: np.ndarray
    gains: np.ndarray
    floors: np.ndarray


class _Flitch(NamedTuple):
    """A flitch in one draw, with room to work in."""

    bottom: float
    top: float
    lie: Lie
    pieces: Pieces
    marks: np.ndarray  # (3, 2, knots): of bottom, top and an edge; whole and dead
    mark_counts: np.ndarray  # (3, 2): -1 until they are found
    shown: np.ndarray
    sums: np.ndarray
    wood: np.ndarray  # of `WOOD`, for a glance


@inner_kernel
def _rise(bow: float, y: float, slices: np.ndarray) -> float:
    return bow * (
        1 - ((2 * y - slices[0] - slices[-1]) / (slices[-1] - slices[0])) ** 2
    )


@inner_kernel
def _fill_origins(
    origins: np.ndarray, stem: Stem, frame: np.ndarray, bow: float
) -> None:
    """Fill `Lie.origins`. `frame` is one of `Draws.frames`."""
    for s in range(len(stem.y)):
        y = stem.y[s]
        rise = _rise(bow, y, stem.y)
        for axis in range(2):
            at = frame[0, axis] + frame[1, axis] * y + frame[3, axis] * rise
            origins[s, axis] = at - stem.pith[s, axis]


@inner_kernel
def _fill_seen(
    seen: np.ndarray, ends: np.ndarray, stem: Stem, frame: np.ndarray, bow: float
) -> None:
    """Fill `seen` with the `ends` of knots' segments in a flitch's frame."""
    for segment in range(len(ends)):
        for end in range(2):
            y = ends[segment, end, 1]
            x = ends[segment, end, 0] - frame[0, 0] - frame[1, 0] * y
            z = ends[segment, end, 2] - frame[0, 1] - frame[1, 1] * y
            rise = _rise(bow, y, stem.y) if bow else 0.0
            seen[segment, end, 0] = x * frame[2, 0] + z * frame[2, 1]
            seen[segment, end, 1] = y
            seen[segment, end, 2] = x * frame[3, 0] + z * frame[3, 1] - rise
            seen[segment, end, 3] = ends[segment, end, 3]


@inner_kernel
def _fill_wood(
    wood: np.ndarray, bark: Outline, trims: TrimTable, lie: Lie, outer_face: float
) -> None:
    for n in range(len(wood)):
        s = (2 * n + 1) * len(trims.slice_masks) // (2 * len(wood))
        own = wood[n]
        own.lo, own.hi = outermost_wood(bark, lie, s, outer_face)
        own.mask = trims.slice_masks[s]


@kernel
def _flitch(
    stem: Stem, draws: Draws, draw: int, places: Places, trims: TrimTable
) -> _Flitch:
    frame, origins = draws.frames[draw], np.empty((len(stem.y), 2))
    _fill_origins(origins, stem, frame, draws.bow)
    lie = Lie(origins, (frame[2, 0], frame[2, 1]), (frame[3, 0], frame[3, 1]))

    own = slice(draws.starts[draw], draws.starts[draw + 1])
    seen = np.empty_like(draws.ends[own])
    _fill_seen(seen, draws.ends[own], stem, frame, draws.bow)
    bottom, top = places.bottom, places.top
    pieces = flitch_pieces(seen, draws.knot[own], draws.dead[own], bottom, top, trims)

    has_many_places = len(places.starts) > _PLACES_IN_A_RUN
    wood = np.empty(_GLANCED_SLICES if has_many_places else 0, WOOD)
    _fill_wood(wood, stem.bark, trims, lie, top if bottom + top > 0 else bottom)
    return _Flitch(
        bottom,
        top,
        lie,
        pieces,
        np.empty((3, 2, len(pieces.reach) + 1), MARK),
        np.full((3, 2), -1),
        np.empty(len(pieces.masks) + 1, SHOWN),
        np.empty(len(stem.y) + 1),
        wood,
    )


@inner_kernel
def _point(
    flitch: _Flitch, left: float, right: float, surface: int, end: int, inset: float
) -> tuple[float, float]:
    """Along and off, `inset` from one of the two ends of a surface."""
    if surface < 2:
        along = right - inset if end else left + inset
        return along, flitch.top if surface else flitch.bottom
    off = flitch.top - inset if end else flitch.bottom + inset
    return right if surface == 3 else left, off


@inner_kernel
def _knot_rules(
    flitch: _Flitch,
    rules: np.ndarray,
    measure: int,
    is_edge: bool,
    left: float,
    right: float,
    alive: np.uint64,
) -> np.uint64:
    """The trims that the knots on the bottom and top allow, or on the two sides."""
    span = (flitch.bottom, flitch.top) if is_edge else (left, right)
    planes = (left, right) if is_edge else (flitch.bottom, flitch.top)
    for side, plane in enumerate(planes):
        row = 2 if is_edge else side
        flitch.mark_counts[2, 0] = flitch.mark_counts[2, 1] = -1
        for rule in rules:
            dead, above = int(rule.dead), rule.above
            if flitch.mark_counts[row, dead] < 0:
                flitch.mark_counts[row, dead] = find_marks(
                    flitch.marks[row, dead], flitch.pieces, is_edge, plane, rule.dead
                )
            marks = flitch.marks[row, dead, : flitch.mark_counts[row, dead]]
            shown, pieces = flitch.shown, flitch.pieces
            count = show_marks(
                shown, marks, pieces, is_edge, plane, span, measure, above, alive
            )
            if count:
                alive = uncrowded_trims(shown[:count], marks, rule, alive)
            if not alive:
                return alive
    return alive


@inner_kernel
def _glance_at_wane(
    flitch: _Flitch, kind: np.void, left: float, right: float, alive: np.uint64
) -> np.uint64:
    """Those of `alive` that `_wane_rules` may allow, for a face that covers a span."""
    start, stop = left + kind["wane"][0], right - kind["wane"][0]
    for wood in flitch.wood:
        alive &= ~(wood.mask if (start < wood.lo) | (stop > wood.hi) else NO_TRIMS)
    return alive


@inner_kernel
def _wane_rules(
    flitch: _Flitch,
    bark: Outline,
    trims: TrimTable,
    kind: np.void,
    left: float,
    right: float,
    alive: np.uint64,
) -> np.uint64:
    """The trims that the wane allows. The corners furthest out are tried first."""
    lie, wane = flitch.lie, kind["wane"]
    outer_face = int(flitch.bottom + flitch.top > 0)
    outer_end = int(left + right > 0)
    for corner in range(4):
        face, end = outer_face ^ (corner >> 1), outer_end ^ (corner & 1)
        along, off = _point(flitch, left, right, face, end, wane[0])
        alive = trims_with_wood(bark, trims, lie, along, off, alive)
        if alive and (wane[0] or wane[1]):
            along, off = _point(flitch, left, right, 2 + end, face, wane[1])
            alive = trims_with_wood(bark, trims, lie, along, off, alive)
        if alive and kind["wane_length"] < np.inf:
            along, off = _point(flitch, left, right, face, end, 0.0)
            sum_outside(flitch.sums, bark, trims, lie, along, off)
            share = (kind["wane_length"] + TOLERANCE) / 100
            alive = trims_within(flitch.sums, trims, 0.0, share, alive)
        if not alive:
            break
    return alive


@inner_kernel
def _summed_wane_rule(
    flitch: _Flitch,
    bark: Outline,
    trims: TrimTable,
    limits: np.ndarray,
    left: float,
    right: float,
    alive: np.uint64,
) -> np.uint64:
    """A few slices all along the log go first, as most boards fail in those."""
    for first in range(_STRIDE):
        for s in trims.small_end_first[first::_STRIDE]:
            for surface in range(4):
                limit = limits[surface // 2] + TOLERANCE
                if limit < np.inf and trims.slice_masks[s] & alive:
                    start = _point(flitch, left, right, surface, 0, 0.0)
                    end = _point(flitch, left, right, surface, 1, 0.0)
                    if width_outside(bark, flitch.lie, s, start, end) > limit:
                        alive &= ~trims.slice_masks[s]
            if not alive:
                return alive
    return alive


@inner_kernel
def _pith(lie: Lie, s: int) -> tuple[float, float]:
    x, z = lie.origins[s, 0], lie.origins[s, 1]
    return -x * lie.along[0] - z * lie.along[1], -x * lie.off[0] - z * lie.off[1]


@inner_kernel
def _pith_rules(
    flitch: _Flitch,
    trims: TrimTable,
    kind: np.void,
    left: float,
    right: float,
    alive: np.uint64,
) -> np.uint64:
    bottom, top, sums = flitch.bottom, flitch.top, flitch.sums
    slices = range(len(trims.slice_lengths))
    if kind["pith_free"]:
        for s in slices:
            along, off = _pith(flitch.lie, s)
            if min(along - left, right - along, off - bottom, top - off) > TOLERANCE:
                alive &= ~trims.slice_masks[s]
    if kind["pith_length"] == np.inf:
        return alive
    for surface, plane in enumerate((bottom, top, left, right)):
        sums[0] = 0.0
        for s in slices:
            along, off = _pith(flitch.lie, s)
            if surface < 2:
                distance, within = abs(off - plane), min(along - left, right - along)
            else:
                distance, within = abs(along - plane), min(off - bottom, top - off)
            shows = distance <= PITH_RADIUS + TOLERANCE and within >= -TOLERANCE
            sums[s + 1] = sums[s] + shows * trims.slice_lengths[s]
        alive = trims_within(sums, trims, kind["pith_length"] + TOLERANCE, 0.0, alive)
    return alive


@inner_kernel
def _heartwood_rule(
    flitch: _Flitch,
    heartwood: Outline,
    trims: TrimTable,
    least: float,
    left: float,
    right: float,
    alive: np.uint64,
) -> np.uint64:
    sums = flitch.sums
    sums[0] = 0.0
    for s in range(len(trims.slice_lengths)):
        sapwood = 0.0
        for surface in range(4):
            start = _point(flitch, left, right, surface, 0, 0.0)
            end = _point(flitch, left, right, surface, 1, 0.0)
            sapwood += width_outside(heartwood, flitch.lie, s, start, end)
        sums[s + 1] = sums[s] + sapwood * trims.slice_lengths[s]
    girth = 2 * (right - left + flitch.top - flitch.bottom)
    most_per_mm = girth * (1 - (least - HEARTWOOD_TOLERANCE) / 100)
    return trims_within(sums, trims, 0.0, most_per_mm, alive)


@inner_kernel
def _passing_trims(
    flitch: _Flitch,
    stem: Stem,
    trims: TrimTable,
    kind: np.void,
    knot_rules: np.ndarray,
    left: float,
    alive: np.uint64,
) -> np.uint64:
    """Those of `alive` in which a board meets its kind's rules, the cheapest first."""
    right, measure = left + kind["width"], kind["knot_measure"]
    first, middle, stop = kind["knot_rules"]
    on_faces, on_edges = knot_rules[first:middle], knot_rules[middle:stop]
    alive = _glance_at_wane(flitch, kind, left, right, alive)
    if alive:
        alive = _knot_rules(
            flitch, on_faces, measure, np.bool_(False), left, right, alive
        )
    if alive:
        alive = _knot_rules(
            flitch, on_edges, measure, np.bool_(True), left, right, alive
        )
    if alive:
        alive = _wane_rules(flitch, stem.bark, trims, kind, left, right, alive)
    if alive:
        alive = _pith_rules(flitch, trims, kind, left, right, alive)
    if alive and min(kind["wane_sum"][0], kind["wane_sum"][1]) < np.inf:
        limits = kind["wane_sum"]
        alive = _summed_wane_rule(flitch, stem.bark, trims, limits, left, right, alive)
    if alive and kind["heartwood"] > 0:
        least = kind["heartwood"]
        alive = _heartwood_rule(
            flitch, stem.heartwood, trims, least, left, right, alive
        )
    return alive


@inner_kernel
def _trims_of_run(
    flitch: _Flitch,
    kind: np.void,
    knot_rules: np.ndarray,
    starts: np.ndarray,
    alive: np.uint64,
) -> np.uint64:
    """Those of `alive` that may pass at any of some places, by the span that all cover.

    A wider face shows no less of a knot, and needs no less wood.
    """
    left, right = -np.inf, np.inf
    for start in starts:
        left, right = max(left, start), min(right, start + kind["width"])
    if len(starts) == 1 or left >= right:
        return alive
    alive = _glance_at_wane(flitch, kind, left, right, alive)
    if not alive:
        return alive
    on_faces = knot_rules[kind["knot_rules"][0] : kind["knot_rules"][1]]
    measure = kind["knot_measure"]
    return _knot_rules(flitch, on_faces, measure, np.bool_(False), left, right, alive)


@inner_kernel
def _trims_above(offers: np.ndarray, floor: float) -> np.uint64:
    """The trims of the offers that gain more than `floor`."""
    trims = NO_TRIMS
    for offer in offers:
        if offer.gain <= floor:
            break
        trims |= offer.mask
    return trims


@inner_kernel
def _grade_draw(
    sales: Sales,
    draw: int,
    flitch: _Flitch,
    stem: Stem,
    places: Places,
    trims: TrimTable,
    table: Kinds,
    is_best_only: bool,
) -> None:
    rules = table.knot_rules
    for kind in table.kinds:
        offers = table.offers[kind.offers[0] : kind.offers[1]]
        last = places.firsts[kind.section + 1]
        for first in range(places.firsts[kind.section], last, _PLACES_IN_A_RUN):
            stop = min(first + _PLACES_IN_A_RUN, last)
            wanted = _trims_above(offers, sales.floors[draw])
            if not wanted:
                break
            run = _trims_of_run(flitch, kind, rules, places.starts[first:stop], wanted)
            for place in range(first, stop if run else first):
                floor = max(sales.floors[draw], sales.gains[draw, place])
                alive, left = run & _trims_above(offers, floor), places.starts[place]
                if not alive:
                    continue
                alive = _passing_trims(flitch, stem, trims, kind, rules, left, alive)
                for offer in offers:
                    if offer.mask & alive:
                        sales.offers[draw, place] = offer.index
                        sales.gains[draw, place] = offer.gain
                        if is_best_only and kind.is_whole:
                            sales.floors[draw] = offer.gain
                        break


@kernel
def grade_places(
    sales: Sales,
    stem: Stem,
    draws: Draws,
    places: Places,
    trims: TrimTable,
    table: Kinds,
    is_best_only: bool,
) -> None:
    """Raise `sales` to the best offer that a board at each place meets in each draw.

    With `is_best_only`, each board that is found raises its draw's floor.
    """
    for draw in range(len(draws.frames)):
        flitch = _flitch(stem, draws, draw, places, trims)
        _grade_draw(sales, draw, flitch, stem, places, trims, table, is_best_only)
