"""A grade's rules, applied to the defects of one board."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from flo_core.grading.defects import BoardDefects
from flo_core.grading.measure import clear_over
from flo_core.model.geometry import TOLERANCE
from flo_core.model.grade import CountLimit, Grade, SurfaceRules
from flo_core.model.log import Log
from flo_core.model.setup import Setup
from flo_core.support.wording import grades_text

# The percentage of heartwood is a ratio of long sums, and needs more slack.
HEARTWOOD_TOLERANCE = 1e-5


class Check(NamedTuple):
    """One rule, measured at each of its places for every trim.

    The places are the four surfaces, except for ``wane_length`` (the corners),
    ``knot_counts`` (the one `surface`), and ``heartwood`` and ``pith_free`` (the
    board). For ``wane`` the measure is the number of slices that break the limit.
    """

    rule: str
    measured: np.ndarray  # (places, trims)
    limits: np.ndarray  # (places, 1)
    surface: int = 0
    counted: CountLimit | None = None

    @property
    def as_maximum(self) -> tuple[np.ndarray, np.ndarray, float]:
        """Measures, limits and slack, with a minimum negated."""
        if self.rule == "heartwood":
            return -self.measured, -self.limits, HEARTWOOD_TOLERANCE
        return self.measured, self.limits, TOLERANCE

    @property
    def broken(self) -> np.ndarray:
        """Shape (places, trims)."""
        measured, limits, slack = self.as_maximum
        return measured > limits + slack


_NONE = np.zeros((4, 1))


@lru_cache(maxsize=4096)
def _limits(
    grade: Grade, surfaces: tuple[tuple[str, float], ...]
) -> tuple[tuple[SurfaceRules, ...], dict[str, np.ndarray]]:
    """Each surface's rules, and by name the size limits that are set, as (4, 1)."""
    rules = tuple(grade.on_surface(kind, width) for kind, width in surfaces)
    columns = {}
    for name in ("knot", "dead_knot", "pith_length", "split_length"):
        limits = [getattr(rule, name) for rule in rules]
        if any(limit is not None for limit in limits):
            columns[name] = np.array([[np.inf if v is None else v] for v in limits])
    return rules, columns


def checks(defects: BoardDefects, grade: Grade) -> Iterator[Check]:
    """Measure each rule of a grade, the cheapest first."""
    rules, limits = _limits(grade, tuple((s.kind, s.width) for s in defects.surfaces))
    for part, name in enumerate(("knot", "dead_knot")):
        if name in limits:
            yield Check(name, defects.largest_knots[part], limits[name])
    too_waney = defects.too_waney([rule.wane for rule in rules])
    yield Check("wane", defects.slices_within(too_waney), _NONE)
    if grade.wane_length is not None:
        share = defects.total_within(defects.corners_outside) / defects.trims.length
        yield Check("wane_length", 100 * share, _NONE + grade.wane_length)
    for surface, rule in enumerate(rules):
        for count in rule.counts:
            worst = defects.most_knots(surface, count)
            yield Check(
                "knot_counts", worst[None], _NONE[:1] + count.most, surface, count
            )
    if grade.pith_free:
        yield Check(
            "pith_free", defects.slices_within(defects.pith_inside[None]), _NONE[:1]
        )
    if "pith_length" in limits:
        shown = defects.total_within(defects.pith_shows)
        yield Check("pith_length", shown, limits["pith_length"])
    if "split_length" in limits:
        yield Check("split_length", defects.split_lengths, limits["split_length"])
    if grade.heartwood:
        girth = 2 * (defects.board.dx + defects.board.dz)
        area = defects.total_within(defects.heartwood_widths.sum(axis=0)[None])
        share = area / (girth * defects.trims.length)
        yield Check("heartwood", 100 * share, _NONE[:1] + grade.heartwood)


def passing_trims(defects: BoardDefects, grade: Grade) -> np.ndarray:
    """Shape (trims,): whether every rule of a grade holds."""
    passing = np.ones(len(defects.trims.start), bool)
    for check in checks(defects, grade):
        if not clear_over(passing, *check.as_maximum):
            break
    return passing


def missing_data_notes(log: Log, setup: Setup) -> tuple[str, ...]:
    """Say which rules of a setup the log has no data for, and what follows."""
    used = {product.grade for product in setup.products}
    grades = {name: grade for name, grade in setup.grades.items() if name in used}
    needs = (
        ("knots", "knot", "holds", [n for n, g in grades.items() if g.has_knot_rules]),
        (
            "heartwood",
            "heartwood",
            "fails",
            [n for n, g in grades.items() if g.heartwood],
        ),
        (
            "splits",
            "split",
            "holds",
            [n for n, g in grades.items() if g.split_length is not None],
        ),
    )
    return tuple(
        f"The log has no {noun} data, so every {noun} rule {outcome} "
        f"({grades_text(names)})."
        for field, noun, outcome, names in needs
        if names and getattr(log, field) is None
    )
