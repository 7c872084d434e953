"""The one judge of fixed patterns: it saws a log with the draws' own code.

Maps choose patterns. Whatever a library, a sorting or a plan then reports comes from
here, on logs and draws that chose nothing. `LaidLog` saws one log, and `Verdict` sums
many.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from flo_core.grading.draws import ErrorDraws, mislaid
from flo_core.grading.flitches.grader import DrawnKnots, DrawnSales, FlitchGrader
from flo_core.maps.class_maps import class_pitch, fixed_view, laid_maps, searchable
from flo_core.model.library import FixedPattern
from flo_core.model.log import Log
from flo_core.model.output import offer_volume
from flo_core.model.pattern import Board, Cut
from flo_core.model.product import Offer, Product
from flo_core.model.setup import Setup
from flo_core.search.on_maps import MapSearch
from flo_core.support.errors import InputError
from flo_core.synthetic.scanner import sawn_log, seen_log

LOG_DRAWS = 8  # With more, the differences between logs would still decide.

Slot = tuple[Cut, int, int]  # a board's cut, that cut's index, and its place in the cut


class Standing(NamedTuple):
    """What a log stands for in a sample.

    Attributes
    ----------
    weight
        How many of the yard's logs, or any multiple of that.
    family
        The same for logs that are not independent: a given log, and those generated
        like it. None for a log that is alone.
    """

    weight: float = 1.0
    family: Hashable | None = None
    is_generated: bool = False


ALONE = Standing()


@dataclass(frozen=True)
class SawnLog:
    """What one pattern gives in one log, as a mean over the draws of errors.

    Attributes
    ----------
    metres, volume
        Of the log; the volume is in m³.
    pieces
        How many boards are sold as each offer, which has the setup's own price. Like
        `earned`, this is after the line's `loss`.
    earned
        The net value with ``[money]``, and otherwise the value.
    rips
        How many main boards are ripped.
    chances, made
        How often each board of the pattern gives any board. And for each product, how
        often it gives that, and where along its cut that then starts, in mm.
    """

    metres: float
    volume: float
    pieces: Mapping[Offer, float]
    earned: float
    standing: Standing = ALONE
    rips: float = 0.0
    chances: Mapping[Slot, float] = field(default_factory=dict)
    made: Mapping[tuple[Slot, Product], tuple[float, float]] = field(
        default_factory=dict
    )

    @property
    def value(self) -> float:
        return sum(offer.value * count for offer, count in self.pieces.items())

    @property
    def board_volume(self) -> float:
        """At the sizes that are paid for, in m³."""
        return sum(offer_volume(offer) * count for offer, count in self.pieces.items())


def earned_by(setup: Setup, gains: float, log_volume: float) -> float:
    """What logs earn whose boards' `Offer.gain` adds up to `gains`."""
    if setup.money is None:
        return gains * setup.line.kept_share
    return gains + setup.money.chipped(log_volume)


def board_slots(boards: Sequence[Board]) -> list[Slot]:
    """Where each board stands, in terms that outlast a change of its size."""
    slots = {}
    before: Counter[tuple[Cut, int]] = Counter()
    for number in sorted(range(len(boards)), key=lambda n: _along_cut(boards[n])):
        cut = (boards[number].cut, boards[number].cut_index)
        slots[number] = (*cut, before[cut])
        before[cut] += 1
    return [slots[number] for number in range(len(boards))]


def _along_cut(board: Board) -> float:
    return board.x if board.cut in ("bottom", "top") else board.z


class WorkingPrices:
    """The prices that the edger and trimmer work to, where they are not the setup's.

    `products` are the setup's own at other prices. One may be left out, or be split
    into rows by length. Whatever is then made is still valued at the setup's prices.
    """

    def __init__(self, setup: Setup, products: Sequence[Product]) -> None:
        self.setup = replace(setup, products=tuple(products))
        by_kind = defaultdict(list)
        for product in setup.products:
            by_kind[_kind(product)].append(product)
        self.true_offers: dict[Offer, Offer] = {}
        for offers in self.setup.offers.values():
            for offer in offers:
                alike = by_kind[_kind(offer.product)]
                alike = [own for own in alike if offer.length in own.lengths]
                if not alike:
                    name = f"{offer.product.label} of {offer.length:g} mm"
                    raise InputError(f"the setup has no {name}", "prices")
                best = max(alike, key=lambda p: (p.name == offer.product.name, p.price))
                self.true_offers[offer] = setup.offer(best, offer.length)


def _kind(product: Product) -> Hashable:
    return product.section, product.thickness, product.width, product.grade


