"""A yard's logs in a few figures each, and what sorting them into classes earns."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from flo_core.support.checks import (
    check_count,
    check_flag,
    check_list,
    check_number,
    check_text,
)
from flo_core.support.errors import InputError
from flo_core.support.limits import MAX_LOG_DIAMETER, MAX_LOG_LENGTH

_MAX_LOGS = 10**9


@dataclass(frozen=True)
class LogFigures:
    """Enough of a log to generate others like it. Lengths are in mm.

    Attributes
    ----------
    diameter
        At the small end.
    taper, sweep
        In mm per m.
    ovality
        The largest diameter of a slice over its smallest.
    knot_diameter, sound_share
        The mean size of its larger knots, and the share of the log's radius over
        which they are sound. None where they were not measured.
    heartwood
        Its share of the diameter. None where it was not measured.
    """

    diameter: float
    length: float
    taper: float = 0
    sweep: float = 0
    ovality: float = 1
    species: str = ""
    has_knots: bool = False
    knot_diameter: float | None = None
    sound_share: float | None = None
    heartwood: float | None = None

    def __post_init__(self) -> None:
        check_number(self.diameter, "diameter", 0, MAX_LOG_DIAMETER)
        check_number(self.length, "length", 0, MAX_LOG_LENGTH)
        check_number(self.taper, "taper", 0)
        check_number(self.sweep, "sweep", 0)
        check_number(self.ovality, "ovality", 1)
        check_text(self.species, "species")
        check_flag(self.has_knots, "has_knots")
        for key in ("knot_diameter", "sound_share", "heartwood"):
            if getattr(self, key) is not None:
                check_number(getattr(self, key), key, 0)


def _check_numbers(numbers: Sequence[float], key: str, count: int) -> None:
    check_list(numbers, key, "[1, 2]")
    if len(numbers) != count:
        raise InputError(f"must hold {count} numbers, not {len(numbers)}", key)
    for number in numbers:
        check_number(number, key)


@dataclass(frozen=True)
class SortingValue:
    """What a mean log of the yard earns under one way to sort it.

    `limits` are the lower limits of the classes. With a pattern for each log, there
    are none.
    """

    value: float
    stderr: float | None = None
    limits: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        check_number(self.value, "value")
        if self.stderr is not None:
            check_number(self.stderr, "stderr", 0)
        check_list(self.limits, "limits", "[180, 220]")
        for limit in self.limits:
            check_number(limit, "limits", 0, MAX_LOG_DIAMETER)


@dataclass(frozen=True)
class Sorting:
    """What every way to sort a yard earns, in logs that chose no limit or pattern.

    The yard is cut into narrow steps of diameter. A class is a run of steps.

    Attributes
    ----------
    edges
        The lower limit of each step, then the upper limit of the last, in mm.
    logs
        How many logs of the yard lie in each step.
    worths
        `worths[a][n]` is what the class of steps a to a + n adds to a mean log of the
        yard, when it is sawn with its best pattern.
    by_classes
        The best sorting into 1, 2, 3 and more classes.
    each_log
        With a pattern of its own for each log, still centred and horns down.
    judged, generated
        How many logs the figures come from, and how many of those were generated.
    diameters
        The yard, as pairs of a small end in whole mm and its number of logs.
    """

    edges: tuple[float, ...]
    logs: tuple[int, ...]
    worths: tuple[tuple[float, ...], ...]
    by_classes: tuple[SortingValue, ...]
    each_log: SortingValue
    judged: int
    generated: int = 0
    diameters: tuple[tuple[float, int], ...] = ()

    def __post_init__(self) -> None:
        check_list(self.logs, "logs", "[12, 40]")
        for count in self.logs:
            check_count(count, "logs", 0, _MAX_LOGS)
        steps = len(self.logs)
        _check_numbers(self.edges, "edges", steps + 1)
        if not steps or any(a >= b for a, b in pairwise(self.edges)):
            raise InputError("must be at least two diameters, increasing", "edges")
        check_list(self.worths, "worths", "[[1, 2], [1]]")
        if len(self.worths) != steps:
            raise InputError("must hold a row for each step", "worths")
        for first, row in enumerate(self.worths):
            _check_numbers(row, "worths", steps - first)
        check_count(self.judged, "judged", 1, _MAX_LOGS)
        check_count(self.generated, "generated", 0, self.judged)
        check_list(self.diameters, "diameters", "[[200, 12]]")
        for pair in self.diameters:
            _check_numbers(pair, "diameters", 2)
            check_number(pair[0], "diameters", 0, MAX_LOG_DIAMETER)

    def nearest_edge(self, diameter: float) -> float:
        """The nearest diameter at which a class may start."""
        return min(self.edges[:-1], key=lambda edge: abs(edge - diameter))

    def value(self, limits: Sequence[float]) -> float:
        """What a mean log earns if classes start at the edges nearest to `limits`.

        Logs below the first limit are not sawn.
        """
        starts = sorted({self.edges.index(self.nearest_edge(d)) for d in limits})
        classes = pairwise([*starts, len(self.logs)])
        return sum(self.worths[start][stop - start - 1] for start, stop in classes)
