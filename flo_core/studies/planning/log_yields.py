"""What a class gives in logs: patterns from its mean maps, at the plan's own prices."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from flo_core.grading.ideal_checker import broken_limits
from flo_core.maps.class_maps import (
    MapSum,
    blurred,
    class_pitch,
    likely_cells,
    searchable,
)
from flo_core.maps.unpriced import UnpricedMaps, every_offer
from flo_core.model.library import FROM_LOGS, IdealPattern, Library
from flo_core.model.library.output import output_of_offers
from flo_core.model.library.sorting import LogFigures
from flo_core.model.pattern import Board
from flo_core.model.plan import LogClass
from flo_core.model.product import Offer
from flo_core.model.setup import Setup
from flo_core.search.on_maps import MapSearch
from flo_core.studies.libraries.look_alikes import look_alikes
from flo_core.studies.libraries.one_class import labelled_boards
from flo_core.studies.libraries.survey import (
    ClassLog,
    Survey,
    Workers,
    build_log,
    is_generated,
    share_out,
)
from flo_core.studies.planning.market import (
    Candidate,
    Market,
    Prices,
    measured_candidate,
)
from flo_core.support.checks import tenths

# So many logs choose, and as many judge: in the whole yard, and in one class.
_YARD_LOGS, _LEAST_LOGS, _MOST_LOGS = 160, 8, 24
_LIBRARY_PATTERNS = 6
_LEAST_MEASURED = 8  # logs, for a library's real output to count as it stands
# A few logs would often favour another pattern over a measured one by chance alone.
_LEAST_ADVANTAGE = 0.02


class ClassSample(NamedTuple):
    """The maps of the logs that stand for a class."""

    number: int
    choosing: list[UnpricedMaps]
    judging: list[UnpricedMaps]
    lengths: list[float]  # of the judging logs, in mm
    is_generated: bool


class _SampleTask(NamedTuple):
    number: int
    choosing: Sequence[ClassLog]
    judging: Sequence[ClassLog]


def _sample(setup: Setup, seed: int, task: _SampleTask) -> ClassSample:
    rng = np.random.default_rng([seed, task.number])
    pitch = class_pitch(setup, is_rough=True)
    choosing = [UnpricedMaps.of(build_log(s), setup, pitch, rng) for s in task.choosing]
    judging, lengths = [], []
    for log in map(build_log, task.judging):
        judging.append(UnpricedMaps.of(log, setup, pitch, rng))
        lengths.append(log.length)
    has_generated = any(map(is_generated, task.judging))
    return ClassSample(task.number, choosing, judging, lengths, has_generated)


def sample_classes(
    setup: Setup,
    classes: Sequence[LogClass],
    survey: Survey,
    models: Sequence[LogFigures],
    seed: int,
    workers: Workers,
) -> dict[int, ClassSample]:
    """By number, each class's sample: logs of `survey`, topped up like `models`."""
    each = min(_MOST_LOGS, max(_LEAST_LOGS, _YARD_LOGS // len(classes)))

    def task(number: int) -> _SampleTask:
        log_class = classes[number]
        rng = np.random.default_rng([seed, tenths(log_class.diameter)])
        logs: list[ClassLog] = list(survey.between(*log_class.limits))
        lengths, counts = np.array(log_class.lengths).T
        for log in look_alikes(models, log_class.limits, 2 * each - len(logs), rng):
            length = float(rng.choice(lengths, p=counts / counts.sum()))
            logs.append(replace(log, figures=replace(log.figures, length=length)))
        choosing, judging = share_out(logs, each, each, rng)
        return _SampleTask(
            number, workers.portable(choosing), workers.portable(judging)
        )

    samples = {}
    stage, tasks = "Making the maps of each class", map(task, range(len(classes)))
    workers.monitor.progress(stage, 0)
    for sample in workers.map(partial(_sample, setup, seed), tasks, len(classes)):
        samples[sample.number] = sample
        workers.monitor.progress(stage, len(samples) / len(classes))
    return samples


class LogYields:
    """`Yields` of patterns that some logs of a class choose, and others judge."""

    def __init__(
        self,
        market: Market,
        log_class: LogClass,
        sample: ClassSample,
        library: Library | None,
        within_line: bool,
    ) -> None:
        self._setup = setup = market.setup
        self._class = log_class
        self._sample = sample
        self._pitch = class_pitch(setup, is_rough=True)
        self._offers = every_offer(setup)
        is_possible = [offer.length <= log_class.longest for offer in self._offers]
        self._gains = np.array([offer.gain for offer in self._offers]) * is_possible
        self._likely = likely_cells(self._mean_maps(self._gains), setup)
        self._met: dict[tuple[Board, ...], np.ndarray] = {}

        fitting = library.fitting(log_class.diameter) if library else []
        entry = library.class_of(log_class.diameter) if library else None
        patterns = dict.fromkeys([*(entry.patterns if entry else ()), *fitting])
        allowed = [
            pattern
            for pattern in patterns
            if pattern.boards
            and not (within_line and broken_limits(setup, pattern.boards))
        ]
        self._patterns = allowed[:_LIBRARY_PATTERNS]
        self._measured: list[Candidate] = []
        if library and entry:
            is_same_class = (
                entry.diameter,
                library.upper_limit(entry),
            ) == log_class.limits
            self._measured = [
                measured_candidate(pattern, pattern.simulated, log_class)
                for pattern in entry.patterns
                if is_same_class
                and pattern in allowed
                and pattern.simulated is not None
                and pattern.simulated.logs >= _LEAST_MEASURED
            ]
        self._scale = 1.0
        if self._measured:
            self._scale = self._scale_to(self._measured[0])

    def _scale_to(self, measured: Candidate) -> float:
        """What takes out the luck of this sample, judged by a measured pattern."""
        here = self._candidate(measured.pattern, self._gains).output
        real, own = (sum(row.value for row in rows) for rows in (measured.output, here))
        return min(1.0, real / own) if own else 1.0

    def _worths(self, prices: Prices) -> np.ndarray:
        """Each offer's. Of equals, the one that the setup prices higher is better."""
        worths = np.array([prices.of_offer(offer) for offer in self._offers])
        tie = 1e-4 * (worths.max(initial=0) or 1) / (self._gains.max(initial=0) or 1)
        return np.where(self._gains > 0, worths + tie * self._gains, 0)

    def _mean_maps(self, worths: np.ndarray) -> np.ndarray:
        total = MapSum()
        single = worths.astype(np.float32)
        for log in self._sample.choosing:
            total.add(log.priced(single))
        return blurred(total.mean(), self._setup, self._pitch)

    def _candidate(self, pattern: IdealPattern, worths: np.ndarray) -> Candidate:
        """A pattern's output in the judging logs, each board sold as pays best."""
        sample = self._sample
        if pattern.boards not in self._met:
            met = [
                log.offers_met(self._setup, pattern.boards) for log in sample.judging
            ]
            self._met[pattern.boards] = np.packbits(met, axis=-1)
        # Shape (logs, draws, boards, offers).
        holds = np.unpackbits(self._met[pattern.boards], axis=-1, count=len(worths))
        earned = holds * worths
        best, is_sold = earned.argmax(axis=-1), earned.max(axis=-1) > 0
        logs, draws, _ = best.shape
        per_log = self._scale * self._class.mean_length / sum(sample.lengths) / draws
        output = output_of_offers(self._offers, best[is_sold], per_log)
        values = np.array([offer.value for offer in self._offers])
        by_log = (values[best] * is_sold).sum(axis=(1, 2)) / sample.lengths
        error = None
        if by_log.any():
            error = float(by_log.std(ddof=1) / by_log.mean() / logs**0.5)
        basis = "generated" if sample.is_generated else "logs"
        as_sawn = replace(pattern, simulated=None, promised=None, side_boards="fixed")
        return Candidate(as_sawn, output, basis, logs, error)

    def _worth_trying(self, prices: Prices, others: list[Candidate]) -> list[Candidate]:
        """Those that clearly beat every measured pattern."""
        if not self._measured:
            return others
        best = max(prices.of_log(self._class, c.output) for c in self._measured)
        least = best + _LEAST_ADVANTAGE * abs(best)
        return [c for c in others if prices.of_log(self._class, c.output) > least]

    def from_library(self, prices: Prices) -> list[Candidate]:
        if not self._offers:
            return []
        worths = self._worths(prices)
        again = [self._candidate(pattern, worths) for pattern in self._patterns]
        return self._measured + self._worth_trying(prices, again)

    def generate(
        self, prices: Prices, floor: float, should_stop: Callable[[], bool]
    ) -> tuple[list[Candidate], float]:
        setup, worths = self._setup, self._worths(prices)
        maps = searchable(
            self._mean_maps(worths), setup, self._pitch, likely=self._likely
        )
        found = []
        for chosen in MapSearch(setup, maps).best(2):
            pattern = IdealPattern(chosen.boards, made_by=FROM_LOGS, for_logs=True)
            candidate = self._candidate(pattern, worths)
            boards = labelled_boards(setup, chosen.boards, candidate.output)
            found.append(candidate._replace(pattern=replace(pattern, boards=boards)))
        found = self._worth_trying(prices, found)
        earnings = (prices.of_log(self._class, c.output) for c in found)
        return found, max(earnings, default=floor)

    def can_give(self, prices: Prices, new_patterns: bool) -> bool:
        if new_patterns:
            return any(prices.of_offer(offer) > 0 for offer in self._possible_offers)
        offered = self.from_library(prices)
        return any(prices.of_log(self._class, c.output) > 0 for c in offered)

    @cached_property
    def _possible_offers(self) -> list[Offer]:
        """Those that some choosing log and some judging log could give."""
        choosing, judging = (
            set().union(*(log.offers_anywhere() for log in logs))
            for logs in (self._sample.choosing, self._sample.judging)
        )
        return [self._offers[n] for n in choosing & judging if self._gains[n]]