class LaidLog:
    """A log as a fixed line lays it, with its draws of the line's errors.

    Every pattern that is sawn in it meets the same draws, at any prices. For one
    thread at a time. `placement` is where patterns lie in it when nothing errs.
    """

    def __init__(
        self,
        log: Log,
        setup: Setup,
        rng: np.random.Generator,
        standing: Standing = ALONE,
        draws: int = LOG_DRAWS,
    ) -> None:
        log = sawn_log(log, setup)
        self._log, self._setup, self._standing = log, setup, standing
        view = fixed_view(log, setup)
        self.placement = log.shape.placement(view)
        self._lift = log.shape.lift(view.bow)
        self._grader = FlitchGrader(log, setup)
        self.redraw(setup, rng, draws)
        self._prices: WorkingPrices | None = None
        self._search: MapSearch | None = None

    def redraw(self, setup: Setup, rng: np.random.Generator, draws: int) -> None:
        """Take other draws, under the errors and the size of knots of `setup`."""
        if setup.errors is None:
            knots = sawn_log(self._log, setup).geometry.knots
            self._lies, self._knots = [self.placement], DrawnKnots([knots])
        else:
            source = ErrorDraws(self._log, setup, int(rng.integers(2**62)))
            batch = source.next_batch(draws)
            self._lies = mislaid(self._log, self.placement, batch.mishaps)
            self._knots = batch.knots

    def saw(
        self, pattern: FixedPattern, prices: WorkingPrices | None = None
    ) -> SawnLog:
        """What a pattern gives, with the edger and trimmer working to `prices`.

        Changing the prices takes as long as a sawing, so saw all patterns at one.
        """
        boards, sales = self._sell(pattern, prices)
        draws, slots = len(sales.sold), board_slots(boards)
        gains = float(sales.gains.sum())
        pieces: dict[Offer, float] = defaultdict(float)
        starts: dict[tuple[Slot, Product], list[float]] = defaultdict(list)
        gives: set[tuple[int, int]] = set()
        for draw, column in np.argwhere(sales.sold >= 0).tolist():
            worked = sales.offers[sales.sold[draw, column]]
            offer = worked if prices is None else prices.true_offers[worked]
            pieces[offer] += self._setup.line.kept_share / draws
            gains += offer.gain - worked.gain
            source = int(sales.sources[draw, column])
            lift = self._lift if boards[source].is_upright else 0.0
            start = float(sales.starts[draw, column]) - lift
            starts[slots[source], offer.product].append(start)
            gives.add((draw, source))
        times = Counter(slots[source] for _, source in gives)
        return SawnLog(
            metres=self._log.length / 1000,
            volume=self._log.shape.volume,
            pieces=dict(pieces),
            earned=earned_by(self._setup, gains / draws, self._log.shape.volume),
            standing=self._standing,
            rips=float(sales.ripped.sum()) / draws,
            chances={slot: count / draws for slot, count in times.items()},
            made={k: (len(at) / draws, sum(at) / len(at)) for k, at in starts.items()},
        )

    def earns(self, pattern: FixedPattern) -> float:
        """`SawnLog.earned` alone, at the setup's prices."""
        gains = self._sell(pattern, None)[1].gains.sum(axis=1).mean()
        return earned_by(self._setup, float(gains), self._log.shape.volume)

    def planned_boards(self, pattern: FixedPattern) -> list[Board]:
        """A pattern's boards in this log, in the frame of `placement`."""
        # Left and right boards stay about the axis, where the rest follow a bow.
        return [
            replace(board, z=board.z + self._lift) if board.is_upright else board
            for board in self.with_side_boards(pattern).boards
        ]

    def _sell(
        self, pattern: FixedPattern, prices: WorkingPrices | None
    ) -> tuple[list[Board], DrawnSales]:
        if prices is not self._prices:
            self._prices, self._search = prices, None
            self._grader = FlitchGrader(self._log, self._working_setup)
        boards = self.planned_boards(pattern)
        return boards, self._grader.sell(boards, self._lies, self._knots)

    @property
    def _working_setup(self) -> Setup:
        return self._setup if self._prices is None else self._prices.setup

    def with_side_boards(self, pattern: FixedPattern) -> FixedPattern:
        """With any that are chosen for each log: before errors, on what is seen."""
        if pattern.side_boards != "per-log" or not pattern.boards:
            return pattern
        if self._search is None:
            setup, pitch = self._working_setup, class_pitch(self._setup)
            maps = laid_maps(seen_log(self._log, setup), setup, pitch, None)
            self._search = MapSearch(setup, searchable(maps, setup, pitch))
        boards = (self._search.completed(pattern.boards) or pattern).boards
        return replace(pattern, boards=boards, side_boards="fixed")
