"""The thesis' algorithms 2, 3 and 4: main cuts stacked outwards from an anchor.

Heights are as in `cut_table`, and `columns` as in `stack_kernels`. A half stack lies
`BELOW` or `ABOVE` its anchor. Its *limit* is its start below, or its end above.
"""

from typing import NamedTuple

import numpy as np

from flo_core.search.parts.cut_table import ANY, FULL, NONE
from flo_core.support.kernels import kernel

BELOW, ABOVE = 0, 1
WITHIN, ON = 0, 1


class Sequences(NamedTuple):
    """The sequences of boards that algorithm 2 keeps. Entry 0 has no board."""

    value: np.ndarray  # (entries,)
    limit: np.ndarray  # (entries,): exact, whatever the interval
    course: np.ndarray  # (entries,): of the outermost board
    inner: np.ndarray  # (entries,): the entry without that board


class Intervals(NamedTuple):
    """Algorithm 2 keeps one sequence for each number of boards and interval."""

    of_reach: np.ndarray  # (heights,): the interval of each distance from the anchor
    most_boards: tuple[int, int]  # below and above


@kernel
def new_sequences(intervals: Intervals) -> Sequences:
    """Room for one run of `stack_from`."""
    size = 1 + max(intervals.most_boards) * (intervals.of_reach[-1] + 1)
    return Sequences(
        np.empty(size, np.float32),
        np.empty(size, np.int64),
        np.empty(size, np.int64),
        np.empty(size, np.int64),
    )


@kernel
def stack_from(
    kept: Sequences,
    holder: np.ndarray,
    columns: np.ndarray,
    rises: np.ndarray,
    anchor: int,
    side: int,
    intervals: Intervals,
) -> int:
    """Algorithm 2: stack boards from a fixed start. Returns the entries of `kept`.

    The first board above the anchor has the cut's full width: it is the central board
    of definition 3.1.10. `holder`, shape (intervals,), is all 0 before and after.
    """
    value, limit, outermost, inner = kept
    of_reach, heights = intervals.of_reach, columns.shape[2]
    value[0], limit[0] = 0, anchor
    first, stop = 0, 1
    for boards in range(intervals.most_boards[side]):
        row = FULL if side == ABOVE and boards == 0 else ANY
        total = stop
        for entry in range(first, stop):
            at, so_far = limit[entry], value[entry]
            for course in range(len(rises)):
                reached = at + (rises[course] if side == ABOVE else -rises[course])
                if not 0 <= reached < heights:
                    continue
                earned = so_far + columns[row, course, min(reached, at)]
                if earned == NONE:
                    continue
                interval = of_reach[abs(reached - anchor)]
                held = holder[interval]
                if held == 0:
                    held = holder[interval] = total
                    total += 1
                elif earned <= value[held]:
                    continue
                value[held], limit[held] = earned, reached
                outermost[held], inner[held] = course, entry
        first, stop = stop, total
        for entry in range(first, stop):
            holder[of_reach[abs(limit[entry] - anchor)]] = 0
        if first == stop:
            break
    return stop


@kernel
def _stack_halves(
    columns: np.ndarray,
    rises: np.ndarray,
    course_ranges: np.ndarray,
    centre_limits: np.ndarray,
    anchors: np.ndarray,
    intervals: Intervals,
    side: int,
) -> tuple[np.ndarray, np.ndarray]:
    """Step 1 of algorithm 3: run algorithm 2 one way from every anchor of every cut.

    Returns
    -------
    heights
        Shape (limits,): where any half stack has its limit, from the inside out.
    halves
        Shape (limits, 2, cuts, anchors): the best half stack WITHIN a limit, and the
        best that is ON it.
    """
    size, cuts = columns.shape[3], len(anchors)
    kept = new_sequences(intervals)
    holder = np.zeros(size, np.int64)
    value, limit = kept.value, kept.limit
    on_limit = np.empty((size, cuts, anchors.shape[1]), np.float32)
    is_used = np.zeros(size, np.bool_)
    first_entry = 1 if side == ABOVE else 0  # Only the lower half may be empty.
    for cut in range(cuts):
        own = columns[cut]
        own_rises = rises[course_ranges[cut, 0] : course_ranges[cut, 1]]
        start_before, end_from = centre_limits[cut, 0], centre_limits[cut, 1]
        for n in range(anchors.shape[1]):
            anchor = anchors[cut, n]
            entries = stack_from(kept, holder, own, own_rises, anchor, side, intervals)
            for entry in range(first_entry, entries):
                z = limit[entry]
                is_allowed = z >= end_from if side == ABOVE else z < start_before
                if not is_allowed:
                    continue
                if not is_used[z]:
                    on_limit[z] = NONE
                    is_used[z] = True
                on_limit[z, cut, n] = max(on_limit[z, cut, n], value[entry])

    outwards = 1 if side == ABOVE else -1
    heights = np.flatnonzero(is_used)[::outwards].copy()
    halves = np.empty((len(heights), 2, cuts, anchors.shape[1]), np.float32)
    for k in range(len(heights)):
        for cut in range(cuts):
            for n in range(anchors.shape[1]):
                on = on_limit[heights[k], cut, n]
                inside = halves[k - 1, WITHIN, cut, n] if k else NONE
                halves[k, ON, cut, n] = on
                halves[k, WITHIN, cut, n] = on if on > inside else inside
    return heights, halves


