"""Small random maps, and their best pattern by listing every possibility.

It shares no code with the searches. Lengths are in tenths of a mm.
"""

from dataclasses import replace
from functools import cache
from itertools import chain, pairwise, product

import numpy as np

from flo_core.grading.checkers.layout_rules import layout_faults
from flo_core.maps.interface import Lattice, ViewMaps
from flo_core.model.line import Line
from flo_core.model.pattern import Board

NOTHING = -np.inf


def t(millimetres):
    return round(millimetres * 10)


class RandomMaps:
    """Boards that fit a square have a random value, or with some chance none."""

    is_expected, is_estimate, follows_curves, notes = False, False, False, ()

    def __init__(self, setup, seed, half=7, density=0.5):
        self.lattice, self.sections = Lattice(1.0, half), setup.sections
        self._seed, self._density = seed, density

    def at(self, view):
        rng = np.random.default_rng([self._seed, round(view.slope[1] * 1e4) + 1000])
        sizes = [(s.width, s.thickness) for s in self.sections]
        sizes += [(s.thickness, s.width) for s in self.sections if s.role == "side"]
        size = self.lattice.size
        maps = np.zeros((len(sizes), size, size), np.float32)
        for values, (dx, dz) in zip(maps, sizes, strict=True):
            inner = values[1 : size - 1 - int(dx), 1 : size - 1 - int(dz)]
            is_valid = rng.uniform(size=inner.shape) < self._density
            inner[:] = is_valid * rng.uniform(1, 3, inner.shape) * dx * dz
        count = len(self.sections)
        return ViewMaps(view, self.lattice, self.sections, maps[:count], maps[count:])


