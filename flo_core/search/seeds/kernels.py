"""The thesis' algorithms 2, 3 and 4: main cuts stacked outwards from a split.

Heights are as in `cut_table`, and `columns` as in `stack_kernels`. Side 0 of a split is
below it and side 1 above. A stack's *limit* is its start below, or its end above.
"""

from typing import NamedTuple

import numpy as np

from flo_core.support.kernels import kernel

NONE = np.float32(-np.inf)
ANY, FULL = 0, 1
WITHIN, ON = 0, 1


class Sequences(NamedTuple):
    """The sequences of boards that algorithm 2 keeps. Entry 0 has no board."""

    value: np.ndarray  # (entries,)
    limit: np.ndarray  # (entries,): exact, whatever the interval
    layer: np.ndarray  # (entries,): of the outermost board
    inner: np.ndarray  # (entries,): the entry without that board


class Intervals(NamedTuple):
    """Algorithm 2 keeps one sequence for each number of boards and interval."""

    of_reach: np.ndarray  # (heights,): the interval of each distance from the split
    most_boards: tuple[int, int]  # below and above


@kernel
def new_sequences(intervals: Intervals) -> Sequences:
    """Room for one run of `stack_from`."""
    size = 1 + max(intervals.most_boards) * (intervals.of_reach[-1] + 1)
    whole = np.empty((3, size), np.int64)
    return Sequences(np.empty(size, np.float32), whole[0], whole[1], whole[2])


@kernel
def stack_from(
    kept: Sequences,
    holder: np.ndarray,
    columns: np.ndarray,
    rises: np.ndarray,
    split: int,
    side: int,
    intervals: Intervals,
) -> int:
    """Algorithm 2: stack boards from a fixed start. Returns the entries of `kept`.

    The first board above the split has the cut's full width: it is the central board
    of definition 3.1.10. `holder`, shape (intervals,), is all 0 before and after.
    """
    value, limit, outermost, inner = kept
    of_reach, heights = intervals.of_reach, columns.shape[2]
    value[0], limit[0] = 0, split
    first, stop = 0, 1
    for boards in range(intervals.most_boards[side]):
        row, total = FULL if side == 1 and boards == 0 else ANY, stop
        for entry in range(first, stop):
            at, so_far = limit[entry], value[entry]
            for layer in range(len(rises)):
                reached = at + (rises[layer] if side == 1 else -rises[layer])
                if not 0 <= reached < heights:
                    continue
                earned = so_far + columns[row, layer, min(reached, at)]
                if earned == NONE:
                    continue
                interval = of_reach[abs(reached - split)]
                held = holder[interval]
                if held == 0:
                    held = holder[interval] = total
                    total += 1
                elif earned <= value[held]:
                    continue
                value[held], limit[held] = earned, reached
                outermost[held], inner[held] = layer, entry
        first, stop = stop, total
        for entry in range(first, stop):
            holder[of_reach[abs(limit[entry] - split)]] = 0
        if first == stop:
            break
    return stop


@kernel
def _stack_halves(
    columns: np.ndarray,
    rises: np.ndarray,
    layers: np.ndarray,
    limits: np.ndarray,
    splits: np.ndarray,
    intervals: Intervals,
    side: int,
) -> tuple[np.ndarray, np.ndarray]:
    """Step 1 of algorithm 3: run algorithm 2 one way from every split of every cut.

    Returns
    -------
    heights
        Shape (limits,): where any half stack has its limit, from the inside out.
    halves
        Shape (limits, 2, cuts, splits): the best half stack WITHIN a limit, and the
        best that is ON it.
    """
    kept, size = new_sequences(intervals), columns.shape[3]
    holder, cuts = np.zeros(size, np.int64), len(splits)
    value, limit = kept.value, kept.limit
    on_limit = np.empty((size, cuts, splits.shape[1]), np.float32)
    is_used = np.zeros(size, np.bool_)
    for cut in range(cuts):
        own, own_rises = columns[cut], rises[layers[cut, 0] : layers[cut, 1]]
        for s in range(splits.shape[1]):
            split = splits[cut, s]
            entries = stack_from(kept, holder, own, own_rises, split, side, intervals)
            for entry in range(side, entries):  # Only the lower half may be empty.
                z = limit[entry]
                if z >= limits[cut, 1] if side == 1 else z < limits[cut, 0]:
                    if not is_used[z]:
                        on_limit[z], is_used[z] = NONE, True
                    on_limit[z, cut, s] = max(on_limit[z, cut, s], value[entry])

    heights = np.flatnonzero(is_used)[:: 2 * side - 1].copy()
    halves = np.empty((len(heights), 2, cuts, splits.shape[1]), np.float32)
    for k in range(len(heights)):
        for cut in range(cuts):
            for s in range(splits.shape[1]):
                on = on_limit[heights[k], cut, s]
                inside = halves[k - 1, WITHIN, cut, s] if k else NONE
                halves[k, ON, cut, s] = on
                halves[k, WITHIN, cut, s] = on if on > inside else inside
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
    cuts, splits = halves.shape[2:]
    hopes = np.full((cuts, splits), NONE)
    for k in range(len(other_halves)):
        for cut in range(cuts):
            reward = shares[cut] * other_rewards[k]
            for s in range(splits):
                hope = other_halves[k, WITHIN, cut, s] + reward
                hopes[cut, s] = hope if hope > hopes[cut, s] else hopes[cut, s]
    bounds = rewards.copy()
    for k in range(len(halves)):
        for cut in range(cuts):
            best = NONE
            for s in range(splits):
                hope = halves[k, WITHIN, cut, s] + hopes[cut, s]
                best = hope if hope > best else best
            bounds[k] += best
    return bounds


