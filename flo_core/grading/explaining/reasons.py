"""Why a board fails a rule: the measure, the limit and the defect at fault."""

from dataclasses import dataclass

import numpy as np

from flo_core.grading.defects import BoardDefects
from flo_core.grading.rules import Check
from flo_core.model.grade import Grade

_CORNERS = ("lower left", "lower right", "upper left", "upper right")
_WANE_STEP = 0.1  # mm


@dataclass(frozen=True)
class Failure:
    """A rule that a board breaks.

    Attributes
    ----------
    rule
        Its key in the setup.
    measured, limit
        In mm; in percent for ``wane_length`` and ``heartwood``; a number for
        ``knot_counts``.
    text
        The same as a sentence.
    surface
        The name of the surface at fault, if there is one.
    stretch
        The file's y from and to which the defect lies.
    knots
        The knots at fault, by index in the log.
    """

    rule: str
    measured: float
    limit: float
    text: str
    surface: str | None
    stretch: tuple[float, float]
    knots: tuple[int, ...] = ()


def _figures(measured: float, limit: float) -> tuple[str, str]:
    """Both numbers, with the decimals that it takes to tell them apart."""
    digits = next((d for d in (1, 2, 3) if round(measured, d) != round(limit, d)), 4)
    return f"{round(measured, digits):g}", f"{round(limit, digits):g}"


def _stretch(
    defects: BoardDefects, flags: np.ndarray, trim: int
) -> tuple[float, float]:
    """From the first to the last slice of a trim whose flag is set."""
    within = defects.slices(trim)
    y = defects.geometry.y[within][flags[within]]
    if len(y) == 0:
        return float(defects.trims.start[trim]), float(defects.trims.end[trim])
    return float(y[0]), float(y[-1])


def _wane(defects: BoardDefects, grade: Grade, place: int, trim: int) -> Failure:
    surface = defects.surfaces[place]
    limit = grade.on_surface(surface.kind, surface.width).wane
    # From each measuring point, walk on across the surface until there is wood.
    depths = np.arange(limit, surface.width, _WANE_STEP)
    wane = np.zeros(len(defects.geometry.y))
    for across in (depths, surface.width - depths):
        bare = defects.outside([surface.point(a) for a in across])
        steps = np.logical_and.accumulate(bare, axis=0).sum(axis=0)
        wane = np.maximum(wane, steps * _WANE_STEP)
    measured = min(limit + wane[defects.slices(trim)].max(), surface.width)
    rule, word = (
        ("wane_width", "wide") if surface.kind == "face" else ("wane_depth", "deep")
    )
    text = "Wane is {} mm {} on the {}; the limit is {} mm."
    found, allowed = _figures(measured, limit)
    text = text.format(found, word, surface, allowed)
    stretch = _stretch(defects, wane > 0, trim)
    return Failure(rule, float(measured), limit, text, surface.name, stretch)


def _knots(defects: BoardDefects, check: Check, place: int, trim: int) -> Failure:
    owners, sizes, positions = defects.knots
    measured, limit = float(check.measured[place, trim]), float(check.limits[place, 0])
    found, allowed = _figures(measured, limit)
    if check.counted is None:
        dead, surface = check.rule == "dead_knot", defects.surfaces[place]
        on_surface = sizes[:, int(dead), trim] * (owners[:, 0] == place)
        marks = np.array([on_surface.argmax()])
        rule = f"{surface.kind}_{check.rule}"
        noun = "dead knot" if dead else "knot"
        text = f"A {noun} shows {found} mm on the {surface}; the limit is {allowed} mm."
    else:
        dead, surface = check.counted.dead, defects.surfaces[check.surface]
        marks, y, shows = defects.counted_knots(check.surface, check.counted)
        marks, y = marks[shows[:, trim]], y[shows[:, trim]]
        together = (y >= y[:, None]) & (y <= y[:, None] + check.counted.window)
        marks = marks[together[together.sum(axis=1).argmax()]]
        rule = check.rule
        noun = ("dead knot" if dead else "knot") + ("s" if measured > 1 else "")
        within = " in one metre" if check.counted.per_metre else ""
        text = f"The {surface} has {found} {noun} above {check.counted.above:g} mm"
        text += f"{within}; the limit is {allowed}."
    y = positions[marks, int(dead)]
    knots = tuple(map(int, owners[marks, 1]))
    stretch = (float(y.min()), float(y.max()))
    return Failure(rule, measured, limit, text, surface.name, stretch, knots)


def explain(defects: BoardDefects, grade: Grade, check: Check, trim: int) -> Failure:
    """The worst breach of a check that is broken in a trim."""
    if check.rule == "wane":
        places = np.flatnonzero(check.broken[:, trim])
        breaches = (_wane(defects, grade, int(place), trim) for place in places)
        return max(breaches, key=lambda breach: breach.measured - breach.limit)
    place = int(np.argmax(check.measured[:, trim] - check.limits[:, 0]))
    if "knot" in check.rule:
        return _knots(defects, check, place, trim)

    measured, limit = float(check.measured[place, trim]), float(check.limits[place, 0])
    surface = defects.surfaces[place]
    name: str | None = surface.name
    flags = np.zeros(len(defects.geometry.y), bool)
    if check.rule == "wane_length":
        flags, name = defects.corners_outside[place], defects.surfaces[place // 2].name
        text = f"The {_CORNERS[place]} corner has wane for {{}}% of the length"
        text += "; the limit is {}%."
    elif check.rule == "pith_length":
        flags = defects.pith_shows[place]
        text = f"The pith shows for {{}} mm on the {surface}; the limit is {{}} mm."
    elif check.rule == "pith_free":
        flags, name = defects.pith_inside, None
        measured = float(defects.total_within(flags[None])[0, trim])
        text = "The pith is inside the board for {} mm; the limit is {} mm."
    elif check.rule == "split_length":
        splits = defects.geometry.splits[~np.isnan(defects.split_crossings[place])]
        flags = np.isin(defects.geometry.y.round(6), splits[:, 0].round(6))
        text = f"Splits show for {{}} mm on the {surface}; the limit is {{}} mm."
    else:
        name, text = None, "Heartwood is {}% of the surfaces; at least {}% is needed."
    text = text.format(*_figures(measured, limit))
    return Failure(
        check.rule, measured, limit, text, name, _stretch(defects, flags, trim)
    )
