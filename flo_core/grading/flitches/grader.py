"""What the flitches of a pattern are sold as, in each of some draws."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from flo_core.grading.checkers.layout_rules import Extent
from flo_core.grading.edging import EDGER_STEP, Flitch, best_row, list_flitches, span
from flo_core.grading.flitches import board_kernels, tables
from flo_core.grading.flitches.board_kernels import Draws, Places
from flo_core.grading.flitches.offer_tables import offer_tables
from flo_core.grading.surfaces import board_frame
from flo_core.grading.trims import setup_trims
from flo_core.grading.virtual_board import VirtualBoard
from flo_core.model.geometry import KnotSegments, thinned
from flo_core.model.line import Line
from flo_core.model.log import Log
from flo_core.model.pattern import Board, Placement, View, as_sawn
from flo_core.model.product import Offer, Section
from flo_core.model.setup import Setup

_UNSOLD = -1
_THINNED_EDGER_STEP = 2.0  # mm


class DrawnSales(NamedTuple):
    """What a pattern gave in some draws. Each array has the shape (draws, columns).

    Without an edger the columns are the pattern's boards. With one, each side cut has a
    column for each board that it may give, after those of the main boards.
    """

    offers: tuple[Offer, ...]
    sold: np.ndarray  # an index into `offers`, or -1 for no board
    values: np.ndarray  # what it sells for
    gains: np.ndarray  # its `Offer.gain`, less the cost of a rip
    sources: np.ndarray  # the index of the pattern's board that it comes from
    starts: np.ndarray  # mm: where it starts along its cut
    ripped: np.ndarray  # whether it is a strip of a main board


def joined_sales(parts: Sequence[DrawnSales], axis: int = 0) -> DrawnSales:
    """One grader's sales in more draws or, along axis 1, of more flitches."""
    arrays = zip(*(part[1:] for part in parts), strict=True)
    return DrawnSales(parts[0].offers, *(np.concatenate(own, axis) for own in arrays))


class DrawnKnots:
    """The knots of several draws of a log, joined for the kernels."""

    def __init__(self, knots: Sequence[KnotSegments]) -> None:
        self.starts = np.cumsum([0] + [len(own.knot) for own in knots])
        self.joined = KnotSegments(*map(np.concatenate, zip(*knots, strict=True)))

    def of(self, draw: int) -> KnotSegments:
        own = slice(self.starts[draw], self.starts[draw + 1])
        return KnotSegments(*(part[own] for part in self.joined))


def _frames(lies: Sequence[Placement], is_upright: bool = False) -> np.ndarray:
    """`Draws.frames` for a flitch that lies in some frames."""
    angles = np.radians([lie.rotation for lie in lies])
    x_axis = np.column_stack([np.cos(angles), np.sin(angles)])
    z_axis = np.column_stack([-np.sin(angles), np.cos(angles)])
    along, off = (z_axis, x_axis) if is_upright else (x_axis, z_axis)
    origins, slopes = [lie.origin for lie in lies], [lie.slope for lie in lies]
    return np.stack([origins, slopes, along, off], axis=1)


def board_at(planned: Board, section: Section, start: float) -> Board:
    """What the edger makes of a planned board, not graded: one of another section."""
    bare = as_sawn(planned)
    if planned.is_upright:
        return replace(bare, z=start, dz=section.width)
    if planned.cut != "main":
        return replace(bare, x=start, dx=section.width)
    return (
        replace(bare, rip=(start, section.width)) if section.width < bare.dx else bare
    )


