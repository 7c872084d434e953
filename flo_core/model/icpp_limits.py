"""The limits on ideal patterns: the ``[icpp]`` table of a setup."""

from dataclasses import dataclass, replace

from flo_core.model.line import Line
from flo_core.support.checks import (
    check_count,
    check_count_range,
    check_flag,
    check_list,
)
from flo_core.support.errors import InputError

_MAX_SIDE_CUTS = 6
_MAX_BOARDS_PER_SIDE_CUT = 6


@dataclass(frozen=True)
class IcppLimits:
    """Limits on an ideal pattern. The defaults are thesis (7.1) and (7.29)-(7.32).

    They stand in for the line's counts of cuts and of boards per side cut.

    Attributes
    ----------
    main_cuts
        (least, most). Each is a block: a stack of boards of one size.
    boards_per_vertical_cut, boards_per_horizontal_cut
        The most boards in each cut of a side, from the main cuts outwards. A side
        has at most as many cuts as there are numbers.
    compulsory_side_cuts
        Each side that may have a cut must have one, as in (7.16).
    """

    main_cuts: tuple[int, int] = (1, 2)
    boards_per_block: int = 20
    boards_per_vertical_cut: tuple[int, ...] = (3, 2, 1)
    boards_per_horizontal_cut: tuple[int, ...] = (2, 1)
    compulsory_side_cuts: bool = False

    def __post_init__(self) -> None:
        check_count_range(self.main_cuts, "main_cuts", 1, 2)
        check_count(self.boards_per_block, "boards_per_block", 1, 100)
        for key in ("boards_per_vertical_cut", "boards_per_horizontal_cut"):
            counts = getattr(self, key)
            check_list(counts, key, "[3, 2, 1]")
            if len(counts) > _MAX_SIDE_CUTS:
                cause = f"lists {len(counts)} cuts; the limit is {_MAX_SIDE_CUTS}"
                raise InputError(cause, key)
            for count in counts:
                check_count(count, key, 1, _MAX_BOARDS_PER_SIDE_CUT)
        check_flag(self.compulsory_side_cuts, "compulsory_side_cuts")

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
