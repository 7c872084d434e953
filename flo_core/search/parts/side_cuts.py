"""The best side cuts beyond a face of the main block.

Lengths are in tenths of a mm, as on a `Grid`. A *face* is the position of the block's
surface, and a *span* the range along it that boards must keep to.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from flo_core.model.line import Line
from flo_core.search.parts.row_kernels import side_rewards
from flo_core.search.parts.side_plan import Profile, side_plan
from flo_core.search.parts.side_rows import SideBoard, SideRows, Span


class SideCut(NamedTuple):
    """A side cut: where its lower surface is, and what it holds."""

    position: int
    thickness: int
    skew: float
    boards: list[SideBoard]


class SideCuts:
    """The vertical or the horizontal cuts of one view.

    Parameters
    ----------
    rows
        By the skew that a cut's boards may have, 0 first.
    """

    def __init__(
        self, rows: Mapping[float, SideRows], line: Line, vertical: bool
    ) -> None:
        self._rows, self.unskewed, self._grid = rows, rows[0], rows[0].grid
        self._plan = side_plan(line, vertical, tuple(rows[0].by_thickness), self._grid)
        self.profiles = self._plan.profiles
        self._latest = (b"", np.empty(0, np.float32))

    @property
    def whole_span(self) -> Span:
        return 0, self._grid.extent

    def rewards(
        self,
        spans: np.ndarray,
        faces: range,
        outward: int,
        profiles: Sequence[Profile] | None = None,
    ) -> np.ndarray:
        """Shape (profiles, spans, faces): what a side can earn.

        `spans` has shape (spans, 2), and the step of `faces` divides the pitch. Where
        the cuts that the line demands do not fit, the reward is -inf.
        """
        profiles = self.profiles if profiles is None else profiles
        rewards = np.empty((len(profiles), len(spans), len(faces)), np.float32)
        for profile, target in zip(profiles, rewards, strict=True):
            self._fill_rewards(target, spans, faces, outward, profile)
        return rewards

    def _fill_rewards(
        self,
        target: np.ndarray,
        spans: np.ndarray,
        faces: range,
        outward: int,
        profile: Profile,
    ) -> None:
        graph, at = self._plan.graph(profile, outward), (faces.start, faces.step)
        side_rewards(target, self.earnings(spans), *graph, at, self._grid.pitch)

    def cuts(
        self, span: Span, face: int, outward: int, profile: Profile
    ) -> list[SideCut]:
        """The cuts that earn a reward, from the inside out."""
        earnings, pitch = self.earnings(np.array([span])), self._grid.pitch
        graph, target = self._plan.graph(profile, outward), np.empty((1, 1), np.float32)
        from_stage = side_rewards(target, earnings, *graph, (face, pitch), pitch)[:, 0]
        stage, cuts = 0, []
        for inner, outer, index, offset in graph.cuts[::-1].tolist():
            across = int(self._grid.cell(face + offset))
            earned = earnings[index, 0, across]
            if (
                inner == stage
                and earned > 0
                and earned + from_stage[outer] == from_stage[stage]
            ):
                thickness, stage = self._plan.thicknesses[index], outer
                cuts.append(self.cut_at(face + offset, thickness, span))
        return cuts

    def cut_at(self, position: int, thickness: int, span: Span) -> SideCut:
        """The best boards of the cut whose lower surface is at `position`."""
        across = int(self._grid.cell(position))
        rows = {s: r.boards(thickness, across, span) for s, r in self._rows.items()}
        skew = max(rows, key=lambda s: sum(board.value for board in rows[s]))
        return SideCut(position, thickness, skew, rows[skew])

    def earnings(self, spans: np.ndarray) -> np.ndarray:
        """Shape (thicknesses, spans, across): a cut's value at its best skew, or 0."""
        latest_spans, earnings = self._latest
        if latest_spans != spans.tobytes():
            thicknesses = self._plan.thicknesses
            earnings = np.zeros(
                (len(thicknesses), len(spans), self._grid.cells), np.float32
            )
            for index, thickness in enumerate(thicknesses):
                for rows in self._rows.values():
                    rows.raise_to_best(earnings[index], thickness, spans)
            self._latest = spans.tobytes(), earnings
        return earnings