class FlitchGrader:
    """Grades patterns in one log under one setup. Safe to use from several threads."""

    def __init__(
        self, log: Log, setup: Setup, line: Line | None = None, is_thinned: bool = False
    ) -> None:
        """`line` says how boards are edged, if not as in the setup.

        A log that `is_thinned` is graded more quickly, and not quite exactly: it has
        fewer slices, and the edger tries fewer places.
        """
        self._log, self._setup, self._line = log, setup, line or setup.line
        self._edger_step = _THINNED_EDGER_STEP if is_thinned else EDGER_STEP
        grades = setup.used_grades
        geometry = thinned(log.geometry) if is_thinned else log.geometry
        self._stem = tables.stem_table(
            geometry, any(grade.heartwood for grade in grades.values())
        )
        self._words = tables.trim_tables(
            geometry, log.shape.is_butt_first, setup_trims(log, setup)
        )
        self._priced = offer_tables(setup, has_heartwood=log.heartwood is not None)
        self.offers = self._priced.offers
        self._radius = float(log.axis_distances.max())

    def on_line(self, line: Line) -> "FlitchGrader":
        """A grader that shares this one's tables, and edges boards as another line."""
        other = copy.copy(self)
        other._line = line
        return other

    def sell(
        self,
        boards: Sequence[Board],
        lies: Sequence[Placement],
        knots: DrawnKnots,
        ceilings: Mapping[int, float] | None = None,
    ) -> DrawnSales:
        """A pattern's sales in each draw: the pattern lies at `lies`, among `knots`.

        `ceilings` has, by a board's index, the most that it may sell for.
        """
        log_extent = self._log_extent(boards, lies)
        flitches = list_flitches(
            self._line, self._setup.sections, boards, log_extent, ceilings or {}
        )
        frames: dict[tuple[bool, tuple[float, float]], np.ndarray] = {}
        columns = [self.no_sales(len(lies))]
        for flitch in flitches:
            board = flitch.planned[0]
            key = (board.is_upright, board.slope)
            if key not in frames:
                own = [board_frame(lie, board) for lie in lies]
                frames[key] = _frames(own, board.is_upright)
            bow = 0.0 if board.is_upright else float(lies[0].bow)
            draws = Draws(knots.starts, *knots.joined, frames[key], bow)
            sold, starts = self._sell_flitch(flitch, draws, lies, knots)
            columns.append(self._sales(flitch, sold, starts))
        return joined_sales(columns, axis=1)

    def no_sales(self, draws: int) -> DrawnSales:
        """The sales of a pattern without boards."""
        kinds = (np.int64, float, float, np.int64, float, bool)
        return DrawnSales(self.offers, *(np.empty((draws, 0), kind) for kind in kinds))

    def _sales(
        self, flitch: Flitch, sold: np.ndarray, starts: np.ndarray
    ) -> DrawnSales:
        """A flitch's boards. Each comes from the planned one that lies nearest."""
        board, widths = flitch.planned[0], self._priced.widths[sold]
        ripped = (sold != _UNSOLD) & (board.cut == "main") & (widths < board.dx)
        gains = self._priced.gains[sold] - self._priced.rip_cost * ripped
        middles = np.array([sum(span(own)) / 2 for own in flitch.planned])
        nearest = abs((starts + widths / 2)[..., None] - middles).argmin(axis=-1)
        sources = np.array(flitch.numbers)[nearest]
        values = self._priced.values[sold]
        return DrawnSales(self.offers, sold, values, gains, sources, starts, ripped)

    def _log_extent(self, boards: Sequence[Board], lies: Sequence[Placement]) -> Extent:
        """A range of the pattern's z that holds the log in every draw."""
        if not self._line.edger:
            return Extent(-np.inf, np.inf)
        ends = self._log.y[[0, -1]]
        x, z = self._log.shape.placement(View(0)).to_log(0, ends, 0)
        origins, slopes, _, up = _frames(lies).transpose(1, 2, 0)[..., None]
        axis = (x - origins[0] - slopes[0] * ends) * up[0]
        axis += (z - origins[1] - slopes[1] * ends) * up[1]
        skew = max((np.abs(board.slope[1] * ends).max() for board in boards), default=0)
        return Extent(
            axis.min() - self._radius - skew, axis.max() + self._radius + skew
        )

    def _grade(
        self,
        flitch: Flitch,
        draws: Draws,
        starts: list[np.ndarray],
        floors: np.ndarray,
    ) -> board_kernels.Sales:
        """Grade a board at each of the `starts` of each of the flitch's sections."""
        board = flitch.planned[0]
        bottom = board.x if board.is_upright else board.z
        places = Places(
            float(bottom),
            float(bottom + board.section.thickness),
            np.concatenate(starts),
            np.cumsum([0] + [len(own) for own in starts]),
        )
        shape = (len(floors), len(places.starts))
        sales = board_kernels.Sales(np.full(shape, _UNSOLD), np.zeros(shape), floors)
        kinds = [self._priced.kinds(flitch, trims) for trims in self._words]
        for trims, table in zip(self._words, kinds, strict=True):
            board_kernels.grade_places(
                sales, self._stem, draws, places, trims, table, flitch.most == 1
            )
        return sales

    def _sell_flitch(
        self,
        flitch: Flitch,
        draws: Draws,
        lies: Sequence[Placement],
        knots: DrawnKnots,
    ) -> tuple[np.ndarray, np.ndarray]:
        """Shape (draws, `flitch.most`): the offers that gain most, and their starts."""
        # The planned boards go first: most other places then need no look.
        passes = [[np.array(flitch.planned_starts(s), float) for s in flitch.sections]]
        if flitch.room is not None:
            passes.append([flitch.starts(s, self._edger_step) for s in flitch.sections])
        floors = np.zeros(len(lies))
        graded = [self._grade(flitch, draws, starts, floors) for starts in passes]
        offers = np.hstack([sales.offers for sales in graded])
        gains = np.hstack([sales.gains for sales in graded])
        starts = np.concatenate([own for starts in passes for own in starts])

        sold = np.full((len(lies), flitch.most), _UNSOLD)
        sold_at = np.zeros(sold.shape)
        undecided = list(range(len(lies)))
        if flitch.most == 1:
            best = gains.argmax(axis=1)
            sold[:, 0], sold_at[:, 0] = offers[np.arange(len(lies)), best], starts[best]
            undecided = np.flatnonzero(~self._priced.is_sure[sold[:, 0]]).tolist()
        if not undecided:
            return sold, sold_at
        sections = [
            section
            for starts in passes
            for section, own in zip(flitch.sections, starts, strict=True)
            for _ in own
        ]
        widths = np.array([section.width for section in sections])
        kerf = self._line.kerf_between_side_boards
        for draw in undecided:
            is_sure = self._priced.is_sure[offers[draw]]
            while True:
                row = best_row(starts, widths, gains[draw], flitch.most, kerf)
                doubted = [place for place in row if not is_sure[place]]
                if not doubted:
                    break
                for place in doubted:
                    offer = self._plain_offer(
                        flitch,
                        sections[place],
                        starts[place],
                        lies[draw],
                        knots.of(draw),
                    )
                    offers[draw, place] = (
                        self._priced.index[offer] if offer else _UNSOLD
                    )
                    gains[draw, place] = (
                        self._priced.gain(flitch, offer) if offer else 0.0
                    )
                    is_sure[place] = True
            sold[draw] = _UNSOLD
            sold[draw, : len(row)] = offers[draw, row]
            sold_at[draw, : len(row)] = starts[row]
        return sold, sold_at

    def _plain_offer(
        self,
        flitch: Flitch,
        section: Section,
        start: float,
        lie: Placement,
        knots: KnotSegments,
    ) -> Offer | None:
        """The best offer of a section that a virtual board at one place meets."""
        board = board_at(flitch.planned[0], section, float(start))
        geometry = replace(self._log.geometry, knots=knots)
        virtual = VirtualBoard(self._log, self._setup, lie, board, geometry)
        for offer in self._setup.offers[section]:
            is_wanted = (
                offer.value <= flitch.ceiling and self._priced.gain(flitch, offer) > 0
            )
            if is_wanted and len(virtual.passing_starts(offer)):
                return offer
        return None
