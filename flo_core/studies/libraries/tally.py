"""The mean output of a pattern over logs, with standard errors, in constant memory."""

import math
from collections import defaultdict
from collections.abc import Hashable, Mapping

from flo_core.grading.flitches.grader import Sales
from flo_core.model.library.output import (
    MixShare,
    ProductOutput,
    SimulatedOutput,
    output_of_offers,
    summed_output,
)
from flo_core.model.log import Log
from flo_core.model.setup import Setup


class _Ratios:
    """Sums over logs of several figures, each to be divided by the sum of one base."""

    def __init__(self) -> None:
        self.count = 0
        self.base = 0.0
        self._base_squares = 0.0
        self.sums: dict[Hashable, float] = defaultdict(float)
        self._squares: dict[Hashable, float] = defaultdict(float)
        self._products: dict[Hashable, float] = defaultdict(float)

    def add(self, base: float, figures: Mapping[Hashable, float]) -> None:
        self.count += 1
        self.base += base
        self._base_squares += base**2
        for key, figure in figures.items():
            self.sums[key] += figure
            self._squares[key] += figure**2
            self._products[key] += figure * base

    def ratio(self, key: Hashable) -> float:
        return self.sums[key] / self.base

    def stderr(self, key: Hashable) -> float | None:
        """From the scatter of each log's figure about the ratio times its base."""
        if self.count < 2:
            return None
        ratio = self.ratio(key)
        scatter = self._squares[key] - 2 * ratio * self._products[key]
        scatter += ratio**2 * self._base_squares
        return math.sqrt(max(0, scatter) * self.count / (self.count - 1)) / self.base


class Tally:
    """What one pattern has given so far."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._per_metre = _Ratios()
        self._per_log_volume = _Ratios()
        self._per_board_volume = _Ratios()
        self._products: tuple[ProductOutput, ...] = ()
        self._grades: set[str] = set()
        self._sizes: set[tuple[float, float]] = set()
        self._generated = 0

    def add(self, log: Log, sales: Sales, is_generated: bool = False) -> None:
        """Count a log by the mean of its sales over the draws of errors."""
        draws = len(sales.sold)
        outputs = output_of_offers(sales.offers, sales.sold[sales.sold >= 0], 1 / draws)
        volume = sum(output.volume for output in outputs)
        mix: dict[Hashable, float] = defaultdict(float)
        for output in outputs:
            size = (output.thickness, output.width)
            mix[output.grade] += output.volume
            mix[size] += output.volume
            self._grades.add(output.grade)
            self._sizes.add(size)
        value = sum(output.value for output in outputs)
        money = self._setup.money
        chipped = money.chipped(log.shape.volume) if money else 0.0
        net = chipped + float(sales.gains.sum()) / draws
        self._per_metre.add(log.length / 1000, {"value": value, "net": net})
        self._per_log_volume.add(log.shape.volume, {"boards": volume})
        self._per_board_volume.add(volume, mix)
        self._products = summed_output([*self._products, *outputs])
        self._generated += is_generated

    def output(self) -> SimulatedOutput | None:
        """None until a log has been added."""
        if not self._per_metre.count:
            return None
        metres = self._per_metre.base
        shares = self._per_board_volume
        mix = [
            MixShare(shares.ratio(grade), shares.stderr(grade), grade)
            for grade in self._setup.grades
            if grade in self._grades
        ]
        mix += (
            MixShare(shares.ratio(size), shares.stderr(size), "", *size)
            for size in sorted(self._sizes)
        )
        has_money = self._setup.money is not None
        return SimulatedOutput(
            logs=self._per_metre.count,
            log_volume=self._per_log_volume.base / metres,
            products=tuple(output.times(1 / metres) for output in self._products),
            value_stderr=self._per_metre.stderr("value"),
            recovery_stderr=self._per_log_volume.stderr("boards"),
            mix=tuple(mix),
            generated=self._generated,
            net_value=self._per_metre.ratio("net") if has_money else None,
            net_stderr=self._per_metre.stderr("net") if has_money else None,
        )