class Enumeration:
    """`by_skew` holds the maps for each skew of vertical cuts, with 0 first."""

    def __init__(self, by_skew, line):
        self.by_skew, self.maps, self.line = by_skew, by_skew[0], line
        self.edge = t(self.maps.lattice.half)
        self.mains = [s for s in self.maps.sections if s.role == "main"]
        self.sides = [s for s in self.maps.sections if s.role == "side"]
        for name in ("side_board", "rows", "side", "stacks"):
            setattr(self, name, cache(getattr(self, name)))

    def side_board(self, section, skew, along, across):
        """Skew None is a horizontal cut."""
        _, thickness, width = section
        if skew is None:
            return self.maps.value(
                Board("top", 0, along / 10, across / 10, width, thickness)
            )
        board = Board("left", 0, across / 10, along / 10, thickness, width)
        return self.by_skew[skew].value(board)

    def rows(self, thickness, skew, across, lo, hi):
        """(value, from, to) of every row of boards in a side cut."""
        most = self.line.boards_per_side_cut
        kerf = t(self.line.kerf_between_side_boards)
        sections = [s for s in self.sides if t(s.thickness) == thickness]
        step = np.gcd.reduce([10] + [t(s.width) + kerf for s in self.sides if most > 1])
        found = []
        for start, count in product(range(lo, hi, step), range(1, most + 1)):
            for row in product(sections, repeat=count):
                at, values = start, []
                for section in row:
                    values.append(self.side_board(section, skew, at, across))
                    at += t(section.width) + kerf
                if min(values) > 0 and at - kerf <= hi:
                    found.append((sum(values), start, at - kerf))
        return found

    def side(self, skews, face, outward, lo, hi, depth=0):
        """By thicknesses, the best value of the cuts beyond a face."""
        line, vertical = self.line, skews != (None,)
        least, most = line.vertical_cuts if vertical else line.horizontal_cuts
        best = {(): 0.0} if depth >= least else {}
        thicknesses = {t(s.thickness) for s in self.sides} if depth < most else ()
        for thickness, skew in product(thicknesses, skews):
            outer = face + outward * (t(line.kerf_inside(vertical, depth)) + thickness)
            lower = outer - thickness if outward > 0 else outer
            for value, start, end in self.rows(thickness, skew, lower, lo, hi):
                within = (
                    ((skew,), start, end) if line.nested_side_cuts else (skews, lo, hi)
                )
                beyond = self.side(within[0], outer, outward, *within[1:], depth + 1)
                for rest, more in beyond.items():
                    if not (line.thinner_outwards and rest and rest[0] > thickness):
                        key = (thickness, *rest)
                        best[key] = max(best.get(key, 0), value + more)
        return best

    def both_sides(self, skews, faces, lo, hi):
        low, high = (
            self.side(skews, f, o, lo, hi) for f, o in zip(faces, (-1, 1), strict=True)
        )
        if self.line.symmetric_side_cuts:
            return max(
                (low[key] + high[key] for key in low if key in high), default=NOTHING
            )
        return max(low.values(), default=NOTHING) + max(high.values(), default=NOTHING)

    def stacks(self, x, width):
        """By (bottom, top, obeys the centre rule): the best stack of a main cut."""
        line, kerf, best = self.line, t(self.line.kerf_between_main_boards), {}
        centre_line = Line(
            line.kerf_between_main_boards,
            centre_cut=line.centre_cut,
            core_sizes=line.core_sizes,
        )

        def grow(boards, value, z):
            if any(t(b.dx) == width for b in boards):
                key = (t(boards[0].z), z - kerf, not layout_faults(boards, centre_line))
                best[key] = max(best.get(key, 0), value)
            if len(boards) == line.boards_per_main_cut:
                return
            for _, thickness, own in self.mains:
                if t(own) == width or line.narrow_main_boards:
                    for left in range(x, x + width - t(own) + 1, 10):
                        board = Board("main", 0, left / 10, z / 10, own, thickness)
                        if worth := self.maps.value(board):
                            grow(
                                [*boards, board], value + worth, z + t(thickness) + kerf
                            )

        step = np.gcd.reduce([10] + [t(s.thickness) + kerf for s in self.mains])
        for start in range(-self.edge, self.edge, step):
            grow([], 0.0, start)
        return best

    def best(self):
        line, best = self.line, 0.0
        widths, kerf = {t(s.width) for s in self.mains}, t(line.kerf_between_main_cuts)
        counts = range(line.main_cuts[0], line.main_cuts[1] + 1)
        sequences = [s for count in counts for s in product(widths, repeat=count)]
        for sequence, x in product(sequences, range(-self.edge, self.edge, 10)):
            lefts = x + np.cumsum([0, *(width + kerf for width in sequence)])
            cuts = [(int(a), int(b) - kerf) for a, b in pairwise(lefts)]
            least, most = map(t, line.cant_height or (0, 99))
            if cuts[-1][1] > self.edge or not least <= cuts[-1][1] - x <= most:
                continue
            skews, faces = tuple(self.by_skew), (x, cuts[-1][1])
            vertical = self.both_sides(skews, faces, -self.edge, self.edge)
            is_in_kerf = line.centre_cut and any(
                a[1] <= 0 <= b[0] for a, b in pairwise(cuts)
            )
            blocks = {(np.inf, -np.inf, is_in_kerf): 0.0}
            for left, right in cuts:
                grown = {}
                for (lo, hi, ok), value in blocks.items():
                    for (bottom, top, obeys), more in self.stacks(
                        left, right - left
                    ).items():
                        key = (min(lo, bottom), max(hi, top), ok or obeys)
                        grown[key] = max(grown.get(key, 0), value + more)
                blocks = grown
            for (bottom, top, ok), value in blocks.items():
                if ok:
                    horizontal = self.both_sides((None,), (bottom, top), *faces)
                    best = max(best, value + vertical + horizontal)
        return best


