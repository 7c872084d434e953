"""A batch added up, one log at a time."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from flo_core.model.setup import Setup
from flo_core.studies.batch.sawing import Answer, FailedLog, SawnLog

CLASS_WIDTH = 20  # mm of small-end diameter


@dataclass
class Sum:
    """Logs or boards taken together. Volumes are in m³, the boards' nominal."""

    logs: int = 0
    log_volume: float = 0.0
    boards: int = 0
    board_volume: float = 0.0
    value: float = 0.0

    @property
    def recovery(self) -> float:
        return self.board_volume / self.log_volume if self.log_volume else 0.0

    @property
    def value_per_log_volume(self) -> float:
        return self.value / self.log_volume if self.log_volume else 0.0

    def add_boards(self, count: int, volume: float, value: float) -> None:
        self.boards += count
        self.board_volume += volume
        self.value += value


class ProductKey(NamedTuple):
    thickness: float
    width: float
    grade: str


@dataclass
class Totals:
    """The sums of a batch.

    Attributes
    ----------
    expected_value
        Under the line's errors; None if they were not drawn.
    by_class
        By the least small-end diameter of each class.
    notes
        How many logs each note and warning was given for.
    """

    setup: Setup
    whole: Sum = field(default_factory=Sum)
    expected_value: float | None = None
    proven: int = 0
    without_boards: int = 0
    by_class: dict[int, Sum] = field(default_factory=lambda: defaultdict(Sum))
    by_product: dict[ProductKey, Sum] = field(default_factory=lambda: defaultdict(Sum))
    notes: dict[str, int] = field(default_factory=lambda: defaultdict(int))
    failures: list[FailedLog] = field(default_factory=list)

    @classmethod
    def of(cls, answers: Iterable[Answer], setup: Setup) -> "Totals":
        totals = cls(setup)
        for answer in answers:
            if isinstance(answer, FailedLog):
                totals.failures.append(answer)
            else:
                totals._add_sawn(answer)
        return totals

    def _add_sawn(self, log: SawnLog) -> None:
        result = log.result
        least = round(log.small_end_diameter) // CLASS_WIDTH * CLASS_WIDTH
        for part in (self.whole, self.by_class[least]):
            part.logs += 1
            part.log_volume += log.volume
            part.add_boards(len(result.boards), result.volume, result.value)
        for board in result.boards:
            key = ProductKey(board.thickness, board.width, board.grade)
            self.by_product[key].add_boards(1, board.volume, board.value)
        if result.expected_value is not None:
            self.expected_value = (self.expected_value or 0) + result.expected_value
        self.proven += result.proven
        self.without_boards += not result.boards
        for note in (*log.warnings, *result.notes):
            self.notes[note] += 1

    def figures(self) -> list[tuple[str, str]]:
        """The headline figures in words, for the terminal and the report."""
        whole = self.whole
        figures = [
            ("Logs sawn", f"{whole.logs:,}"),
            ("Log volume", f"{whole.log_volume:,.2f} m³"),
            ("Boards", f"{whole.boards:,}"),
            ("Board volume", f"{whole.board_volume:,.2f} m³"),
            ("Recovery", f"{whole.recovery:.1%}"),
            ("Value", f"{whole.value:,.2f}"),
            ("Value per m³ of log", f"{whole.value_per_log_volume:,.2f}"),
        ]
        if self.expected_value is not None:
            figures.append(("Expected value", f"{self.expected_value:,.2f}"))
        counts = {
            "Proven best": self.proven,
            "Logs without boards": self.without_boards,
            "Logs that failed": len(self.failures),
        }
        return figures + [(name, f"{n:,}") for name, n in counts.items() if n]
