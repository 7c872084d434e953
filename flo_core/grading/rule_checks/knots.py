"""The rules on knots: their sizes, their counts and their clusters."""

from collections.abc import Iterator

import numpy as np

from flo_core.grading.defects import BoardDefects
from flo_core.grading.explaining.reasons import Failure
from flo_core.grading.knot_marks import SurfaceMarks
from flo_core.grading.rule_checks.check import Breach, Check, limits_or_none
from flo_core.grading.surfaces import Surface
from flo_core.model.geometry import TOLERANCE
from flo_core.model.grade import Grade
from flo_core.model.rules import ClusterLimit, CountLimit
from flo_core.support.wording import counted

_HOW_MEASURED = {
    "section": "",
    "across": ", measured across the surface",
    "mean": ", as the mean of its diameter and its width there",
}


def _noun(dead: bool) -> str:
    return "dead knot" if dead else "knot"


def _failure(
    rule: str,
    breach: Breach,
    text: str,
    surface: Surface,
    marks: SurfaceMarks,
    at_fault: np.ndarray,
    dead: bool,
) -> Failure:
    y, knots = marks.y[at_fault], tuple(marks.knots[at_fault].tolist())
    stretch = (float(y.min()), float(y.max()))
    return Failure(
        rule, breach.measured, breach.limit, text, surface.name, stretch, knots, dead
    )


def _largest(defects: BoardDefects, grade: Grade, dead: bool) -> Iterator[Check]:
    rules = defects.surface_rules(grade)
    limits = limits_or_none([own.dead_knot if dead else own.knot for own in rules])
    assert limits is not None
    measure = rules[0].knot_measure
    by_surface = defects.knots(measure, dead)

    def describe(breach: Breach) -> Failure:
        surface, marks = defects.surfaces[breach.place], by_surface[breach.place]
        found, most = breach.texts(breach.units.size)
        text = f"A {_noun(dead)} shows {found} on the {surface}"
        text += f"{_HOW_MEASURED[measure]}; the limit is {most}."
        rule = f"{surface.kind}_{'dead_knot' if dead else 'knot'}"
        largest = np.array([marks.sizes[:, breach.trim].argmax()])
        return _failure(rule, breach, text, surface, marks, largest, dead)

    sizes = np.array([marks.sizes.max(axis=0, initial=0) for marks in by_surface])
    yield Check(sizes, limits, describe)


def largest_knots(defects: BoardDefects, grade: Grade) -> Iterator[Check]:
    """No knot shows larger than a limit."""
    return _largest(defects, grade, dead=False)


def largest_dead_knots(defects: BoardDefects, grade: Grade) -> Iterator[Check]:
    """No knot's dead part shows larger than a limit."""
    return _largest(defects, grade, dead=True)


def _windows(marks: SurfaceMarks, window: float) -> np.ndarray:
    """Shape (marks, marks): row n has the marks from n's place to `window` mm on."""
    ahead = marks.y - marks.y[:, None]
    return (ahead >= 0) & (ahead <= window)


def _worst_window(windows: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The marks that weigh something in the window that weighs most."""
    return np.flatnonzero(windows[np.argmax(windows @ weights)] & (weights > 0))


def _count(surface: Surface, marks: SurfaceMarks, rule: CountLimit) -> Check:
    windows = _windows(marks, rule.window)
    counts = (marks.sizes > rule.above + TOLERANCE).astype(float)

    def describe(breach: Breach) -> Failure:
        knots = counted(round(breach.measured), _noun(rule.dead))
        text = f"The {surface} has {knots} above {breach.units.size.text(rule.above)}"
        text += " in one metre" if rule.per_metre else ""
        text += f"; the limit is {rule.most}."
        at_fault = _worst_window(windows, counts[:, breach.trim])
        return _failure(
            "knot_counts", breach, text, surface, marks, at_fault, rule.dead
        )

    most = (windows @ counts).max(axis=0, initial=0)
    return Check(most[None], rule.most, describe)


def knot_counts(defects: BoardDefects, grade: Grade) -> Iterator[Check]:
    """A surface has at most so many knots, in all or in its worst metre."""
    for place, rules in enumerate(defects.surface_rules(grade)):
        for count in rules.counts:
            marks = defects.knots(rules.knot_measure, count.dead)[place]
            yield _count(defects.surfaces[place], marks, count)


def _cluster(surface: Surface, marks: SurfaceMarks, rule: ClusterLimit) -> Check:
    windows = _windows(marks, rule.window)

    def describe(breach: Breach) -> Failure:
        found, most = breach.texts(breach.units.size)
        within = breach.units.size.text(rule.within)
        text = f"The {_noun(rule.dead)}s within {within} on the {surface} add up to"
        text += f" {found}; the limit is {most}."
        at_fault = _worst_window(windows, marks.sizes[:, breach.trim])
        return _failure(
            "knot_clusters", breach, text, surface, marks, at_fault, rule.dead
        )

    largest = (windows @ marks.sizes).max(axis=0, initial=0)
    return Check(largest[None], rule.total, describe)


def knot_clusters(defects: BoardDefects, grade: Grade) -> Iterator[Check]:
    """The sizes of knots that lie near each other add up to at most a limit."""
    for place, rules in enumerate(defects.surface_rules(grade)):
        for cluster in rules.clusters:
            marks = defects.knots(rules.knot_measure, cluster.dead)[place]
            yield _cluster(defects.surfaces[place], marks, cluster)