class MirroredEnumeration(Enumeration):
    """Lists every stack and row, and keeps those that are their own mirror image.

    The block's middle lies on a half cell, with its lower-left corner nearest a cell.
    Lengths are in mm.
    """

    def __init__(self, by_skew, line):
        super().__init__(by_skew, line)
        for name in ("mirrored_stacks", "centred_sides"):
            setattr(self, name, cache(getattr(self, name)))

    def worth(self, boards):
        total = 0.0
        for board in boards:
            if not (value := self.maps.value(board)):
                return NOTHING
            total += value
        return total

    def mirrored_stacks(self, left, twin, width, middle):
        """By (height, obeys the centre rule): the best stack, with its twin."""
        line, kerf, best = self.line, self.line.kerf_between_main_boards, {}
        placings = [
            (thickness, own, inset)
            for _, thickness, own in self.mains
            if own == width or (own < width and line.narrow_main_boards)
            for inset in (
                [(width - own) / 2] if left == twin else range(int(width - own) + 1)
            )
        ]
        rule = Line(kerf, centre_cut=line.centre_cut, core_sizes=line.core_sizes)
        has_rule = line.centre_cut or line.core_sizes

        def grow(cuts, value, height, count):
            """Add `count` boards alike: one across the middle, or one on each side."""
            if len(cuts[0]) + count > (line.boards_per_main_cut or 99):
                return
            for thickness, own, inset in placings:
                taller = round(height + count * (thickness + kerf), 1)
                bottoms = (middle - taller / 2, middle + taller / 2 - thickness)[:count]
                lefts = (left + inset, twin + width - inset - own)[: 1 + (left != twin)]
                added = [
                    [Board("main", 0, x, z, own, thickness) for z in bottoms]
                    for x in lefts
                ]
                if (total := value + self.worth(chain(*added))) == NOTHING:
                    continue
                grown = [[*cuts[0], *added[0]], [*cuts[1], *added[-1]]]
                if any(board.dx == width for board in grown[0]):
                    obeys = not has_rule or any(
                        not layout_faults(c, rule) for c in grown
                    )
                    best[taller, obeys] = max(best.get((taller, obeys), 0), total)
                grow(grown, total, taller, 2)

        for count in (1, 2):
            grow([[], []], 0.0, -kerf, count)
        return best

    def centred_sides(self, vertical, along, low, high, room, depth=0, thickest=99):
        """The best equal cuts beyond two faces, with their boards about `along`."""
        line, kerf = self.line, self.line.kerf_between_side_boards
        least, most = line.vertical_cuts if vertical else line.horizontal_cuts
        best, gap = (
            0.0 if depth >= least else NOTHING,
            line.kerf_inside(vertical, depth),
        )
        counts = range(1, line.boards_per_side_cut + 1) if depth < most else ()
        for row in (row for n in counts for row in product(self.sides, repeat=n)):
            (thickness, *others), span = {s[1] for s in row}, -kerf
            span += sum(section.width + kerf for section in row)
            if others or row != row[::-1] or span > room + 1e-9 or thickness > thickest:
                continue
            boards, at = [], along - span / 2
            for section in row:
                for across in (low - gap - thickness, high + gap):
                    upright = Board("left", 0, across, at, thickness, section.width)
                    flat = Board("top", 0, at, across, section.width, thickness)
                    boards.append(upright if vertical else flat)
                at += section.width + kerf
            if (value := self.worth(boards)) > NOTHING:
                value += self.centred_sides(
                    vertical,
                    along,
                    low - gap - thickness,
                    high + gap + thickness,
                    span if line.nested_side_cuts else room,
                    depth + 1,
                    thickness if line.thinner_outwards else thickest,
                )
                best = max(best, value)
        return best

    def all_sides(self, x0, x1, z0, z1):
        if not self.line.edger:
            upright = self.centred_sides(True, (z0 + z1) / 2, x0, x1, 99)
            return upright + self.centred_sides(False, (x0 + x1) / 2, z0, z1, x1 - x0)
        x0, x1, z0, z1 = (int(np.floor(10 * at + 1e-6)) for at in (x0, x1, z0, z1))
        upright = self.both_sides(tuple(self.by_skew), (x0, x1), -self.edge, self.edge)
        return upright + self.both_sides((None,), (z0, z1), x0, x1)

    def best(self):
        line, best, edge = self.line, 0.0, self.edge // 10
        if line.edger:  # It sees each flitch alone, so no profile binds it.
            self.line = replace(line, symmetric_side_cuts=True, nested_side_cuts=False)
        widths, kerf = {s.width for s in self.mains}, line.kerf_between_main_cuts
        counts = range(line.main_cuts[0], line.main_cuts[1] + 1)
        sequences = [
            s for n in counts for s in product(widths, repeat=n) if s == s[::-1]
        ]
        least, most = line.cant_height or (0, 99)
        middles = np.arange(-edge, edge, 0.5).tolist()
        for sequence, x, middle in product(sequences, range(-edge, edge), middles):
            lefts = (x + np.cumsum([0, *(width + kerf for width in sequence)])).tolist()
            right = lefts.pop() - kerf
            if right > edge or not least <= right - x <= most:
                continue
            is_in_kerf = line.centre_cut and any(a - kerf <= 0 <= a for a in lefts[1:])
            cants = [
                self.mirrored_stacks(lefts[n], lefts[-1 - n], sequence[n], middle)
                for n in range((len(sequence) + 1) // 2)
            ]
            for stacks in product(*(cant.items() for cant in cants)):
                half = max(height for (height, _), _ in stacks) / 2
                is_on_cell = (middle - half + 0.25 + 1e-9) % 1 < 0.5
                if is_on_cell and (is_in_kerf or any(ok for (_, ok), _ in stacks)):
                    sides = self.all_sides(x, right, middle - half, middle + half)
                    best = max(best, sum(value for _, value in stacks) + sides)
        return best
