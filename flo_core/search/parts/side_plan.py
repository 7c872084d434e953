"""The orders in which a line may take side cuts off one side of the main block.

Lengths are in tenths of a mm. `outward` is -1 for the left or the bottom, and 1 for the
right or the top.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

import numpy as np

from flo_core.model.line import Line
from flo_core.search.parts.grid import Grid
from flo_core.support.checks import tenths
from flo_core.support.errors import InputError

_MAX_PROFILES = 500

# The thicknesses that a side must have, from the inside out. None leaves them free.
Profile = tuple[int, ...] | None


class SideProgress(NamedTuple):
    """How far a side has come: its cuts, their depth, and the thickest next cut."""

    cuts: int = 0
    depth: int = 0
    thickest: int = 10**9

    def lower_surface(self, face: int, outward: int, thickness: int) -> int:
        """Where the cut that led to this stage lies, beyond a face of the block."""
        return face + (self.depth - thickness if outward > 0 else -self.depth)


class Graph(NamedTuple):
    """Stages, the first being no cut, and the cuts between them, outermost first."""

    may_end: np.ndarray  # (stages,): bool
    cuts: np.ndarray  # (cuts, 4): inner stage, outer stage, thickness' index, offset


class SidePlan:
    """The cuts that may follow each other, for either vertical or horizontal cuts.

    Attributes
    ----------
    profiles
        Opposite sides must use the same one. There is only None, unless the line asks
        for symmetry.
    """

    def __init__(
        self, line: Line, vertical: bool, thicknesses: Sequence[int], grid: Grid
    ) -> None:
        self._least, most = line.vertical_cuts if vertical else line.horizontal_cuts
        self._kerfs = [tenths(line.kerf_inside(vertical, cut)) for cut in range(most)]
        self._must_thin, self._room = line.thinner_outwards, grid.extent
        self.thicknesses = list(thicknesses) if most else []
        self.graph = lru_cache(None)(self._graph)
        self.profiles: list[Profile] = [None]
        if line.symmetric_side_cuts:
            self.profiles = list(
                islice(self._profiles((), SideProgress()), _MAX_PROFILES + 1)
            )
        if len(self.profiles) > _MAX_PROFILES:
            cause = f"allows over {_MAX_PROFILES} orders of side thicknesses"
            cause += "; allow fewer side cuts, or set thinner_outwards"
            raise InputError(cause, "[line]", "symmetric_side_cuts")

    def next_cuts(
        self, profile: Profile, stage: SideProgress
    ) -> Iterator[tuple[int, SideProgress]]:
        """Each thickness that may come next, and the stage beyond it."""
        if stage.cuts == len(self._kerfs):
            return
        for thickness in (
            self.thicknesses if profile is None else profile[stage.cuts :][:1]
        ):
            depth = stage.depth + self._kerfs[stage.cuts] + thickness
            if thickness <= stage.thickest and depth < self._room:
                thickest = thickness if self._must_thin else stage.thickest
                yield thickness, SideProgress(stage.cuts + 1, depth, thickest)

    def may_end(self, profile: Profile, stage: SideProgress) -> bool:
        return stage.cuts >= (self._least if profile is None else len(profile))

    def _profiles(
        self, inner: tuple[int, ...], stage: SideProgress
    ) -> Iterator[Profile]:
        if self.may_end(None, stage):
            yield inner
        for thickness, beyond in self.next_cuts(None, stage):
            yield from self._profiles((*inner, thickness), beyond)

    def _graph(self, profile: Profile, outward: int) -> Graph:
        stages, numbers, cuts = [SideProgress()], {SideProgress(): 0}, []
        for inner, stage in enumerate(stages):
            for thickness, beyond in self.next_cuts(profile, stage):
                if beyond not in numbers:
                    numbers[beyond] = len(stages)
                    stages.append(beyond)
                offset = beyond.lower_surface(0, outward, thickness)
                cuts.append(
                    (inner, numbers[beyond], self.thicknesses.index(thickness), offset)
                )
        may_end = np.array([self.may_end(profile, stage) for stage in stages])
        return Graph(may_end, np.array(cuts[::-1], np.int64).reshape(-1, 4))


@lru_cache(maxsize=16)
def side_plan(
    line: Line, vertical: bool, thicknesses: tuple[int, ...], grid: Grid
) -> SidePlan:
    """One plan, with its graphs, for all views of a search."""
    return SidePlan(line, vertical, thicknesses, grid)
