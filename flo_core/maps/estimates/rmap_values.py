"""V-Maps estimated from R-Maps, by a few look-ups for each rule (thesis 4.1).

They try five ways to share `face_wane` or `edge_wane` between two corners, and keep one
for the whole length. By the measure ``section`` a knot counts where its middle is, as
in the thesis, so one that only reaches into a surface is missed.
"""

import math
from collections.abc import Iterator
from functools import reduce
from itertools import product

import numpy as np

from flo_core.grading.surfaces import Surface, board_surfaces
from flo_core.maps.estimates.rmaps import RuleMaps
from flo_core.maps.interface import Lattice, ViewMaps
from flo_core.maps.layers import oriented_sections
from flo_core.maps.sweep.exact import fit_lattice
from flo_core.model.grade import PITH_RADIUS, Grade, SurfaceRules
from flo_core.model.log import Log
from flo_core.model.pattern import Board, View
from flo_core.model.product import Section, section_extent
from flo_core.model.rules import CountLimit
from flo_core.model.setup import Setup
from flo_core.support.lazy import lazy
from flo_core.support.wording import grades_text

_SLACK = 0.01  # mm of length; the maps are single precision
# Ways to share a limit on summed wane between a surface's two corners.
_WANE_SHARES = (0, 0.25, 0.5, 0.75, 1)
_SEEN_RULES = {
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
    "heartwood",
    "pith_length",
    "pith_free",
}


def unseen_rules(setup: Setup) -> dict[str, list[str]]:
    """The rules of a setup that no R-Map shows, each with the grades that have it."""
    unseen: dict[str, list[str]] = {}
    for name, grade in setup.used_grades.items():
        for key in grade.rules:
            if key not in _SEEN_RULES:
                unseen.setdefault(key, []).append(name)
        if any(count.per == "metre" for count in grade.knot_counts):
            unseen.setdefault("knot_counts per metre", []).append(name)
    return unseen


def _surfaces(section: Section, upright: bool) -> tuple[Surface, ...]:
    """Those of a board with its corner at (0, 0)."""
    extent = section_extent(section, upright)
    return board_surfaces(Board("left" if upright else "main", 0, 0, 0, *extent))


def _knot_limits(rules: SurfaceRules) -> list[CountLimit]:
    """A surface's knot rules as counts: a size limit allows none above it."""
    limits = [count for count in rules.counts if not count.per_metre]
    for size, dead in ((rules.knot, False), (rules.dead_knot, True)):
        if size is not None:
            limits.append(CountLimit(0, size, False, dead))
    # No knot shows wider than the surface.
    return [limit for limit in limits if limit.above < rules.width]


class _Totals:
    """The sums of a view's heartwood and pith over all cells up to each."""

    def __init__(self, maps: RuleMaps) -> None:
        self._maps = maps

    @lazy
    def heartwood(self) -> np.ndarray:
        return self._maps.heartwood.cumsum(axis=0, dtype=float).cumsum(axis=1)

    @lazy
    def pith(self) -> np.ndarray:
        return self._maps.pith.cumsum(axis=0).cumsum(axis=1)


class _Boards:
    """A section at every place in a view. Each array has a cell for each corner.

    The R-Maps reach `margin` cells further than the V-Maps do.
    """

    def __init__(
        self,
        maps: RuleMaps,
        totals: _Totals,
        margin: int,
        surfaces: tuple[Surface, ...],
    ) -> None:
        self._maps, self._totals, self._margin = maps, totals, margin
        self._surfaces, self._pitch = surfaces, maps.lattice.pitch
        self._extent = (surfaces[0].width, surfaces[2].width)
        size = maps.lattice.size - 2 * margin
        self.shape = [max(size - math.floor(e / self._pitch), 0) for e in self._extent]

    def _read(self, values: np.ndarray, x: float, z: float) -> np.ndarray:
        """A map at (x, z) mm from each corner, interpolated (definition 4.1.1)."""
        for offset, count in zip((x, z), self.shape, strict=True):
            start, share = divmod(round(offset / self._pitch, 9) + self._margin, 1)
            rows = values[int(start) : int(start) + count + 1]
            between = rows[:count]
            if share:
                between = between + (rows[1:] - between) * share
            values = between.T  # The next pass reads along the other axis.
        return values

    def _within(
        self, totals: np.ndarray, lo: tuple[float, float], hi: tuple[float, float]
    ) -> np.ndarray:
        """A map's sum over a rectangle. A total includes its own cell's far half."""
        (x0, z0), (x1, z1) = np.subtract((lo, hi), self._pitch / 2)
        right = self._read(totals, x1, z1) - self._read(totals, x1, z0)
        return right - self._read(totals, x0, z1) + self._read(totals, x0, z0)

    def _near(self, totals: np.ndarray, surface: Surface, reach: float) -> np.ndarray:
        """A map's sum over all that is within `reach` mm of a surface."""
        lo = surface._replace(plane=surface.plane - reach).point(0)
        hi = surface._replace(plane=surface.plane + reach).point(surface.width)
        return self._within(totals, lo, hi)

    def _least_wood(self, insets: list[float]) -> np.ndarray:
        """The least wood at the points that far from the ends of each surface."""
        points = {
            surface.point(across)
            for surface, inset in zip(self._surfaces, insets, strict=True)
            for across in (inset, surface.width - inset)
        }
        return reduce(np.minimum, (self._read(self._maps.wood, *p) for p in points))

    def _wood_for_sum(self, surface: Surface, rules: SurfaceRules) -> np.ndarray:
        """The most wood under any one way to share a surface's wane between corners."""
        assert rules.wane_sum is not None
        lengths = []
        for share in _WANE_SHARES:
            near = min(share * rules.wane_sum, rules.wane)
            far = min((1 - share) * rules.wane_sum, rules.wane)
            at_near = self._read(self._maps.wood, *surface.point(near))
            at_far = self._read(self._maps.wood, *surface.point(surface.width - far))
            lengths.append(np.minimum(at_near, at_far))
        return reduce(np.maximum, lengths)

    def _checks(self, grade: Grade, log_length: float) -> Iterator[np.ndarray]:
        """Where each rule holds, of those that do not depend on a product's length."""
        for surface in self._surfaces:
            rules = grade.on_surface(surface.kind, surface.width)
            start, end = surface.point(0), surface.point(surface.width)
            for limit in _knot_limits(rules):  # (4.14) to (4.17)
                counts = self._maps.knots(
                    surface.axis, limit.above, limit.dead, rules.knot_measure
                )
                reached = self._read(counts.reached, *end)
                passed = self._read(counts.passed, *start)
                yield reached - passed < limit.most + 0.5
            if rules.pith_length is not None:
                shown = self._near(self._totals.pith, surface, PITH_RADIUS)
                yield shown <= rules.pith_length + _SLACK
        if grade.pith_free:
            yield self._within(self._totals.pith, (0, 0), self._extent) <= _SLACK
        if grade.heartwood:
            totals, reach = self._totals.heartwood, self._pitch / 2
            area = sum(self._near(totals, s, reach) for s in self._surfaces)
            mean_length = np.asarray(area) * self._pitch / (2 * sum(self._extent))
            yield mean_length >= grade.heartwood / 100 * log_length - _SLACK

    def longest(self, grade: Grade, log_length: float) -> np.ndarray:
        """The longest product of a grade that each board seems to give, in mm."""
        by_surface = [grade.on_surface(s.kind, s.width) for s in self._surfaces]
        insets = [rules.wane for rules in by_surface]
        longest = self._least_wood(insets) + _SLACK  # (4.6) to (4.9)
        for surface, rules in zip(self._surfaces, by_surface, strict=True):
            if rules.wane_sum is not None:
                wood = self._wood_for_sum(surface, rules) + _SLACK
                longest = np.minimum(longest, wood)
        if grade.wane_length is not None and grade.wane_length < 100:
            corners = self._least_wood([0.0] * 4) + _SLACK  # (4.10) to (4.13)
            longest = np.minimum(longest, corners / (1 - grade.wane_length / 100))
        for holds in self._checks(grade, log_length):
            longest *= holds
        return longest


