"""A board's four surfaces laid side by side, with what shows on each, for drawing."""

import numpy as np

from flo_core.grading.defects import BoardDefects
from flo_core.grading.explaining.board_surface import (
    KnotShape,
    KnotSize,
    UnrolledSurface,
)
from flo_core.grading.explaining.knot_parts import circles_outline, knot_parts
from flo_core.grading.surfaces import Surface

_STRIP = 0.5  # mm across a surface
_SPHERE_GAP = 0.5  # mm along a knot

# Round the board from its top: the index in `BoardDefects.surfaces`, and whether the
# surface's own direction runs against the way round.
_WAY_ROUND = ((1, False), (3, True), (0, True), (2, False))


def _in_heartwood(defects: BoardDefects, points: np.ndarray) -> np.ndarray:
    """Shape (points, slices), by the heartwood's radius in each point's direction."""
    log = defects.geometry
    if log.heartwood is None:
        return np.zeros((len(points), len(log.y)), bool)
    x, z = defects.placement.to_log(points[:, :1], log.y, points[:, 1:])
    x, z = x - log.pith[:, 0], z - log.pith[:, 1]
    corners = log.heartwood.shape[2]
    corner = np.round(np.arctan2(z, x) / (2 * np.pi) * corners).astype(int) % corners
    radii = np.hypot(*(log.heartwood - log.pith.T[:, :, None]))
    return np.hypot(x, z) <= radii[np.arange(len(log.y)), corner]


def _knot_shapes(defects: BoardDefects) -> dict[Surface, list[KnotShape]]:
    """The outline of each knot on each surface, as (y, mm from the surface's start)."""
    shapes: dict[Surface, list[KnotShape]] = {s: [] for s in defects.surfaces}
    for part in knot_parts(defects.geometry.knots):
        x, y, z, radius = part.resampled(_SPHERE_GAP).T
        frame = defects.placement.to_pattern(x, y, z)
        for surface in defects.surfaces:
            squared = radius**2 - (frame[1 - surface.axis] - surface.plane) ** 2
            shown = np.sqrt(squared.clip(0))
            across = frame[surface.axis] - surface.start
            meets = (shown > 0) & (across > -shown) & (across < surface.width + shown)
            if meets.any():
                centres = np.column_stack([y, across])[meets]
                outline = circles_outline(centres, shown[meets])
                shapes[surface].append(KnotShape(part.knot, part.dead, outline))
    return shapes


def _knot_sizes(
    defects: BoardDefects, index: int, knot_measure: str, is_reversed: bool
) -> tuple[KnotSize, ...]:
    sizes = []
    for dead in (False, True):
        marks = defects.knots(knot_measure, dead)[index]
        spans = marks.spans
        if is_reversed:
            spans = defects.surfaces[index].width - spans[:, ::-1]
        for m in np.flatnonzero(marks.whole_sizes > 0):
            figures = (marks.whole_sizes[m], marks.y[m], *spans[m])
            sizes.append(KnotSize(int(marks.knots[m]), dead, *map(float, figures)))
    return tuple(sizes)


def unroll(
    defects: BoardDefects, knot_measure: str | None = None
) -> tuple[UnrolledSurface, ...]:
    """The top, right, bottom and left surfaces, each joining on to the one before.

    `knot_measure` is that of the grade whose sizes are to be shown.
    """
    knot_measure = knot_measure or "section"
    log, knots, unrolled = defects.geometry, _knot_shapes(defects), []
    for index, is_reversed in _WAY_ROUND:
        surface = defects.surfaces[index]
        origin, sign = (surface.width, -1) if is_reversed else (0, 1)
        strips = max(1, round(surface.width / _STRIP))
        across = origin + sign * (np.arange(strips) + 0.5) * surface.width / strips
        points = np.array([surface.point(at) for at in across])
        pith = origin + sign * (defects.pith[surface.axis] - surface.start)
        crossings = defects.split_crossings[index]
        splits = np.column_stack([log.splits[:, 5:], origin + sign * crossings])
        unrolled.append(
            UnrolledSurface(
                surface.name,
                surface.kind,
                surface.width,
                log.bounds,
                wane=defects.outside(points),
                heartwood=_in_heartwood(defects, points),
                knots=tuple(
                    knot._replace(outline=knot.outline * (1, sign) + (0, origin))
                    for knot in knots[surface]
                ),
                pith=np.where(defects.pith_shows[index], pith, np.nan),
                splits=splits[~np.isnan(crossings)],
                knot_sizes=_knot_sizes(defects, index, knot_measure, is_reversed),
            )
        )
    return tuple(unrolled)
