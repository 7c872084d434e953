"""Side cuts of one board each, every board within the one inside it (thesis 3.1.4)."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from flo_core.model.line import Line
from flo_core.search.parts.row_kernels import (
    best_from_middle,
    best_single_boards,
    raise_to_window,
)
from flo_core.search.parts.side_cuts import SideCut, SideCuts
from flo_core.search.parts.side_plan import Profile, SidePlan, SideProgress
from flo_core.search.parts.side_rows import SideBoard, SideRows, Span, middle_best


class _Tower(NamedTuple):
    """A section as the next board. Arrays have shape (along, faces); 0 is no board."""

    thickness: int
    width: int
    beyond: SideProgress
    own: np.ndarray
    total: np.ndarray  # with the best of all that can lie outside it


class _Towers:
    """The towers on one side of a set of faces, at one skew."""

    def __init__(
        self,
        rows: SideRows,
        plan: SidePlan,
        faces: range,
        outward: int,
        profile: Profile,
    ) -> None:
        self._rows, self._plan, self._profile = rows, plan, profile
        self._faces, self._outward = np.array(faces), outward
        self._known: dict[SideProgress, dict[int, np.ndarray]] = {}

    def each(self, stage: SideProgress) -> Iterator[_Tower]:
        grid = self._rows.grid
        for thickness, beyond in self._plan.next_cuts(self._profile, stage):
            cells = grid.cell(
                self._faces + beyond.lower_surface(0, self._outward, thickness)
            )
            maps, widths = self._rows.by_thickness[thickness]
            for values, width in zip(maps, widths.tolist(), strict=True):
                own = values.take(cells, axis=1)
                outside = np.zeros_like(own)
                for outer_width, total in self.by_width(beyond).items():
                    if outer_width <= width:
                        raise_to_window(
                            outside, total, (width - outer_width) // grid.pitch
                        )
                stands = own > 0
                if not self._plan.may_end(self._profile, beyond):
                    stands &= outside > 0
                yield _Tower(thickness, width, beyond, own, (own + outside) * stands)

    def by_width(self, stage: SideProgress) -> dict[int, np.ndarray]:
        """The best totals from a stage on, by the width of the next board."""
        if stage not in self._known:
            best: dict[int, np.ndarray] = {}
            for tower in self.each(stage):
                best[tower.width] = np.maximum(best.get(tower.width, 0), tower.total)
            self._known[stage] = best
        return self._known[stage]


class NestedCuts(SideCuts):
    """`SideCuts` for a line whose cutters profile the side boards.

    What lies outside a board depends on that board alone, not on the span. So towers
    are built once for a view, and a span only chooses among them.
    """

    def __init__(
        self, rows: Mapping[float, SideRows], line: Line, vertical: bool
    ) -> None:
        super().__init__(rows, line, vertical)
        self._is_vertical = vertical
        self._innermost: dict[
            tuple[range, int, Profile], list[tuple[int, np.ndarray]]
        ] = {}

    def _fill_rewards(
        self,
        target: np.ndarray,
        spans: np.ndarray,
        faces: range,
        outward: int,
        profile: Profile,
    ) -> None:
        key = (faces, outward, profile)
        towers = self._innermost.get(key) or [
            item
            for rows in self._rows.values()
            for item in _Towers(rows, self._plan, *key).by_width(SideProgress()).items()
        ]
        if not self._is_vertical:  # Those have one span, and are asked once.
            self._innermost[key] = towers
        target[:] = 0
        for width, total in towers:
            outwards = best_from_middle(total, width, self._grid.pitch)
            best_single_boards(total, outwards, width, spans, self._grid.pitch, target)
        if not self._plan.may_end(profile, SideProgress()):
            target[target == 0] = -np.inf

    def cuts(
        self, span: Span, face: int, outward: int, profile: Profile
    ) -> list[SideCut]:
        sides = [
            self._cuts_at(skew, span, face, outward, profile) for skew in self._rows
        ]
        return max(sides, key=lambda cuts: sum(cut.boards[0].value for cut in cuts))

    def _cuts_at(
        self, skew: float, span: Span, face: int, outward: int, profile: Profile
    ) -> list[SideCut]:
        towers = _Towers(
            self._rows[skew], self._plan, range(face, face + 1), outward, profile
        )
        pitch, stage = self._grid.pitch, SideProgress()
        cuts: list[SideCut] = []
        while True:
            first, options = span[0] // pitch, []
            for tower in towers.each(stage):
                stop = max(first, (span[1] - tower.width) // pitch + 1)
                if (fitting := tower.total[first:stop, 0]).any():
                    options.append((fitting.max(), first + middle_best(fitting), tower))
            if not options:
                return cuts
            _, cell, tower = max(options, key=lambda option: option[0])
            board = SideBoard(cell * pitch, tower.width, float(tower.own[cell, 0]))
            stage, span = tower.beyond, (board.start, board.start + board.width)
            position = stage.lower_surface(face, outward, tower.thickness)
            cuts.append(SideCut(position, tower.thickness, skew, [board]))
