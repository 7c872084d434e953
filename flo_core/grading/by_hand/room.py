"""Where a log has wood for a board. It sees only wane, so it can follow a mouse."""

from collections.abc import Sequence

import numpy as np

from flo_core.grading.by_hand.rearranging import X, along_axis
from flo_core.grading.trims import list_trims
from flo_core.model.geometry import polygons
from flo_core.model.log import Log
from flo_core.model.pattern import Board, Cut, Placement
from flo_core.model.product import Section
from flo_core.model.setup import Setup
from flo_core.support.lazy import lazy

_ANGLES = 720
_MOST_SLICE_GAP = 25.0  # mm
# It errs by less than this many mm, so a board that it passes by as much is surely in.
_MARGIN = 0.3
_DOUBT = 1.0  # mm outside, within which a board may still be in
_STRIP_STEP = 2.0  # mm between the places at which a ripped strip is tried


class Room:
    """A log in one placement. Boards are given in that placement's frame."""

    def __init__(self, log: Log, setup: Setup, placement: Placement) -> None:
        self.log = log
        self.setup = setup
        self.placement = placement
        self._y = log.y
        if np.diff(log.y).max() > _MOST_SLICE_GAP:
            between = np.arange(log.y[0], log.y[-1], _MOST_SLICE_GAP)
            self._y = np.union1d(log.y, between)

    def _radii(self, bow: float) -> np.ndarray:
        """Shape (angles, slices): the bark's distance from the frame's origin."""
        log = self.log
        x, z = polygons(log.pith, log.outline)
        u, v = self.placement.to_pattern(x, log.y[:, None], z)
        v = v - log.bow_rise(bow, log.y)[:, None]
        angles = np.arange(_ANGLES) * 2 * np.pi / _ANGLES
        rows = zip(np.arctan2(v, u), np.hypot(u, v), strict=True)
        radii = np.array([np.interp(angles, *row, period=2 * np.pi) for row in rows]).T
        if len(self._y) > len(log.y):
            radii = np.array([np.interp(self._y, log.y, row) for row in radii])
        return np.ascontiguousarray(radii, np.float32)

    @lazy
    def _straight(self) -> np.ndarray:
        return self._radii(0)

    @lazy
    def _bowed(self) -> np.ndarray:
        return self._radii(self.placement.bow) if self.placement.bow else self._straight

    def _outside(
        self,
        board: Board,
        points: Sequence[tuple[float, float]],
        slides: np.ndarray,
        margin: float,
    ) -> np.ndarray:
        """Shape (slides, points, slices), of points measured from a board's corner."""
        lift = board.slope[1] * self.log.shape.middle
        x, z = np.add(points, (board.x, board.z + lift)).T[:, None]
        if along_axis(board.cut) == X or board.cut == "main":
            x = x + slides[:, None]
        else:
            z = z + slides[:, None]
        angle = np.round(np.arctan2(z, x) / (2 * np.pi) * _ANGLES).astype(int) % _ANGLES
        radii = self._straight if board.is_upright else self._bowed
        return radii[angle] < (np.hypot(x, z) + margin)[..., None].astype(np.float32)

    def _within(
        self, flags: np.ndarray, starts: np.ndarray, ends: np.ndarray
    ) -> np.ndarray:
        """Shape (..., trims): the share of each trim's slices that are flagged."""
        first = (self._y.searchsorted(starts, "right") - 1).clip(0)
        last = (self._y.searchsorted(ends) + 1).clip(None, len(self._y))
        counts = np.zeros((*flags.shape[:-1], len(self._y) + 1), np.int16)
        np.cumsum(flags, axis=-1, out=counts[..., 1:])
        return (counts[..., last] - counts[..., first]) / (last - first)

    def lengths(
        self, board: Board, slides: np.ndarray, margin: float = _MARGIN
    ) -> np.ndarray:
        """The longest board of its cheapest grade, or 0, once slid along its width."""
        section = board.section
        offers = self.setup.offers.get(section)
        if not offers:
            return np.zeros(len(slides))
        name = min(offers, key=lambda offer: offer.product.price).product.grade
        grade = self.setup.grades[name]
        sold = (offer.length for offer in offers if offer.product.grade == name)
        trims = list_trims(self.log, sold, self.setup.search.trim_step)
        allowed = []
        for kind, width in (("face", section.width), ("edge", section.thickness)):
            rules = grade.on_surface(kind, width)
            allowed.append(
                min(rules.wane, width if rules.wane_sum is None else rules.wane_sum / 2)
            )
        in_x, in_z = allowed[::-1] if board.is_upright else allowed
        corners = [(x, z) for x in (0, board.dx) for z in (0, board.dz)]
        points = [(abs(x - in_x), z) for x, z in corners]
        points += [(x, abs(z - in_z)) for x, z in corners]
        is_bare = self._outside(board, points, slides, margin).max(axis=1)
        passes = self._within(is_bare, trims.start, trims.end) == 0
        if grade.wane_length is not None:
            waney = self._within(
                self._outside(board, corners, slides, margin), trims.start, trims.end
            )
            passes &= 100 * waney.max(axis=1) <= grade.wane_length
        return (passes * trims.length).max(axis=1, initial=0)

    def holds(self, board: Board, margin: float = _MARGIN) -> bool:
        """Whether it gives a board where it lies, if need be by a rip."""
        if self.lengths(board, np.zeros(1), margin)[0]:
            return True
        if board.cut != "main" or not self.setup.line.re_edging:
            return False
        return any(
            self._holds_strip(board, section, margin) for section in self.setup.sections
        )

    def is_far_out(self, board: Board) -> bool:
        """A search or an edger puts boards right at the limit, and those are not."""
        return not self.holds(board, -_DOUBT)

    def _holds_strip(self, board: Board, section: Section, margin: float) -> bool:
        if section.thickness != board.dz or section.width >= board.dx:
            return False
        # A board of either cut lies flat, and follows the bow.
        cut: Cut = "main" if section.role == "main" else "top"
        strip = Board(cut, 0, board.x, board.z, section.width, board.dz)
        slides = np.arange(0, board.dx - section.width, _STRIP_STEP)
        return bool(self.lengths(strip, slides, margin).any())
