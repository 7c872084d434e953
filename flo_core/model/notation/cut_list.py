"""A pattern as lists of sawn sizes, and where its boards then lie."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from flo_core.model.line import Line
from flo_core.model.pattern import CUTS, Board, Cut
from flo_core.model.product import Section

SIDES: tuple[Cut, ...] = ("left", "right", "bottom", "top")
FIRST_SAW, SECOND_SAW = "first saw", "second saw"

CutKey = tuple[Cut, int]  # a side, and the index of one of its cuts


class ListedCut(NamedTuple):
    """A side cut's boards. If its width was left open, `choices` has every width."""

    sections: tuple[Section, ...]
    choices: tuple[Section, ...] = ()

    @property
    def thickness(self) -> float:
        return self.sections[0].thickness


def _length(sizes: Sequence[float], kerf: float) -> float:
    return sum(sizes) + kerf * (len(sizes) - 1)


def _starts(sizes: Sequence[float], kerf: float, middle: float) -> list[float]:
    """Where each of some sizes starts, in a row about `middle`."""
    first = middle - _length(sizes, kerf) / 2
    return [first + sum(sizes[:n]) + n * kerf for n in range(len(sizes))]


def cut_name(cut: Cut, index: int, board: int | None = None) -> str:
    """What `CutList.offsets` calls a cut, or a narrow board of a main cut."""
    name = f"{cut} {index + 1}"
    return name if board is None else f"{name} board {board + 1}"


@dataclass(frozen=True)
class CutList:
    """A pattern without positions. Each saw's pass is centred on the log's axis.

    Attributes
    ----------
    cants
        The main cuts from left to right, each with its boards from bottom to top.
    sides
        By side, its cuts from the block outwards.
    offsets
        In mm, by `FIRST_SAW`, `SECOND_SAW` or `cut_name`. Without one, left and right
        boards are centred on the axis, and all others on the block or their cant.
    is_alike
        Opposite sides are meant to be the same, also in the widths that are left open.
    """

    cants: tuple[tuple[Section, ...], ...]
    sides: Mapping[Cut, tuple[ListedCut, ...]]
    offsets: Mapping[str, float] = field(default_factory=dict)
    is_alike: bool = False

    @property
    def has_equal_sides(self) -> bool:
        sides = self.sides
        return (sides["left"], sides["bottom"]) == (sides["right"], sides["top"])

    @property
    def open_cuts(self) -> dict[CutKey, tuple[Section, ...]]:
        """By (side, index), the choices of each side cut that states no width."""
        return {
            (side, index): cut.choices
            for side in SIDES
            for index, cut in enumerate(self.sides[side])
            if cut.choices
        }

    @property
    def movable(self) -> list[str]:
        """The names that `offsets` may have."""
        names = [FIRST_SAW, SECOND_SAW]
        for index, cant in enumerate(self.cants):
            names += [cut_name("main", index)] * (len(self.cants) > 1)
            width = max(section.width for section in cant)
            narrow = (n for n, section in enumerate(cant) if section.width < width)
            names += (cut_name("main", index, n) for n in narrow)
        for side in SIDES:
            names += (cut_name(side, index) for index in range(len(self.sides[side])))
        return names

    def with_sections(self, chosen: Mapping[CutKey, Section]) -> "CutList":
        """A copy with one board in each of some side cuts, by (side, index)."""
        sides = {side: list(cuts) for side, cuts in self.sides.items()}
        for (side, index), section in chosen.items():
            sides[side][index] = sides[side][index]._replace(sections=(section,))
        return replace(self, sides={side: tuple(cuts) for side, cuts in sides.items()})

    def boards(self, line: Line) -> tuple[Board, ...]:
        """The boards about (0, 0), not graded yet, in the order of a result."""
        widths = [max(section.width for section in cant) for cant in self.cants]
        width = _length(widths, line.kerf_between_main_cuts)
        height = self._block_height(line)
        depth = {side: sum(self._steps(side, line)) for side in SIDES}
        x = self.offsets.get(FIRST_SAW, 0) + (depth["left"] - depth["right"]) / 2
        z = self.offsets.get(SECOND_SAW, 0) + (depth["bottom"] - depth["top"]) / 2
        boards = [
            *self._main_boards(line, widths, x, z),
            *self._side_boards(line, "left", x - width / 2, 0),
            *self._side_boards(line, "right", x + width / 2, 0),
            *self._side_boards(line, "bottom", z - height / 2, x),
            *self._side_boards(line, "top", z + height / 2, x),
        ]
        boards.sort(key=lambda board: CUTS.index(board.cut))
        # Adding 0.0 turns -0.0 into 0.0.
        return tuple(
            replace(b, x=round(b.x, 6) + 0.0, z=round(b.z, 6) + 0.0) for b in boards
        )

    def _block_height(self, line: Line) -> float:
        """The offsets of cants count from the block's middle."""
        return max(
            _length([s.thickness for s in cant], line.kerf_between_main_boards)
            + 2 * abs(self.offsets.get(cut_name("main", index), 0))
            for index, cant in enumerate(self.cants)
        )

    def _steps(self, side: Cut, line: Line) -> list[float]:
        """How much further out each cut of a side reaches, with its inner kerf."""
        return [
            line.kerf_inside(side in ("left", "right"), index) + cut.thickness
            for index, cut in enumerate(self.sides[side])
        ]

    def _main_boards(
        self, line: Line, widths: Sequence[float], x: float, z: float
    ) -> Iterator[Board]:
        for index, left in enumerate(_starts(widths, line.kerf_between_main_cuts, x)):
            cant = self.cants[index]
            middle = z + self.offsets.get(cut_name("main", index), 0)
            thicknesses = [section.thickness for section in cant]
            bottoms = _starts(thicknesses, line.kerf_between_main_boards, middle)
            for n, (_, thickness, width) in enumerate(cant):
                inset = (widths[index] - width) / 2
                inset += self.offsets.get(cut_name("main", index, n), 0)
                yield Board("main", index, left + inset, bottoms[n], width, thickness)

    def _side_boards(
        self, line: Line, side: Cut, face: float, middle: float
    ) -> Iterator[Board]:
        steps = self._steps(side, line)
        for index, cut in enumerate(self.sides[side]):
            reach, thickness = sum(steps[: index + 1]), cut.thickness
            is_low = side in ("left", "bottom")
            across = face - reach if is_low else face + reach - thickness
            widths = [section.width for section in cut.sections]
            own_middle = middle + self.offsets.get(cut_name(side, index), 0)
            starts = _starts(widths, line.kerf_between_side_boards, own_middle)
            for along, width in zip(starts, widths, strict=True):
                if side in ("left", "right"):
                    yield Board(side, index, across, along, thickness, width)
                else:
                    yield Board(side, index, along, across, width, thickness)
