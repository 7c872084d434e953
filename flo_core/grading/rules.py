"""A grade's rules, applied to the defects of one board."""

from collections.abc import Callable, Iterator

import numpy as np

from flo_core.grading.defects import BoardDefects
from flo_core.grading.rule_checks import inner_wood, knots, wane
from flo_core.grading.rule_checks.check import Check
from flo_core.model.grade import RULES, Grade
from flo_core.model.log import Log
from flo_core.model.setup import Setup
from flo_core.support.notes import Note
from flo_core.support.wording import grades_text

# What measures each rule, the cheapest first. One may serve a face and an edge.
_CHECKS: dict[str, Callable[[BoardDefects, Grade], Iterator[Check]]] = {
    "face_knot": knots.largest_knots,
    "edge_knot": knots.largest_knots,
    "face_dead_knot": knots.largest_dead_knots,
    "edge_dead_knot": knots.largest_dead_knots,
    "wane_width": wane.corner_wane,
    "wane_depth": wane.corner_wane,
    "wane_length": wane.wane_length,
    "knot_counts": knots.knot_counts,
    "knot_clusters": knots.knot_clusters,
    "pith_free": inner_wood.pith_free,
    "pith_length": inner_wood.pith_length,
    "split_length": inner_wood.split_length,
    "face_wane": wane.summed_wane,
    "edge_wane": wane.summed_wane,
    "heartwood": inner_wood.heartwood,
}
# The defects that a log may have no data on, with the noun for their rules.
_OPTIONAL_DEFECTS = {"knots": "knot", "heartwood": "heartwood", "splits": "split"}


def checks(defects: BoardDefects, grade: Grade) -> Iterator[Check]:
    """Measure each rule of a grade. Without a rule on wane, none is allowed."""
    grade.require_known(_CHECKS, "Virtual boards")
    keys = {*grade.rules, "wane_width"}
    for measure in dict.fromkeys(_CHECKS[key] for key in _CHECKS if key in keys):
        yield from measure(defects, grade)


def passing_trims(defects: BoardDefects, grade: Grade) -> np.ndarray:
    """Shape (trims,): whether every rule of a grade holds."""
    passing = np.ones(len(defects.trims.start), bool)
    for check in checks(defects, grade):
        passing &= ~check.broken.any(axis=0)
        if not passing.any():
            break
    return passing


def missing_data_notes(log: Log, setup: Setup) -> tuple[str, ...]:
    """Say which rules of a setup the log has no data for, and what follows."""
    notes = []
    for defect, noun in _OPTIONAL_DEFECTS.items():
        if getattr(log, defect) is not None:
            continue
        by_outcome: dict[str, dict[str, None]] = {}
        for name, grade in setup.used_grades.items():
            for key in grade.rules:
                if RULES[key].defect == defect:
                    fails = RULES[key].is_minimum and getattr(grade, key) > 0
                    by_outcome.setdefault("fails" if fails else "holds", {})[name] = (
                        None
                    )
        for outcome, names in by_outcome.items():
            text = (
                f"The log has no {noun} data, so every {noun} rule {outcome}"
                f" ({grades_text(list(names))})."
            )
            notes.append(Note(text, "missing-data", "warning"))
    return tuple(notes)


def knot_measure_notes(setup: Setup) -> tuple[str, ...]:
    """One note on the grades that limit knots without saying how to measure them."""
    names = [
        name
        for name, grade in setup.used_grades.items()
        if grade.has_knot_rules and grade.knot_measure is None
    ]
    if not names:
        return ()
    text = (
        f"Without a knot measure ({grades_text(names)}), a knot's size is the"
        " branch's own diameter. That understates spike and arris knots, so a"
        ' grader would reject some of these boards. Set it to "across" or "mean".'
    )
    return (Note(text, "knot-measure", "warning"),)
