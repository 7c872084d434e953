"""NM-BBOA_CP: a non-monotone line search over integer points, with a penalty.

Written from the description in G. Liuzzi, S. Lucidi and F. Rinaldi, Mathematical
Programming Computation (2020), doi 10.1007/s12532-020-00182-7. Each direction is tried
with both signs, and first steps are half the range.
"""

import math
from collections import deque
from collections.abc import Callable, Iterator

import numpy as np
from scipy.stats.qmc import Halton

Point = tuple[int, ...]
Objective = Callable[[Point], tuple[float, float]]

_MEMORY = 8  # recent merits that a step is compared with: the best in thesis 6.5.3
_MISSES_PER_LENGTH = 1000


def _new_directions(
    lower: np.ndarray, upper: np.ndarray
) -> Iterator[np.ndarray | None]:
    """Algorithm 4: primitive directions, from the Halton sequence at growing lengths.

    It yields None between batches, so that its caller can stop.
    """
    size = len(lower)
    longest = max(2.0, float(np.linalg.norm(upper - lower)) / 4)
    halton = Halton(size, scramble=False).fast_forward(7)
    known = {tuple(sign * axis) for axis in np.eye(size, dtype=int) for sign in (1, -1)}
    length = 1.5
    misses = 0
    while length <= longest:
        spread = 2 * halton.random(100) - 1
        norms = np.linalg.norm(spread, axis=1, keepdims=True).clip(1e-12)
        for direction in np.rint(length * spread / norms).astype(int):
            misses += 1
            if math.gcd(*direction) == 1 and tuple(direction) not in known:
                known |= {tuple(direction), tuple(-direction)}
                misses = 0
                yield direction
        if misses >= _MISSES_PER_LENGTH:
            length += 0.5
            misses = 0
        yield None


class _LineSearch:
    def __init__(
        self, objective: Objective, start: Point, lower: np.ndarray, upper: np.ndarray
    ) -> None:
        self._objective = objective
        self._lower = lower
        self._upper = upper
        self.point = self.best = np.array(start)
        self.violation = objective(start)[1]
        self._epsilon = 1e-3 if self.violation < 1 else 0.1
        self._recent: deque[float] = deque(maxlen=_MEMORY)
        self._forget()
        self.directions = list(np.eye(len(start), dtype=int))
        self.steps = np.maximum(1, (upper - lower) // 2).tolist()

    def _merit(self, point: np.ndarray) -> float:
        value, violation = self._objective(tuple(point.tolist()))
        return value + violation / self._epsilon

    def _forget(self) -> None:
        self.best, self._best_merit = self.point, self._merit(self.point)
        self._recent.clear()
        self._recent.append(self._best_merit)

    def move_to(self, point: np.ndarray) -> None:
        self.point = point
        merit = self._merit(point)
        self.violation = self._objective(tuple(point.tolist()))[1]
        self._recent.append(merit)
        if merit < self._best_merit:
            self.best, self._best_merit = point, merit

    def tighten_penalty(self) -> bool:
        """Weigh violations more. False once that can go no further."""
        self._epsilon /= 2
        self._forget()
        return self._epsilon > 1e-10

    def _step_along(self, direction: np.ndarray, trial: int) -> int:
        """The longest doubling of `trial` that stays below the reference, or 0."""
        moving = direction != 0
        room = np.where(
            direction > 0, self._upper - self.point, self.point - self._lower
        )
        longest = int((room[moving] // abs(direction[moving])).min())
        reference = max(self._recent)
        passed = 0
        step = min(trial, longest)
        while step > passed and self._merit(self.point + step * direction) < reference:
            passed, step = step, min(2 * step, longest)
        return passed

    def try_direction(self, index: int) -> bool:
        """Search along a direction both ways, and move if that succeeds."""
        for direction in (self.directions[index], -self.directions[index]):
            if step := self._step_along(direction, self.steps[index]):
                self.directions[index], self.steps[index] = direction, step
                self.move_to(self.point + step * direction)
                return True
        self.steps[index] = max(1, self.steps[index] // 2)
        return False


def _try_directions(
    search: _LineSearch, pending: list[int], should_stop: Callable[[], bool]
) -> list[int]:
    """Try some directions until one moves the point. Returns those to try next."""
    unfinished = []
    for index in pending:
        if should_stop():
            break
        if search.steps[index] > 1:
            unfinished.append(index)
        if search.try_direction(index):
            # After a move all are pending again, the next first, so each gets its turn.
            every = len(search.directions)
            return [(index + 1 + k) % every for k in range(every)]
    return unfinished


def _next_direction(
    new_directions: Iterator[np.ndarray | None], should_stop: Callable[[], bool]
) -> np.ndarray | None:
    """None if they have run out, or the time has."""
    for direction in new_directions:
        if direction is not None or should_stop():
            return direction
    return None


def minimise(
    objective: Objective,
    start: Point,
    lower: np.ndarray,
    upper: np.ndarray,
    should_stop: Callable[[], bool],
) -> None:
    """Algorithm 3: minimise from `start` within a box, until stopped or out of moves.

    `objective` gives a point's value and its violation, at most 0 where it is feasible.
    It should cache them, and keep the best point itself.
    """
    search = _LineSearch(objective, start, lower, upper)
    new_directions = _new_directions(lower, upper)
    pending = list(range(len(start)))
    tolerance = max(1.0, search.violation)
    while not should_stop():
        pending = _try_directions(search, pending, should_stop)
        tolerance = max(tolerance / 2, 1e-8)
        if pending or should_stop():
            continue

        # Every direction has failed at step 1.
        direction = _next_direction(new_directions, should_stop)
        every = len(search.directions)
        pending = list(range(every))
        allowed_violation = 0 if direction is None else tolerance
        if search.violation > allowed_violation:
            if not search.tighten_penalty():
                return
        elif direction is None:
            if np.array_equal(search.point, search.best):
                return
            search.move_to(search.best)
        if direction is not None:
            search.directions.append(direction)
            search.steps.append(1)
            pending = [every]