@kernel(inline="always")
def _best_split(
    lower: np.ndarray,
    low: int,
    upper: np.ndarray,
    high: int,
    cut: int,
    on: tuple[int, int],
) -> tuple[float, int]:
    """A cut's best value and split between two limits, being WITHIN or `on` each."""
    best, split = NONE, 0
    for s in range(lower.shape[3]):
        value = lower[low, on[0], cut, s] + upper[high, on[1], cut, s]
        if value > best:
            best, split = value, s
    return float(best), split


@kernel
def _join_halves(
    lower: np.ndarray, low: int, upper: np.ndarray, high: int, choices: np.ndarray
) -> float:
    """The best stacks between two limits, with some stack on each.

    `choices`, shape (cuts, 3), gets each cut's split and whether it is on either limit.
    """
    best, cuts = -np.inf, len(choices)
    for lowest in range(cuts):
        for highest in range(cuts):
            total = 0.0
            for cut in range(cuts):
                on = (int(cut == lowest), int(cut == highest))
                total += _best_split(lower, low, upper, high, cut, on)[0]
            if total > best:
                best = total
                for cut in range(cuts):
                    on = (int(cut == lowest), int(cut == highest))
                    choices[cut, 0] = _best_split(lower, low, upper, high, cut, on)[1]
                    choices[cut, 1], choices[cut, 2] = on
    return best


@kernel
def complete_block(
    columns: np.ndarray,
    rises: np.ndarray,
    layers: np.ndarray,
    limits: np.ndarray,
    shares: np.ndarray,
    splits: np.ndarray,
    intervals: Intervals,
    below: np.ndarray,
    above: np.ndarray,
) -> tuple[float, tuple[int, int, int], np.ndarray]:
    """Algorithm 3, or with one split for each cut algorithm 4.

    The thesis tries each start of the horizontal cuts for each combination of splits.
    Swapping those loops makes the cuts independent, and gives the same answer.

    Parameters
    ----------
    columns, limits
        Shape (cuts, 2, layers, heights) and (cuts, 2): from `load_cut`.
    layers
        Shape (cuts, 2): each cut's range of `rises`.
    splits
        Shape (cuts, splits): heights.
    below, above
        Shape (profiles, heights): the horizontal cuts' rewards.

    Returns
    -------
    The value or NONE; the profile, start and end; and the choices of `_join_halves`.
    """
    starts, lower = _stack_halves(columns, rises, layers, limits, splits, intervals, 0)
    ends, upper = _stack_halves(columns, rises, layers, limits, splits, intervals, 1)
    best, block, cuts = -np.inf, (0, 0, 0), len(splits)
    choices, trial = np.zeros((cuts, 3), np.int64), np.zeros((cuts, 3), np.int64)
    for profile in range(len(below) if len(starts) and len(ends) else 0):
        under, over = below[profile][starts], above[profile][ends]
        low_bounds = _bound_limits(lower, under, upper, over, shares)
        high_bounds = _bound_limits(upper, over, lower, under, shares)
        highs = np.argsort(-high_bounds)
        for low in np.argsort(-low_bounds):
            for high in highs:
                if min(low_bounds[low], high_bounds[high]) <= best * (1 + 1e-6):
                    break
                rewards = loose = float(under[low] + over[high])
                for cut in range(cuts):
                    loose += _best_split(
                        lower, low, upper, high, cut, (WITHIN, WITHIN)
                    )[0]
                if loose > best:
                    total = rewards + _join_halves(lower, low, upper, high, trial)
                    if total > best:
                        best, block = total, (profile, starts[low], ends[high])
                        choices, trial = trial, choices
    return best, block, choices