class RuleValueMaps:
    """Nominal V-Maps as R-Maps estimate them. See `ValueMaps`."""

    is_expected = False
    is_estimate = True
    follows_curves = False

    def __init__(self, log: Log, setup: Setup) -> None:
        self.lattice, self.sections = fit_lattice(log, setup), setup.sections
        self._log, self._setup = log, setup
        self._margin = math.ceil(PITH_RADIUS / self.lattice.pitch) + 2
        self.notes: tuple[str, ...] = (
            "The pattern was chosen by R-Maps, which judge defects over the log's whole"
            " length. The values shown are from virtual boards.",
            *(
                f"R-Maps cannot see {rule} ({grades_text(names)}); only the best"
                " candidates were checked for it."
                for rule, names in unseen_rules(setup).items()
            ),
        )

    def at(self, view: View) -> ViewMaps:
        """The maps of a view."""
        setup, size = self._setup, self.lattice.size
        wider = Lattice(self.lattice.pitch, self.lattice.half + self._margin)
        rmaps = RuleMaps(self._log, view, wider)
        totals = _Totals(rmaps)
        oriented = oriented_sections(setup)
        maps = np.zeros((len(oriented), size, size), np.float32)
        for values, (section, upright) in zip(maps, oriented, strict=True):
            boards = _Boards(rmaps, totals, self._margin, _surfaces(section, upright))
            cells = values[: boards.shape[0], : boards.shape[1]]
            longest: dict[str, np.ndarray] = {}
            for offer in setup.offers[section]:
                name = offer.product.grade
                if name not in longest:
                    longest[name] = boards.longest(setup.grades[name], self._log.length)
                earned = (longest[name] >= offer.length) * np.float32(offer.gain)
                np.maximum(cells, earned, out=cells)
        flat, upright_maps = np.split(maps, [len(self.sections)])
        return ViewMaps(view, self.lattice, self.sections, flat, upright_maps)

    def named(self, view: View) -> dict[str, np.ndarray]:
        """R-Maps to show: wood, pith, heartwood, and the knots that the rules count."""
        maps, setup = RuleMaps(self._log, view, self.lattice), self._setup
        named = {"Length of wood, mm": maps.wood, "Length of pith, mm": maps.pith}
        if self._log.heartwood is not None:
            named["Length of heartwood, mm"] = maps.heartwood
        read = set()
        for section, upright in oriented_sections(setup):
            grades = {setup.grades[p.grade] for p in setup.products_by_section[section]}
            for grade, surface in product(grades, _surfaces(section, upright)):
                rules = grade.on_surface(surface.kind, surface.width)
                for limit in _knot_limits(rules):
                    read.add(
                        (limit.dead, limit.above, surface.axis, rules.knot_measure)
                    )
        for dead, above, axis, measure in sorted(read):
            title = f"{'Dead knots' if dead else 'Knots'} over {above:g} mm"
            title += "" if measure == "section" else f" ({measure})"
            direction = "upwards" if axis else "from the left"
            counts = maps.knots(axis, above, dead, measure)
            named[f"{title}, counted {direction}"] = counts.reached
        return named