@kernel
def _bound_limits(
    halves: np.ndarray,
    rewards: np.ndarray,
    other_halves: np.ndarray,
    other_rewards: np.ndarray,
    shares: np.ndarray,
) -> np.ndarray:
    """Shape (limits,): the most that a block can earn with each limit on one side.

    On the other side each cut goes its own way, with its share of the rewards there.
    """
    cuts, num_anchors = halves.shape[2:]
    hopes = np.full((cuts, num_anchors), NONE)
    for k in range(len(other_halves)):
        for cut in range(cuts):
            reward = shares[cut] * other_rewards[k]
            for n in range(num_anchors):
                hope = other_halves[k, WITHIN, cut, n] + reward
                hopes[cut, n] = hope if hope > hopes[cut, n] else hopes[cut, n]
    bounds = rewards.copy()
    for k in range(len(halves)):
        for cut in range(cuts):
            best = NONE
            for n in range(num_anchors):
                hope = halves[k, WITHIN, cut, n] + hopes[cut, n]
                best = hope if hope > best else best
            bounds[k] += best
    return bounds


@kernel(inline="always")
def _best_anchor(
    lower: np.ndarray,
    low: int,
    upper: np.ndarray,
    high: int,
    cut: int,
    on: tuple[int, int],
) -> tuple[float, int]:
    """A cut's best value and anchor between two limits, being WITHIN or `on` each."""
    best, anchor = NONE, 0
    for n in range(lower.shape[3]):
        value = lower[low, on[0], cut, n] + upper[high, on[1], cut, n]
        if value > best:
            best, anchor = value, n
    return float(best), anchor


@kernel
def _join_halves(
    lower: np.ndarray, low: int, upper: np.ndarray, high: int, choices: np.ndarray
) -> float:
    """The best stacks between two limits, with some stack on each.

    `choices`, shape (cuts, 3), gets each cut's anchor, and if it is on either limit.
    """
    best, cuts = -np.inf, len(choices)
    for lowest in range(cuts):
        for highest in range(cuts):
            total = 0.0
            for cut in range(cuts):
                on = (int(cut == lowest), int(cut == highest))
                total += _best_anchor(lower, low, upper, high, cut, on)[0]
            if total > best:
                best = total
                for cut in range(cuts):
                    on = (int(cut == lowest), int(cut == highest))
                    choices[cut, 0] = _best_anchor(lower, low, upper, high, cut, on)[1]
                    choices[cut, 1], choices[cut, 2] = on
    return best


@kernel
def complete_block(
    columns: np.ndarray,
    rises: np.ndarray,
    course_ranges: np.ndarray,
    centre_limits: np.ndarray,
    shares: np.ndarray,
    anchors: np.ndarray,
    intervals: Intervals,
    below: np.ndarray,
    above: np.ndarray,
) -> tuple[float, tuple[int, int, int], np.ndarray]:
    """Algorithm 3, or with one anchor for each cut algorithm 4.

    The thesis tries each start of the horizontal cuts for each combination of anchors.
    Swapping those loops makes the cuts independent, and gives the same answer.

    Parameters
    ----------
    columns, centre_limits
        Shape (cuts, 2, courses, heights) and (cuts, 2): from `load_cut`.
    course_ranges
        Shape (cuts, 2): each cut's range of `rises`.
    anchors
        Shape (cuts, anchors): heights.
    below, above
        Shape (profiles, heights): the horizontal cuts' rewards.

    Returns
    -------
    The value or NONE; the profile, start and end; and the choices of `_join_halves`.
    """
    starts, lower = _stack_halves(
        columns, rises, course_ranges, centre_limits, anchors, intervals, BELOW
    )
    ends, upper = _stack_halves(
        columns, rises, course_ranges, centre_limits, anchors, intervals, ABOVE
    )
    cuts = len(anchors)
    best, block = -np.inf, (0, 0, 0)
    choices = np.zeros((cuts, 3), np.int64)
    trial = np.zeros((cuts, 3), np.int64)
    if len(starts) == 0 or len(ends) == 0:
        return best, block, choices
    for profile in range(len(below)):
        under, over = below[profile][starts], above[profile][ends]
        low_bounds = _bound_limits(lower, under, upper, over, shares)
        high_bounds = _bound_limits(upper, over, lower, under, shares)
        highs = np.argsort(-high_bounds)
        for low in np.argsort(-low_bounds):
            for high in highs:
                if min(low_bounds[low], high_bounds[high]) <= best * (1 + 1e-6):
                    break
                rewards = float(under[low] + over[high])
                # A bound, in which no stack has to be on a limit.
                loose, within = rewards, (WITHIN, WITHIN)
                for cut in range(cuts):
                    loose += _best_anchor(lower, low, upper, high, cut, within)[0]
                if loose > best:
                    total = rewards + _join_halves(lower, low, upper, high, trial)
                    if total > best:
                        best, block = total, (profile, starts[low], ends[high])
                        choices, trial = trial, choices
    return best, block, choices
