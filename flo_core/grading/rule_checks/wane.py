"""The rules on wane."""

from collections.abc import Iterator

import numpy as np

from flo_core.grading.defects import BoardDefects
from flo_core.grading.explaining.reasons import Failure
from flo_core.grading.rule_checks.check import (
    PERCENT,
    Breach,
    Check,
    limits_or_none,
    stretch_of,
)
from flo_core.model.grade import Grade

_CORNERS = ("lower left", "lower right", "upper left", "upper right")
_WANE_STEP = 0.1  # mm


def _wane_beyond(defects: BoardDefects, place: int, limit: float) -> np.ndarray:
    """Shape (slices,): how far the wane at a surface's worse corner passes a limit."""
    surface = defects.surfaces[place]
    # From each measuring point, walk on across the surface until there is wood.
    depths = np.arange(limit, surface.width, _WANE_STEP)
    beyond = np.zeros(len(defects.geometry.y))
    for across in (depths, surface.width - depths):
        bare = defects.outside([surface.point(at) for at in across])
        steps = np.logical_and.accumulate(bare, axis=0).sum(axis=0)
        beyond = np.maximum(beyond, steps * _WANE_STEP)
    return beyond


def corner_wane(defects: BoardDefects, grade: Grade) -> Iterator[Check]:
    """There is wood so far from each corner. The measure is the slices without."""
    allowed = [rules.wane for rules in defects.surface_rules(grade)]
    bare_slices = defects.slices_within(defects.too_waney(allowed))

    def on_surface(place: int, breach: Breach) -> Failure:
        surface, limit = defects.surfaces[place], allowed[place]
        beyond = _wane_beyond(defects, place, limit)
        worst = float(beyond[defects.slices(breach.trim)].max())
        measured = min(limit + worst, surface.width)
        in_mm = breach._replace(measured=measured, limit=limit)
        found, most = in_mm.texts(breach.units.size)
        is_face = surface.kind == "face"
        word = "wide" if is_face else "deep"
        return Failure(
            "wane_width" if is_face else "wane_depth",
            measured,
            limit,
            f"Wane is {found} {word} on the {surface}; the limit is {most}.",
            surface.name,
            stretch_of(defects, beyond > 0, breach.trim),
        )

    def describe(breach: Breach) -> Failure:
        places = np.flatnonzero(bare_slices[:, breach.trim]).tolist()
        failures = [on_surface(place, breach) for place in places]
        return max(failures, key=lambda failure: failure.measured - failure.limit)

    yield Check(bare_slices, 0.0, describe)


def wane_length(defects: BoardDefects, grade: Grade) -> Iterator[Check]:
    """Each corner is outside the log for at most a share of the length."""
    assert grade.wane_length is not None

    def describe(breach: Breach) -> Failure:
        found, most = breach.texts(PERCENT)
        corner = _CORNERS[breach.place]
        return Failure(
            "wane_length",
            breach.measured,
            breach.limit,
            f"The {corner} corner has wane for {found} of the length;"
            f" the limit is {most}.",
            defects.surfaces[breach.place // 2].name,
            stretch_of(defects, defects.corners_outside[breach.place], breach.trim),
        )

    share = defects.total_within(defects.corners_outside) / defects.trims.length
    yield Check(100 * share, grade.wane_length, describe)


def summed_wane(defects: BoardDefects, grade: Grade) -> Iterator[Check]:
    """In each slice, at most so much of a surface's width is outside the log."""
    limits = limits_or_none([rules.wane_sum for rules in defects.surface_rules(grade)])
    assert limits is not None

    def describe(breach: Breach) -> Failure:
        surface = defects.surfaces[breach.place]
        found, most = breach.texts(breach.units.size)
        too_wide = defects.bare_widths[breach.place] > breach.limit
        return Failure(
            f"{surface.kind}_wane",
            breach.measured,
            breach.limit,
            f"Wane adds up to {found} on the {surface}; the limit is {most}.",
            surface.name,
            stretch_of(defects, too_wide, breach.trim),
        )

    yield Check(defects.largest_within(defects.bare_widths), limits, describe)
