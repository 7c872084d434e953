"""A log, its trims and a setup's offers, as the arrays that the kernels read."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from flo_core.grading.flitches.board_kernels import KIND, OFFER, Kinds, Stem
from flo_core.grading.flitches.knot_kernels import KNOT_RULE, MEASURE_CODES
from flo_core.grading.flitches.outline_kernels import Outline, TrimTable
from flo_core.grading.surfaces import surface_kinds
from flo_core.grading.trims import Trims
from flo_core.model.geometry import TOLERANCE, LogGeometry
from flo_core.model.grade import Grade, SurfaceRules
from flo_core.model.product import Offer, Section, section_extent
from flo_core.model.setup import Setup

WORD = 64
# A board of a grade with any other rule is confirmed as a plain virtual board.
_COMPILED_RULES = {
    "wane_width",
    "wane_depth",
    "wane_length",
    "face_wane",
    "edge_wane",
    "face_knot",
    "edge_knot",
    "face_dead_knot",
    "edge_dead_knot",
    "knot_counts",
    "knot_clusters",
    "pith_free",
    "pith_length",
    "heartwood",
}


def is_compiled(grade: Grade) -> bool:
    """Whether the kernels know every rule of a grade."""
    return _COMPILED_RULES.issuperset(grade.rules)


def _outline(polygons: np.ndarray, pith: np.ndarray) -> Outline:
    x, z = polygons - pith.T[:, :, None]
    radii = np.sqrt(x * x + z * z).T  # (corners, slices)
    sector = 2 * math.pi / len(radii)
    angles = np.arange(len(radii) + 1) % len(radii) * sector
    return Outline(
        directions=np.column_stack([np.cos(angles), np.sin(angles)]),
        inverse_radii=np.ascontiguousarray(
            1 / (np.vstack([radii, radii[:1]]) * math.sin(sector))
        ),
        inner_radius=radii.min(axis=0) * math.cos(sector / 2),
    )


def stem_table(log: LogGeometry, needs_heartwood: bool) -> Stem:
    """Where no rule asks for the heartwood, the bark stands in for it."""
    bark = heartwood = _outline(log.bark, log.pith)
    if needs_heartwood and log.heartwood is not None:
        heartwood = _outline(log.heartwood, log.pith)
    return Stem(log.y, np.ascontiguousarray(log.pith), bark, heartwood)


def _trim_table(geometry: LogGeometry, is_butt_first: bool, trims: Trims) -> TrimTable:
    y_from, y_to = trims.start - TOLERANCE, trims.end + TOLERANCE
    cuts = np.unique(np.concatenate([y_from, y_to]))
    starts = np.concatenate([[-np.inf], cuts])[:, None]
    contained = ((starts >= y_from) & (starts < y_to)).astype(np.uint64)
    masks = (contained << np.arange(len(y_from), dtype=np.uint64)).sum(axis=1)
    slices, ends = np.arange(len(geometry.y)), np.column_stack([trims.start, trims.end])
    return TrimTable(
        lengths=trims.length,
        ends=np.interp(ends, geometry.bounds, np.arange(len(geometry.bounds))),
        cuts=cuts,
        stretch_masks=masks,
        slice_masks=masks[cuts.searchsorted(geometry.y, side="right")],
        slice_lengths=np.diff(geometry.bounds),
        small_end_first=slices[::-1].copy() if is_butt_first else slices,
    )


def trim_tables(
    geometry: LogGeometry, is_butt_first: bool, trims: Trims
) -> list[TrimTable]:
    """The trims in words of 64."""
    words = (slice(first, first + WORD) for first in range(0, len(trims.start), WORD))
    return [
        _trim_table(geometry, is_butt_first, Trims(*(part[word] for part in trims)))
        for word in words
    ]


class KnotRule(NamedTuple):
    """A row of `KNOT_RULE`, with the tolerance in its limits."""

    dead: bool
    is_sum: bool
    above: float
    window: float
    most: float


def knot_rule_rows(rules: SurfaceRules) -> list[KnotRule]:
    """A surface's limits on sizes, counts and clusters, the cheapest to test first."""
    rows = []
    for limit, dead in ((rules.knot, False), (rules.dead_knot, True)):
        if limit is not None:
            rows.append(KnotRule(dead, False, limit + TOLERANCE, math.inf, 0.0))
    for count in rules.counts:
        above = count.above + TOLERANCE
        rows.append(KnotRule(count.dead, False, above, count.window, count.most))
    for cluster in rules.clusters:
        most = cluster.total + TOLERANCE
        rows.append(KnotRule(cluster.dead, True, 0.0, cluster.window, most))
    return rows


def _or_no_limit(limit: float | None) -> float:
    return math.inf if limit is None else limit


def kinds_table(
    setup: Setup,
    sections: Sequence[Section],
    upright: bool,
    offers: Sequence[Offer],
    trims: TrimTable,
) -> Kinds:
    """The `offers` of some sections of one thickness, which come best first."""
    bits = np.uint64(1) << np.arange(len(trims.lengths), dtype=np.uint64)
    masks = {n: bits[trims.lengths == n].sum() for n in set(trims.lengths.tolist())}
    by_kind: dict[tuple[Section, str], list[tuple[int, float, int]]] = {}
    for index, offer in enumerate(offers):
        if offer.length in masks:
            row = (masks[offer.length], offer.gain, index)
            key = (offer.product.section, offer.product.grade)
            by_kind.setdefault(key, []).append(row)

    kinds, knot_rules, offer_rows = [], [], []  # type: ignore[var-annotated]
    for (section, name), own_offers in by_kind.items():
        grade = setup.grades[name]
        names = surface_kinds(*section_extent(section, upright), upright)
        wide, narrow = reversed(names) if upright else names
        face = grade.on_surface(wide, section.width)
        edge = grade.on_surface(narrow, section.thickness)
        rule_rows = [len(knot_rules)]
        for rules in (face, edge):
            knot_rules += knot_rule_rows(rules)
            rule_rows.append(len(knot_rules))
        kinds.append(
            (
                sections.index(section),
                section.width,
                (face.wane, edge.wane),
                (_or_no_limit(face.wane_sum), _or_no_limit(edge.wane_sum)),
                _or_no_limit(grade.wane_length),
                MEASURE_CODES[face.knot_measure],
                rule_rows,
                grade.pith_free,
                _or_no_limit(grade.pith_length),
                grade.heartwood or 0.0,
                (len(offer_rows), len(offer_rows) + len(own_offers)),
                is_compiled(grade),
            )
        )
        offer_rows += own_offers
    return Kinds(
        np.array(kinds, KIND),
        np.array(knot_rules, KNOT_RULE),
        np.array(offer_rows, OFFER),
    )
