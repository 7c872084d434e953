"""The side cuts beyond a face of the main block, under the line's limits.

Lengths are in tenths of a mm, as on a `Grid`. A *face* is the position of the block's
surface, and a *span* the range along it that boards must keep to. `outward` is -1 for
the left or the bottom, and 1 for the right or the top.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from flo_core.model.checks import tenths
from flo_core.model.errors import InputError
from flo_core.model.line import Line
from flo_core.search.side_rows import SideBoard, SideRows, Span

NO_CUTS = np.float32(-np.inf)

_MAX_PROFILES = 500

# The thicknesses that a side must have, from the inside out. None leaves them free.
Profile = tuple[int, ...] | None


class SideCut(NamedTuple):
    """A side cut: where its lower surface is, and what it holds."""

    position: int
    thickness: int
    skew: float
    boards: list[SideBoard]


class Stage(NamedTuple):
    """How far a side has come: its cuts, their depth, and the thickest next cut."""

    cuts: int = 0
    depth: int = 0
    thickest: int = 10**9


class SideCuts:
    """The best side cuts for one direction of one view.

    Parameters
    ----------
    rows
        By the skew that a cut's boards may have.

    Attributes
    ----------
    profiles
        Opposite sides must use the same one. There is only None, unless the line
        asks for symmetry.
    """

    def __init__(
        self, rows: Mapping[float, SideRows], line: Line, vertical: bool
    ) -> None:
        self._rows, self._line, self._vertical = rows, line, vertical
        self._least, self._most = (
            line.vertical_cuts if vertical else line.horizontal_cuts
        )
        self.unskewed = rows[0]
        self._grid, self._thicknesses = rows[0].grid, list(rows[0].by_thickness)
        self._latest: tuple[bytes, dict[int, np.ndarray]] = (b"", {})
        self.profiles: list[Profile] = [None]
        if line.symmetric_side_cuts:
            self.profiles = list(islice(self._profiles((), Stage()), _MAX_PROFILES + 1))
        if len(self.profiles) > _MAX_PROFILES:
            cause = f"allows over {_MAX_PROFILES} orders of side thicknesses"
            cause += "; allow fewer side cuts, or set thinner_outwards"
            raise InputError(cause, "[line]", "symmetric_side_cuts")

    @property
    def whole_span(self) -> Span:
        return 0, self._grid.extent

    def rewards(
        self,
        spans: np.ndarray,
        faces: Mapping[int, np.ndarray],
        profiles: Sequence[Profile] | None = None,
    ) -> dict[int, np.ndarray]:
        """By outward, shape (spans, profiles, faces): what the side can earn.

        `spans` has shape (spans, 2). Where the cuts that the line demands do
        not fit, the reward is `NO_CUTS`.
        """
        earnings = self._earnings(spans)
        profiles = self.profiles if profiles is None else profiles
        rewards = {}
        for outward, at in faces.items():
            shape = (len(spans), len(profiles), len(at))
            rewards[outward] = np.empty(shape, np.float32)
            for index, profile in enumerate(profiles):
                best = self._best(earnings, at, outward, profile, Stage(), {})
                rewards[outward][:, index] = best
        return rewards

    def cuts(
        self, span: Span, face: int, outward: int, profile: Profile
    ) -> list[SideCut]:
        """The cuts that earn a reward, from the inside out."""
        earnings, at = self._earnings(np.array([span])), np.array([face])
        stage, cuts = Stage(), []
        known: dict[Stage, np.ndarray] = {}
        while options := [
            (
                earnings[thickness][0, self._cell(at, outward, thickness, beyond)][0]
                + self._best(earnings, at, outward, profile, beyond, known).item(),
                thickness,
                beyond,
            )
            for thickness, beyond in self._next_cuts(profile, stage)
        ]:
            total, thickness, stage = max(options)
            if total == NO_CUTS:
                break
            across = int(self._cell(at, outward, thickness, stage)[0])
            rows = {s: r.boards(thickness, across, span) for s, r in self._rows.items()}
            skew = max(rows, key=lambda s: sum(board.value for board in rows[s]))
            position = self._position(at, outward, thickness, stage).item()
            cuts.append(SideCut(position, thickness, skew, rows[skew]))
        return cuts

    def _next_cuts(self, profile: Profile, stage: Stage) -> Iterator[tuple[int, Stage]]:
        """Each thickness that may come next, and the stage beyond it."""
        if stage.cuts == self._most:
            return
        kerf = tenths(self._line.kerf_inside(self._vertical, stage.cuts))
        allowed = self._thicknesses if profile is None else profile[stage.cuts :][:1]
        for thickness in allowed:
            depth = stage.depth + kerf + thickness
            if thickness <= stage.thickest and depth < self._grid.extent:
                thickest = thickness if self._line.thinner_outwards else stage.thickest
                yield thickness, Stage(stage.cuts + 1, depth, thickest)

    def _may_end(self, profile: Profile, stage: Stage) -> bool:
        return stage.cuts >= (self._least if profile is None else len(profile))

    def _profiles(self, inner: tuple[int, ...], stage: Stage) -> Iterator[Profile]:
        if self._may_end(None, stage):
            yield inner
        for thickness, beyond in self._next_cuts(None, stage):
            yield from self._profiles((*inner, thickness), beyond)

    @staticmethod
    def _position(
        faces: np.ndarray, outward: int, thickness: int, beyond: Stage
    ) -> np.ndarray:
        """Where the lower surface is, of the cut that leads to the stage `beyond`."""
        return faces + (beyond.depth - thickness if outward > 0 else -beyond.depth)

    def _cell(
        self, faces: np.ndarray, outward: int, thickness: int, beyond: Stage
    ) -> np.ndarray:
        return self._grid.cell(self._position(faces, outward, thickness, beyond))

    def _earnings(self, spans: np.ndarray) -> dict[int, np.ndarray]:
        """By thickness, shape (spans, across): the value of one cut at its best skew."""
        latest_spans, earnings = self._latest
        if latest_spans == spans.tobytes():
            return earnings
        earnings = {}
        for thickness in self._thicknesses if self._most else ():
            best, *skewed = (r.values(thickness, spans) for r in self._rows.values())
            for values in skewed:
                np.maximum(best, values, out=best)
            earnings[thickness] = np.where(best > 0, best, NO_CUTS)
        self._latest = spans.tobytes(), earnings
        return earnings

    def _best(
        self,
        earnings: dict[int, np.ndarray],
        faces: np.ndarray,
        outward: int,
        profile: Profile,
        stage: Stage,
        known: dict[Stage, np.ndarray],
    ) -> np.ndarray:
        """The most that the cuts from `stage` on can earn, by span and face."""
        if stage not in known:
            best = np.array(0 if self._may_end(profile, stage) else NO_CUTS, np.float32)
            for thickness, beyond in self._next_cuts(profile, stage):
                cells = self._cell(faces, outward, thickness, beyond)
                total = earnings[thickness].take(cells, axis=1)
                total += self._best(earnings, faces, outward, profile, beyond, known)
                best = np.maximum(total, best, out=total)
            known[stage] = best
        return known[stage]
