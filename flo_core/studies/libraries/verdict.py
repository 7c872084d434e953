"""What a fixed pattern gives in a set of logs: products with errors, wood and money."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from flo_core.model.library.output import (
    MixShare,
    ProductOutput,
    SimulatedOutput,
    summed_output,
)
from flo_core.model.money import Volumes
from flo_core.model.output import offer_volume, wood_volumes
from flo_core.model.product import Offer
from flo_core.model.setup import Setup
from flo_core.studies.libraries.judging import SawnLog
from flo_core.support.estimates import Estimate, LogSample
from flo_core.support.lazy import lazy

Key = TypeVar("Key", bound=Hashable)
Figures = Sequence[float] | np.ndarray  # one for each log


class Verdict:
    """Sawn logs, and any weighted mean over them with its error.

    The logs may have been sawn with different patterns, as a whole yard's are. Two
    verdicts on the same logs and draws are compared log by log, which is far sharper
    than their own errors suggest: ``new.per_volume(new.earned - old.earned)``.

    Attributes
    ----------
    earned, metres, volumes
        Shape (logs,): each log's figures, as in `SawnLog`.
    """

    def __init__(self, setup: Setup, logs: Iterable[SawnLog]) -> None:
        self.setup, self.logs = setup, tuple(logs)
        self.earned = np.array([log.earned for log in self.logs])
        self.metres = np.array([log.metres for log in self.logs])
        self.volumes = np.array([log.volume for log in self.logs])
        standings = [log.standing for log in self.logs]
        self.sample = LogSample(
            [own.weight for own in standings], [own.family for own in standings]
        )

    def per_metre(self, figures: Figures) -> Estimate:
        """Of some figure that each log has, the amount per metre of log."""
        return self.sample.ratio(figures, self.metres)

    def per_volume(self, figures: Figures) -> Estimate:
        """The amount per m³ of log."""
        return self.sample.ratio(figures, self.volumes)

    def per_log(self, figures: Figures) -> Estimate:
        return self.sample.ratio(figures, np.ones(len(self.logs)))

    def total(self, of_board: Callable[[Offer], float]) -> np.ndarray:
        """Shape (logs,): some figure of a board, summed over each log's boards."""
        summed = np.zeros(len(self.logs))
        for offer, pieces in self.pieces.items():
            summed += of_board(offer) * pieces
        return summed

    @lazy
    def pieces(self) -> dict[Offer, np.ndarray]:
        """For each offer that was sold, its boards in each log."""
        pieces: dict[Offer, np.ndarray] = defaultdict(lambda: np.zeros(len(self.logs)))
        for number, log in enumerate(self.logs):
            for offer, count in log.pieces.items():
                pieces[offer][number] = count
        return dict(pieces)

    def volumes_by(self, key: Callable[[Offer], Key]) -> dict[Key, np.ndarray]:
        """The m³ of boards in each log, by any key of an offer, such as its size."""
        groups: dict[Key, np.ndarray] = defaultdict(lambda: np.zeros(len(self.logs)))
        for offer, pieces in self.pieces.items():
            groups[key(offer)] += offer_volume(offer) * pieces
        return dict(groups)

    def output(self) -> SimulatedOutput | None:
        """The record that libraries and plans keep, per metre. None without logs."""
        if not self.logs:
            return None
        boards = self.total(offer_volume)
        net = self.per_metre(self.earned) if self.setup.money else None
        return SimulatedOutput(
            logs=len(self.logs),
            log_volume=self.per_metre(self.volumes).value,
            products=self._products(),
            value_stderr=self.per_metre(self.total(lambda offer: offer.value)).stderr,
            recovery_stderr=self.per_volume(boards).stderr,
            mix=self._mix(boards),
            generated=sum(log.standing.is_generated for log in self.logs),
            net_value=None if net is None else net.value,
            net_stderr=None if net is None else net.stderr,
            volumes=self._wood(),
        )

    def _products(self) -> tuple[ProductOutput, ...]:
        """A product that is sold both as a main and as a side board has one row."""
        groups: dict[tuple[float, float, str, str, float], list[Offer]] = defaultdict(
            list
        )
        for offer in self.pieces:
            product = offer.product
            size = (product.thickness, product.width)
            groups[*size, product.grade, product.label, product.price].append(offer)
        weights = self.sample.weights / (self.sample.weights @ self.metres)
        rows = []
        for _, offers in sorted(groups.items()):
            (row,) = summed_output(
                [_one_board(o).times(float(weights @ self.pieces[o])) for o in offers]
            )
            metres = sum(self.pieces[offer] * offer.length / 1000 for offer in offers)
            rows.append(replace(row, stderr=self.per_metre(np.array(metres)).stderr))
        return tuple(rows)

    def _mix(self, boards: np.ndarray) -> tuple[MixShare, ...]:
        grades = self.volumes_by(lambda offer: offer.product.grade)
        sizes = self.volumes_by(lambda o: (o.product.thickness, o.product.width))
        mix = [
            MixShare(*self.sample.ratio(grades[grade], boards), grade)
            for grade in self.setup.grades
            if grade in grades
        ]
        mix += (
            MixShare(*self.sample.ratio(sizes[size], boards), "", *size)
            for size in sorted(sizes)
        )
        return tuple(mix)

    def _wood(self) -> Volumes:
        per_metre = self.sample.weights / (self.sample.weights @ self.metres)
        per_metre /= self.setup.line.kept_share  # Lost boards were sawn, too.
        sawn = (
            (offer.product.section, offer.length * float(per_metre @ pieces))
            for offer, pieces in self.pieces.items()
        )
        return wood_volumes(self.setup, sawn, self.per_metre(self.volumes).value)


def _one_board(offer: Offer) -> ProductOutput:
    product, metres = offer.product, offer.length / 1000
    names = (product.label, product.thickness, product.width, product.grade)
    return ProductOutput(*names, metres, offer.value, ((offer.length, metres),))
