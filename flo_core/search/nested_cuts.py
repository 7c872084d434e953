"""Side cuts of one board each, every board within the one inside it (thesis 3.1.4)."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from flo_core.model.line import Line
from flo_core.search.row_kernels import best_single_boards, raise_to_window
from flo_core.search.side_cuts import NO_CUTS, Profile, SideCut, SideCuts, Stage
from flo_core.search.side_rows import SideBoard, SideRows, Span, middle_best

# A board with the best of all that lies outside it, by the board's width. Each has
# shape (along, faces); 0 means that there is none.
Towers = dict[int, np.ndarray]


class NestedCuts(SideCuts):
    """`SideCuts` for a line whose cutters profile the side boards.

    What lies outside a board depends on that board alone, not on the span. So towers
    are built once for a view, and a span only chooses among them.
    """

    def __init__(
        self, rows: Mapping[float, SideRows], line: Line, vertical: bool
    ) -> None:
        super().__init__(rows, line, vertical)
        self._innermost: dict[tuple[int, bytes, Profile], list[Towers]] = {}

    def rewards(
        self,
        spans: np.ndarray,
        faces: Mapping[int, np.ndarray],
        profiles: Sequence[Profile] | None = None,
    ) -> dict[int, np.ndarray]:
        profiles = self.profiles if profiles is None else profiles
        rewards = {}
        for outward, at in faces.items():
            shape = (len(spans), len(profiles), len(at))
            rewards[outward] = np.empty(shape, np.float32)
            for index, profile in enumerate(profiles):
                key = (outward, at.tobytes(), profile)
                if key not in self._innermost:
                    self._innermost[key] = [
                        self._towers(rows, at, outward, profile, Stage(), {})
                        for rows in self._rows.values()
                    ]
                best = np.zeros((len(spans), len(at)), np.float32)
                for towers in self._innermost[key]:
                    for width, values in towers.items():
                        best_single_boards(values, width, spans, self._grid.pitch, best)
                bare = 0 if self._may_end(profile, Stage()) else NO_CUTS
                rewards[outward][:, index] = np.where(best > 0, best, bare)
        return rewards

    def cuts(
        self, span: Span, face: int, outward: int, profile: Profile
    ) -> list[SideCut]:
        sides = [
            self._cuts_at(skew, span, np.array([face]), outward, profile)
            for skew in self._rows
        ]
        return max(sides, key=lambda cuts: sum(cut.boards[0].value for cut in cuts))

    def _cuts_at(
        self, skew: float, span: Span, face: np.ndarray, outward: int, profile: Profile
    ) -> list[SideCut]:
        rows, pitch, stage = self._rows[skew], self._grid.pitch, Stage()
        cuts: list[SideCut] = []
        known: dict[Stage, Towers] = {}
        while True:
            best, first = 0.0, span[0] // pitch
            options = self._each_tower(rows, face, outward, profile, stage, known)
            for thickness, width, beyond, own, tower in options:
                fitting = tower[first : max(first, (span[1] - width) // pitch + 1), 0]
                if len(fitting) and fitting.max() > best:
                    best, cell = fitting.max(), first + middle_best(fitting)
                    board = SideBoard(cell * pitch, width, float(own[cell, 0]))
                    position = self._position(face, outward, thickness, beyond).item()
                    choice = SideCut(position, thickness, skew, [board]), beyond
            if best == 0:
                return cuts
            cuts.append(choice[0])
            stage, span = choice[1], (board.start, board.start + board.width)

    def _each_tower(
        self,
        rows: SideRows,
        faces: np.ndarray,
        outward: int,
        profile: Profile,
        stage: Stage,
        known: dict[Stage, Towers],
    ) -> Iterator[tuple[int, int, Stage, np.ndarray, np.ndarray]]:
        """Per next section: thickness, width, the stage beyond, own and tower value."""
        for thickness, beyond in self._next_cuts(profile, stage):
            outer = self._towers(rows, faces, outward, profile, beyond, known)
            cells = self._cell(faces, outward, thickness, beyond)
            maps, widths = rows.by_thickness[thickness]
            for values, width in zip(maps, widths.tolist(), strict=True):
                own = values.take(cells, axis=1)
                above = np.zeros_like(own)
                for outer_width, tower in outer.items():
                    if outer_width <= width:
                        slack = (width - outer_width) // self._grid.pitch
                        raise_to_window(above, tower, slack)
                stands = own > 0
                if not self._may_end(profile, beyond):
                    stands &= above > 0
                yield thickness, width, beyond, own, (own + above) * stands

    def _towers(
        self,
        rows: SideRows,
        faces: np.ndarray,
        outward: int,
        profile: Profile,
        stage: Stage,
        known: dict[Stage, Towers],
    ) -> Towers:
        if stage not in known:
            towers: Towers = {}
            each = self._each_tower(rows, faces, outward, profile, stage, known)
            for _, width, _, _, tower in each:
                towers[width] = np.maximum(towers.get(width, 0), tower)
            known[stage] = towers
        return known[stage]
