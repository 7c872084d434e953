"""Seed completion as the black box that seed selection calls, with its budget."""

from flo_core.search.referee import RELATIVE_SLACK, Referee
from flo_core.search.seeds.completion import SeedCompleter
from flo_core.search.seeds.space import Point, Seed, SeedSpace

# A small domain runs out of new seeds before the budget does.
_MOST_IDLE_CALLS = 50_000
# However short the time limit, so many seeds are tried for a first pattern.
_FIRST_TRIES = 200


class BlackBox:
    """Values points, hands improvements to the referee, and says when to stop.

    Parameters
    ----------
    budget
        The most seeds to complete. Repeats and points outside the domain are free.

    Attributes
    ----------
    samples
        The value of each point at which a seed was completed.
    """

    def __init__(
        self,
        space: SeedSpace,
        completer: SeedCompleter,
        referee: Referee,
        budget: int | None,
    ) -> None:
        self.space = space
        self.completer = completer
        self._referee = referee
        self._budget = budget
        self._started = referee.seconds
        self._values: dict[Seed, float] = {}
        self.samples: dict[Point, float] = {}
        self._idle_calls = 0
        self._shown = -1.0

    @property
    def evaluations(self) -> int:
        return len(self._values)

    @property
    def spent(self) -> float:
        """The share of the run that is over.

        With a budget it counts evaluations, not seconds, so that the run repeats.
        """
        if self._budget is None:
            return self._time_spent
        return self.evaluations / self._budget

    @property
    def _time_spent(self) -> float:
        allowed = self._referee.time_limit - self._started
        return (self._referee.seconds - self._started) / max(allowed, 1e-9)

    @property
    def is_over(self) -> bool:
        """Safe from any thread."""
        if self._referee.monitor.is_cancelled or self._idle_calls > _MOST_IDLE_CALLS:
            return True
        if self._budget and self.evaluations >= self._budget:
            return True
        has_tried = self._referee.objective > 0 or self.evaluations >= _FIRST_TRIES
        return has_tried and self._referee.should_stop()

    def __call__(self, point: Point) -> tuple[float, float]:
        """A point's value and its violation. Outside the domain the value is 0."""
        seed, violation = self.space.decode(point)
        self._idle_calls += 1
        if seed is None or (seed not in self._values and self.is_over):
            return 0.0, violation
        if seed not in self._values:
            self._values[seed] = self.samples[point] = self._complete(seed)
            self._idle_calls = 0
        return self._values[seed], 0.0

    def _complete(self, seed: Seed) -> float:
        referee = self._referee
        value, candidate = self.completer.complete(seed)
        referee.note_score(seed.view.rotation, value)
        if candidate is not None and referee.is_worth_settling(
            value * (1 - RELATIVE_SLACK)
        ):
            referee.offer(candidate())
        done = min(1.0, max(self.spent, self._time_spent))
        if done >= self._shown + 0.01:
            self._shown = done
            referee.monitor.progress("Searching", done)
        return value
