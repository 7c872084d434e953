"""The black box that a search calls to value a seed pattern, and its budget."""

from flo_core.search.referee import RELATIVE_SLACK, Referee
from flo_core.search.seeds.completion import SeedCompleter
from flo_core.search.seeds.space import Point, SeedPattern, SeedSpace

# A small domain runs out of new seed patterns before the budget does.
_MOST_IDLE_CALLS = 50_000
# However short the time limit, so many seed patterns are tried for a first pattern.
_FIRST_TRIES = 200


class BlackBox:
    """Values points, hands improvements to the referee, and says when to stop.

    Parameters
    ----------
    budget
        The most seed patterns to complete. Repeats and invalid points are free.

    Attributes
    ----------
    samples
        The value of each point at which a seed pattern was completed.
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
        self._values: dict[SeedPattern, float] = {}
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
        return self._referee.stop.share_spent

    @property
    def is_over(self) -> bool:
        """Safe from any thread."""
        if self._referee.monitor.is_cancelled or self._idle_calls > _MOST_IDLE_CALLS:
            return True
        if self._budget and self.evaluations >= self._budget:
            return True
        has_tried = self._referee.has_pattern or self.evaluations >= _FIRST_TRIES
        return has_tried and self._referee.stop.is_due()

    def __call__(self, point: Point) -> tuple[float, float]:
        """A point's value and its violation. Outside the domain the value is 0."""
        pattern, violation = self.space.decode(point)
        self._idle_calls += 1
        if pattern is None or (pattern not in self._values and self.is_over):
            return 0.0, violation
        if pattern not in self._values:
            self._values[pattern] = self.samples[point] = self._complete(pattern)
            self._idle_calls = 0
        return self._values[pattern], 0.0

    def _complete(self, pattern: SeedPattern) -> float:
        referee = self._referee
        value, candidate = self.completer.complete(pattern)
        referee.note_score(pattern.view.rotation, value)
        surely_worth = value * (1 - RELATIVE_SLACK)
        if candidate is not None and referee.is_worth_settling(surely_worth):
            referee.offer(candidate())
        done = min(1.0, max(self.spent, self._time_spent))
        if done >= self._shown + 0.01:
            self._shown = done
            referee.monitor.progress("Searching", done)
        return value
