"""Choosing seed patterns: the six methods of thesis 6.5.4, over one black box."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice

import numpy as np

from flo_core.model.line import Line
from flo_core.search.parts.main_cuts import MainCuts
from flo_core.search.referee import Referee
from flo_core.search.seeds import line_search, mads
from flo_core.search.seeds.black_box import BlackBox
from flo_core.search.seeds.completion import SeedCompleter
from flo_core.search.seeds.heuristic import HeuristicTuning, heuristic_points
from flo_core.search.seeds.space import Point, SeedSpace
from flo_core.search.task import Outcome, Task
from flo_core.support.errors import InputError
from flo_core.support.wording import counted

# Takes an objective, a start, the box's lower and upper corner, and when to stop.
LocalSearch = Callable[
    [line_search.Objective, Point, np.ndarray, np.ndarray, Callable[[], bool]], None
]

_LEAST_DISTANCE = 5  # between starts: (6.20)
_MOST_CRASHES = 3


@dataclass(frozen=True)
class Tuning:
    """The methods' parameters. No other division of a run beat the thesis' own.

    `sampling_share` of a multi-start run goes to random points, and at most
    `start_share` to each local search. The thesis has 10 s and 5 s of a minute.
    """

    heuristic: HeuristicTuning = field(default_factory=HeuristicTuning)
    nomad: Sequence[str] = mads.SETTINGS
    sampling_share: float = 1 / 6
    start_share: float = 1 / 12


def _random_points(box: BlackBox, rng: np.random.Generator) -> Iterator[Point]:
    while True:
        yield from box.space.random_points(rng, 256)


def _try_points(
    box: BlackBox, points: Iterator[Point], until: float = math.inf
) -> None:
    while not box.is_over and box.spent < until:
        point = next(points, None)
        if point is None:
            break
        box(point)


def _search_from(box: BlackBox, local: LocalSearch, start: Point, until: float) -> None:
    """Run a local search over the variables that have more than one value."""
    lower, upper = box.space.lower, box.space.upper
    free = np.flatnonzero(lower < upper).tolist()

    def objective(values: Point) -> tuple[float, float]:
        point = list(start)
        for index, variable in zip(free, values, strict=True):
            point[index] = variable
        value, violation = box(tuple(point))
        return -value, violation

    box(start)
    if free:
        first = tuple(start[index] for index in free)
        local(
            objective,
            first,
            lower[free],
            upper[free],
            lambda: box.is_over or box.spent >= until,
        )


def _single_start(
    box: BlackBox, local: LocalSearch, line: Line, tuning: Tuning
) -> None:
    """From the heuristic's first partial pattern that gives any value."""
    # A stride past all rotations leaves only the first.
    stride = len(box.space.rotations)
    centred = replace(tuning.heuristic, rotation_stride=stride, shifts=(0,))
    points = list(islice(heuristic_points(box, line, centred), 200))
    if points:
        start = next((point for point in points if box(point)[0] > 0), points[0])
        _search_from(box, local, start, math.inf)


def _multi_start(
    box: BlackBox, local: LocalSearch, rng: np.random.Generator, tuning: Tuning
) -> None:
    """Thesis 6.4.3. If the starts run out before the time does, it samples again."""
    points = _random_points(box, rng)
    used = np.empty((0, len(box.space.lower)))
    while not box.is_over:
        known = len(box.samples)
        _try_points(box, points, box.spent + tuning.sampling_share)
        sampled = list(box.samples.items())[known:]
        for start, value in sorted(sampled, key=lambda sample: -sample[1]):
            if box.is_over or value == 0:
                break
            if np.all(np.linalg.norm(used - start, axis=1) >= _LEAST_DISTANCE):
                used = np.vstack([used, start])
                _search_from(box, local, start, box.spent + tuning.start_share)


def open_box(task: Task, referee: Referee, evaluations: int | None) -> BlackBox:
    """Compute the maps, which the time limit does not count, and set up the box."""
    if task.setup.line.mirrored:
        cause = "a seed search cannot keep a pattern mirrored; use the exact or the"
        raise InputError(f"{cause} fixed method", "[line]", "mirrored")
    main = MainCuts(task.setup, task.maps.lattice)
    monitor = referee.monitor
    space = SeedSpace(task, main)
    completer = SeedCompleter(task, main, space)
    progress = partial(monitor.progress, "Computing maps")
    progress(0)
    completer.prepare(progress, lambda: monitor.is_cancelled)
    referee.stop.restart()
    return BlackBox(space, completer, referee, evaluations)


def select_seeds(
    box: BlackBox, method: str, line: Line, random_seed: int, tuning: Tuning
) -> list[str]:
    """Run one of `SEED_METHODS` until the box is over. Returns notes."""
    rng = np.random.default_rng(random_seed)

    def run(local: LocalSearch) -> None:
        if method.startswith("r-"):
            _multi_start(box, local, rng, tuning)
        else:
            _single_start(box, local, line, tuning)

    if box.is_over:
        return []
    if method == "random":
        _try_points(box, _random_points(box, rng))
    elif method == "heuristic":
        _try_points(box, heuristic_points(box, line, tuning.heuristic))
    elif method.endswith("dfl"):
        run(line_search.minimise)
    else:
        with mads.Nomad(lambda: box.is_over, tuning.nomad) as nomad:

            def solve(
                objective: line_search.Objective,
                start: Point,
                lower: np.ndarray,
                upper: np.ndarray,
                should_stop: Callable[[], bool],
            ) -> None:
                if nomad.crashes < _MOST_CRASHES:
                    drawn = int(rng.integers(1, 2**20))
                    nomad.minimise(objective, start, lower, upper, should_stop, drawn)

            run(solve)
        if nomad.crashes:
            times = counted(nomad.crashes, "time")
            return [f"NOMAD stopped abnormally {times}; what it had found counts."]
    return []


def search_seeds(
    task: Task, referee: Referee, method: str, evaluations: int | None = None
) -> Outcome:
    """The thesis' three-phase search. It gives no bound."""
    box = open_box(task, referee, evaluations)
    line = task.setup.line
    notes = select_seeds(box, method, line, task.seed, Tuning())
    if method == "heuristic" and len(task.slopes) > 1:
        notes.append("The heuristic tries no slopes, although the setup allows them.")
    return Outcome(None, tuple(notes), box.evaluations)
