"""The MILP of thesis 7.2, with lengths in mm.

It departs from the thesis in three ways, which keep it small and need no big M:

- A side cut has one count per product and one binary per thickness, instead of a
  binary per product and slot (7.8).
- An absent cut has no thickness, kerf or length, so it meets its constraints by
  lying on the face of the cut inside it.
- A cut is held in the circle by its corner furthest from the centre, so a quarter
  of the polygon of (7.20) and (7.21) serves for all four corners.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from flo_core.icpp.layout import SIDES, Layout, Row
from flo_core.icpp.milp.linear_model import Expression, LinearModel, total
from flo_core.icpp.problem import CircleProblem, Item, SideLimit
from flo_core.model.pattern import CUTS, Cut

POLYGON_GAP = 0.1  # mm: how far the polygon's corners lie outside its circle


def _tangents(radius: float) -> list[float]:
    """The angles in a quadrant at which the polygon touches the circle (7.19)."""
    step = 2 * math.acos(radius / (radius + POLYGON_GAP))
    count = math.ceil(math.pi / 2 / step)
    return [(index + 0.5) * math.pi / 2 / count for index in range(count)]


def _size(item: Item) -> str:
    return f"{item.thickness / 10:g}x{item.width / 10:g}"


class IcppModel:
    """The model of a problem, in the polygon round a circle `shrink` mm smaller."""

    def __init__(self, problem: CircleProblem, shrink: float = 0) -> None:
        self.model = model = LinearModel()
        self._problem = problem
        self._radius = problem.diameter / 20 - shrink
        # By cut: the number of boards of each item, and each binary's own items.
        self._counts: dict[tuple[Cut, int], dict[Item, Expression]] = {}
        self._binaries: dict[tuple[Cut, int], list[tuple[Expression, list[Item]]]] = {}

        left, right, bottom, top = (self._position(f"block_{side}") for side in SIDES)
        self._add_main_cuts(left, right, bottom, top)
        self._add_side("left", -1 * left, problem.vertical)
        self._add_side("right", right, problem.vertical)
        self._add_side("bottom", -1 * bottom, problem.horizontal, (left, right))
        self._add_side("top", top, problem.horizontal, (left, right))
        model.objective = total(self._value(cut) for cut in CUTS)  # (7.22), (7.28)

        # Neither is needed, but they tighten the bound and halve the search.
        areas = (
            problem.footprint(item) / problem.area * count
            for counts in self._counts.values()
            for item, count in counts.items()
        )
        model.at_most("area", total(areas), 1)
        model.at_least("mirror_z", self._value("top") - self._value("bottom"))

    def _position(self, name: str) -> Expression:
        return self.model.variable(name, -self._radius, self._radius)

    def _value(self, cut: Cut) -> Expression:
        cuts = (counts for key, counts in self._counts.items() if key[0] == cut)
        return total(item.value * n for counts in cuts for item, n in counts.items())

    def _add_choice(
        self, key: tuple[Cut, int], groups: dict[str, tuple[list[Item], int]]
    ) -> Expression:
        """Let a cut hold boards of one group, each with its most boards (7.11, 7.25).

        Returns 1 if the cut is present, else 0.
        """
        model = self.model
        name = f"{key[0]}{key[1]}"
        counts = self._counts.setdefault(key, {})
        binaries = []
        for label, (items, most) in groups.items():
            used = model.variable(f"{name}_uses_{label}", 0, 1, integer=True)
            for item in items:
                count_name = f"{name}_n_{_size(item)}"
                counts[item] = model.variable(count_name, 0, most, integer=True)
            boards = total(counts[item] for item in items)
            model.at_most(f"{name}_most_{label}", boards - most * used)
            model.at_least(f"{name}_least_{label}", boards - used)
            binaries.append((used, items))
        self._binaries[key] = binaries
        return total(used for used, _ in binaries)

    def _add_circle(
        self, name: str, xs: Sequence[Expression], zs: Sequence[Expression]
    ) -> None:
        """Keep in the polygon the corner as far out as all of `xs` and `zs`."""
        model = self.model
        corner = []
        for axis, distances in (("x", xs), ("z", zs)):
            corner.append(model.variable(f"{name}_reach_{axis}", 0, self._radius))
            for number, distance in enumerate(distances):
                model.at_least(f"{name}_{axis}{number}", corner[-1] - distance)
        for number, angle in enumerate(_tangents(self._radius)):
            along_normal = math.cos(angle) * corner[0] + math.sin(angle) * corner[1]
            model.at_most(f"{name}_circle{number}", along_normal, self._radius)

    def _add_main_cuts(
        self, left: Expression, right: Expression, bottom: Expression, top: Expression
    ) -> None:
        """Thesis 7.2.3, joined as in (7.37), (7.40) and (7.41)."""
        model = self.model
        problem = self._problem
        groups = {_size(i): ([i], problem.most_in_block(i)) for i in problem.mains}
        kerf = problem.main_board_kerf / 10
        face = left
        widths = []
        for index in range(problem.main_cuts[1]):
            key: tuple[Cut, int] = ("main", index)
            name = f"main{index}"
            present = self._add_choice(key, groups)
            add = model.equal if index < problem.main_cuts[0] else model.at_most
            add(f"{name}_one_size", present, 1)
            widths.append(total(i[0].width / 10 * b for b, i in self._binaries[key]))
            layers = (
                (i.thickness / 10 + kerf) * n for i, n in self._counts[key].items()
            )
            x0 = face + (problem.main_cut_kerf / 10 if index else 0) * present
            x1, z0, z1 = (
                self._position(f"{name}_{end}") for end in ("x_to", "z_from", "z_to")
            )
            model.equal(f"{name}_width", x1 - x0 - widths[-1])
            model.equal(f"{name}_height", z1 - z0 - total(layers) + kerf * present)
            model.at_least(f"{name}_above_bottom", z0 - bottom)
            model.at_most(f"{name}_below_top", z1 - top)
            self._add_circle(name, (-1 * x0, x1), (-1 * z0, z1))
            face = x1
        model.equal("block_width", right - face)
        if len(widths) == 2:
            model.at_least("mirror_x", widths[0] - widths[1])

    def _add_side(
        self,
        side: Cut,
        face: Expression,
        limits: Sequence[SideLimit],
        span: tuple[Expression, Expression] | None = None,
    ) -> None:
        """Thesis 7.2.2 and 7.2.4. Horizontal cuts lie within the block's `span`."""
        model = self.model
        problem = self._problem
        by_thickness: dict[str, list[Item]] = {}
        for item in problem.sides:
            by_thickness.setdefault(f"{item.thickness / 10:g}", []).append(item)
        kerf = problem.side_board_kerf / 10
        inside = None
        for depth, limit in enumerate(limits):
            key = (side, depth)
            name = f"{side}{depth}"
            groups = {t: (items, limit.boards) for t, items in by_thickness.items()}
            present = self._add_choice(key, groups)
            if inside is None:
                add = model.equal if problem.compulsory_side_cuts else model.at_most
                add(f"{name}_one_thickness", present, 1)  # (7.16)
            else:
                model.at_most(f"{name}_follows", present - inside)
            thickness = total(i[0].thickness / 10 * b for b, i in self._binaries[key])
            boards = ((i.width / 10 + kerf) * n for i, n in self._counts[key].items())
            length = total(boards) - kerf * present
            inner = face + limit.kerf / 10 * present
            outer = self._position(f"{name}_outer")
            model.equal(f"{name}_thickness", outer - inner - thickness)  # (7.10)
            if span is None:
                self._add_circle(name, (-1 * inner, outer), (0.5 * length,))
            else:
                x0 = self._position(f"{name}_x_from")
                model.at_least(f"{name}_after_left", x0 - span[0])  # (7.42), (7.43)
                model.at_most(f"{name}_before_right", x0 + length - span[1])
                self._add_circle(name, (-1 * x0, x0 + length), (outer,))
            face = outer
            inside = present

    def layout(self, values: Sequence[float]) -> Layout:
        """The layout that a solution stands for."""
        cuts: dict[str, tuple[Row, ...]] = dict.fromkeys(CUTS, ())
        for (cut, _), counts in self._counts.items():
            numbers = ((item, round(values[n.index])) for item, n in counts.items())
            if row := tuple(item for item, number in numbers for _ in range(number)):
                cuts[cut] += (row,)
        return Layout(**cuts)

    def start(self, layout: Layout) -> dict[int, float]:
        """The integer variables of a layout, mirrored as the model requires."""
        if layout.main[0][0].width < layout.main[-1][0].width:
            mirrored = {"left": layout.right, "right": layout.left}
            layout = replace(layout, main=layout.main[::-1], **mirrored)
        if Layout(layout.top).value < Layout(layout.bottom).value:
            layout = replace(layout, top=layout.bottom, bottom=layout.top)
        values: dict[int, float] = {}
        for (cut, index), counts in self._counts.items():
            rows = getattr(layout, cut)
            row = rows[index] if index < len(rows) else ()
            values |= {n.index: float(row.count(item)) for item, n in counts.items()}
            for used, items in self._binaries[cut, index]:
                values[used.index] = float(any(item in row for item in items))
        return values
