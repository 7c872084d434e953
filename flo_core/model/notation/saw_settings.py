"""What each saw is set to: the sawn sizes between its blades, in order."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from flo_core.model.notation.writing import cuts_of
from flo_core.model.pattern import Board, Cut
from flo_core.support.units import Units

Slab = tuple[float, float]


class SawSetting(NamedTuple):
    """One pass. Lengths are in mm.

    Attributes
    ----------
    name, direction
        Such as ``First saw`` and ``left to right``.
    sizes, kerfs
        The sawn sizes between the blades, and the gaps between those sizes.
    middle
        Halfway between the outermost faces, in the pattern's frame: the offset from
        the log's axis, to the right or upwards.
    """

    name: str
    direction: str
    sizes: tuple[float, ...]
    kerfs: tuple[float, ...]
    middle: float

    def text(self, units: Units) -> str:
        """``26.5 | 156.6 | 26.5``."""
        return " | ".join(map(units.size.figure, self.sizes))


def _slab(boards: Sequence[Board], axis: str) -> Slab:
    low = min(getattr(b, axis) for b in boards)
    high = max(getattr(b, axis) + getattr(b, f"d{axis}") for b in boards)
    return round(low, 3), round(high, 3)


def _setting(name: str, axis: str, slabs: Sequence[Slab]) -> SawSetting:
    slabs = sorted(slabs)
    return SawSetting(
        name,
        "left to right" if axis == "x" else "bottom to top",
        tuple(round(high - low, 2) for low, high in slabs),
        tuple(round(after[0] - before[1], 2) for before, after in pairwise(slabs)),
        round((slabs[0][0] + slabs[-1][1]) / 2, 2) + 0.0,
    )


def saw_settings(boards: Sequence[Board]) -> list[SawSetting]:
    """The passes that cut a pattern's thicknesses, without the edger's.

    One cant takes two passes. Several stay together through both, since the bottom
    and top boards may span them, and are then split, and resawn if they differ.
    """
    cants = cuts_of(boards, "main")
    if not cants:
        return []

    def slabs(axis: str, *sides: Cut) -> list[Slab]:
        return [_slab(cut, axis) for side in sides for cut in cuts_of(boards, side)]

    block = [board for cant in cants for board in cant]
    stacks = [[_slab([board], "z") for board in cant] for cant in cants]
    are_alike = all(stack == stacks[0] for stack in stacks)
    middle = stacks[0] if are_alike else [_slab(block, "z")]
    settings = [
        _setting("First saw", "x", [_slab(block, "x"), *slabs("x", "left", "right")]),
        _setting("Second saw", "z", [*middle, *slabs("z", "bottom", "top")]),
    ]
    if len(cants) > 1:
        settings.append(_setting("Split the block", "x", slabs("x", "main")))
    if not are_alike:
        settings += (
            _setting(f"Resaw cant {number}", "z", stack)
            for number, stack in enumerate(stacks, 1)
        )
    return settings
