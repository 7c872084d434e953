"""The limits on ideal patterns: the ``[icpp]`` table of a setup."""

from dataclasses import dataclass, replace
from typing import Annotated

from flo_core.model.line import Line
from flo_core.support.errors import InputError
from flo_core.support.keys import Key, check_declared

_MAX_SIDE_CUTS = 6


@dataclass(frozen=True)
class IcppLimits:
    """Limits on an ideal pattern. The defaults are thesis (7.1) and (7.29)-(7.32).

    They stand in for the line's counts of cuts and of boards per side cut.
    """

    # fmt: off
    main_cuts: Annotated[tuple[int, int], Key(
        "Blocks", "count range",
        "The least and the most main cuts, each a stack of boards of one size.",
        least=1, most=2, is_advanced=True,
    )] = (1, 2)
    boards_per_block: Annotated[int, Key(
        "Boards per block", "count",
        "The most boards in one main cut.",
        least=1, most=100, is_advanced=True,
    )] = 20
    boards_per_vertical_cut: Annotated[tuple[int, ...], Key(
        "Boards per vertical cut", "counts",
        "The most boards in each vertical cut of a side, from the block outwards."
        " A side has at most as many cuts as there are numbers.",
        least=1, most=6, unset="no cut", is_advanced=True,
    )] = (3, 2, 1)
    boards_per_horizontal_cut: Annotated[tuple[int, ...], Key(
        "Boards per horizontal cut", "counts",
        "The most boards in each horizontal cut, from the block outwards.",
        least=1, most=6, unset="no cut", is_advanced=True,
    )] = (2, 1)
    compulsory_side_cuts: Annotated[bool, Key(
        "Side cuts are compulsory", "flag",
        "Each side that may have a cut must have one.",
        is_advanced=True,
    )] = False
    # fmt: on

    def __post_init__(self) -> None:
        check_declared(self)
        for key in ("boards_per_vertical_cut", "boards_per_horizontal_cut"):
            if (cuts := len(getattr(self, key))) > _MAX_SIDE_CUTS:
                cause = f"lists {cuts} cuts; the limit is {_MAX_SIDE_CUTS}"
                raise InputError(cause, key)

    def within(self, line: Line) -> "IcppLimits":
        """These limits, tightened to no more cuts and boards than a line can saw."""
        least = max(self.main_cuts[0], line.main_cuts[0])
        most = min(self.main_cuts[1], line.main_cuts[1])
        if least > most:
            cause = f"allows no count from {self.main_cuts[0]} to {self.main_cuts[1]}"
            raise InputError(f"{cause}, as ideal patterns have", "[line]", "main_cuts")

        def capped(counts: tuple[int, ...], cuts: tuple[int, int]) -> tuple[int, ...]:
            return tuple(min(n, line.boards_per_side_cut) for n in counts[: cuts[1]])

        return replace(
            self,
            main_cuts=(least, most),
            boards_per_vertical_cut=capped(
                self.boards_per_vertical_cut, line.vertical_cuts
            ),
            boards_per_horizontal_cut=capped(
                self.boards_per_horizontal_cut, line.horizontal_cuts
            ),
            compulsory_side_cuts=self.compulsory_side_cuts
            or min(line.vertical_cuts[0], line.horizontal_cuts[0]) > 0,
        )
