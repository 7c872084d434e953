"""The thesis' algorithms 2, 3 and 4: main cuts stacked outwards from a split.

Heights, starts, ends and `columns` are as in `stack_kernels`. Side 0 of a split is
below it and side 1 above. A stack's *limit* is its start below, or its end above.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

NONE = np.float32(-np.inf)
ANY, FULL = 0, 1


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


@njit(nogil=True, cache=True)
def new_sequences(intervals: Intervals) -> Sequences:
    """Room for one run of `stack_from`."""
    size = 1 + max(intervals.most_boards) * (intervals.of_reach[-1] + 1)
    whole = np.empty((3, size), np.int64)
    return Sequences(np.empty(size, np.float32), whole[0], whole[1], whole[2])


@njit(nogil=True, cache=True)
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

    The first board above the split has the cut's full width: it is the central board of
    definition 3.1.10. `holder`, shape (intervals,), is all 0 before and after.
    """
    value, limit, of_reach = kept.value, kept.limit, intervals.of_reach
    value[0], limit[0] = 0, split
    first, stop = 0, 1
    for boards in range(intervals.most_boards[side]):
        row, total = FULL if side == 1 and boards == 0 else ANY, stop
        for entry in range(first, stop):
            for layer in range(len(rises)):
                reached = limit[entry] + (rises[layer] if side == 1 else -rises[layer])
                if not 0 <= reached < columns.shape[2]:
                    continue
                earned = value[entry] + columns[row, layer, min(reached, limit[entry])]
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
                kept.layer[held], kept.inner[held] = layer, entry
        first, stop = stop, total
        for entry in range(first, stop):
            holder[of_reach[abs(limit[entry] - split)]] = 0
        if first == stop:
            break
    return stop


class _Halves(NamedTuple):
    """Every half stack of a block, by [cut, split, side]."""

    first: np.ndarray  # where its entries begin in the flat arrays below
    stop: np.ndarray
    value: np.ndarray
    limit: np.ndarray
    entry: np.ndarray  # in the `Sequences` that it came from


@njit(nogil=True, cache=True)
def _stack_halves(
    columns: np.ndarray,
    rises: np.ndarray,
    layers: np.ndarray,
    limits: np.ndarray,
    splits: np.ndarray,
    intervals: Intervals,
) -> _Halves:
    """Step 1 of algorithm 3: run algorithm 2 both ways from every split of every cut."""
    kept, holder = (
        new_sequences(intervals),
        np.zeros(intervals.of_reach[-1] + 1, np.int64),
    )
    first = np.zeros((*splits.shape, 2), np.int64)
    stop, size = np.zeros_like(first), first.size * 32 + len(kept.value)
    value, places = np.empty(size, np.float32), np.empty((size, 2), np.int64)
    total = 0
    for cut in range(len(splits)):
        own_columns, own_rises = columns[cut], rises[layers[cut, 0] : layers[cut, 1]]
        for s in range(splits.shape[1]):
            for side in (1, 0):
                split = splits[cut, s]
                entries = stack_from(
                    kept, holder, own_columns, own_rises, split, side, intervals
                )
                if total + entries > len(value):
                    value = np.concatenate((value, value))
                    places = np.concatenate((places, places))
                first[cut, s, side] = total
                for entry in range(side, entries):  # Only the lower half may be empty.
                    at = kept.limit[entry]
                    if at >= limits[cut, 1] if side == 1 else at < limits[cut, 0]:
                        value[total], places[total, 0] = kept.value[entry], at
                        places[total, 1] = entry
                        total += 1
                stop[cut, s, side] = total
                if total == first[cut, s, side]:
                    break
    return _Halves(first, stop, value, places[:, 0], places[:, 1])


@njit(nogil=True, cache=True)
def _best_side(
    halves: _Halves,
    chosen: np.ndarray,
    side: int,
    rewards: np.ndarray,
    deficits: np.ndarray,
    margin: float,
    picks: np.ndarray,
) -> float:
    """The best of one side for chosen splits; its half stacks go to `picks`.

    Each half stack in turn sets where the horizontal cuts start, unless its deficit
    alone uses up the `margin`. The other cuts give their best within it.
    """
    best, outward, cuts = NONE, 2 * side - 1, len(chosen)
    for leader in range(cuts):
        s = chosen[leader]
        for lead in range(halves.first[leader, s, side], halves.stop[leader, s, side]):
            if deficits[lead] >= margin:
                continue
            total = halves.value[lead] + rewards[halves.limit[lead]]
            picks[1, leader] = lead
            for cut in range(cuts):
                if cut == leader:
                    continue
                own, at = NONE, chosen[cut]
                for other in range(
                    halves.first[cut, at, side], halves.stop[cut, at, side]
                ):
                    is_within = (
                        outward * (halves.limit[lead] - halves.limit[other]) >= 0
                    )
                    if is_within and halves.value[other] > own:
                        own, picks[1, cut] = halves.value[other], other
                total += own
            if total > best:
                best = total
                for cut in range(cuts):
                    picks[0, cut] = picks[1, cut]
    return float(best)


@njit(nogil=True, cache=True)
def _potentials(
    halves: _Halves, shares: np.ndarray, below: np.ndarray, above: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Bounds from each cut's share of the best horizontal cuts beyond its own limit.

    Returns the bound of each [cut, split], and by how much each half stack is below the
    best of its half.
    """
    hopes = np.empty((2, len(below)), np.float32)
    low = high = NONE
    for z in range(len(below)):
        low = hopes[0, z] = max(low, below[z])
        high = hopes[1, len(below) - 1 - z] = max(high, above[len(below) - 1 - z])
    bounds = np.zeros(halves.first.shape[:2], np.float32)
    deficits = np.empty(halves.stop.max(), np.float32)
    for cut, s, side in np.ndindex(halves.first.shape):
        entries, best = (
            range(halves.first[cut, s, side], halves.stop[cut, s, side]),
            NONE,
        )
        for e in entries:
            deficits[e] = halves.value[e] + shares[cut] * hopes[side, halves.limit[e]]
            best = max(best, deficits[e])
        for e in entries:
            deficits[e] = best - deficits[e]
        bounds[cut, s] += best
    return bounds, deficits


@njit(nogil=True, cache=True)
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
) -> tuple[float, int, np.ndarray]:
    """Algorithm 3, or with one split for each cut algorithm 4.

    The thesis tries every combination of splits. Skipping those whose bound cannot win
    gives the same answer.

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
    The value or NONE, the profile, and shape (cuts, 3): each cut's split, and its entries
    in algorithm 2's sequences below and above.
    """
    halves, cuts = (
        _stack_halves(columns, rises, layers, limits, splits, intervals),
        len(splits),
    )
    best, best_profile, solution = -np.inf, 0, np.zeros((cuts, 3), np.int64)
    chosen, picks = np.zeros(cuts, np.int64), np.zeros((2, 2, cuts), np.int64)
    for profile in range(len(below)):
        bounds, deficits = _potentials(halves, shares, below[profile], above[profile])
        # Walk the combinations like an odometer, each cut's splits from the best down.
        order, rank = np.empty(splits.shape, np.int64), np.zeros(cuts, np.int64)
        for cut in range(cuts):
            for s in range(splits.shape[1]):
                place = s
                while place and bounds[cut, order[cut, place - 1]] < bounds[cut, s]:
                    order[cut, place], place = order[cut, place - 1], place - 1
                order[cut, place] = s
        wheel = cuts - 1
        while wheel >= 0:
            bound = 0.0
            for cut in range(cuts):
                chosen[cut] = order[cut, rank[cut]]
                bound += bounds[cut, chosen[cut]]
            if bound > best + 1e-6 * abs(bound):
                margin = bound - best
                total = _best_side(
                    halves, chosen, 0, below[profile], deficits, margin, picks[0]
                )
                total += _best_side(
                    halves, chosen, 1, above[profile], deficits, margin, picks[1]
                )
                if total > best:
                    best, best_profile = total, profile
                    for cut in range(cuts):
                        solution[cut, 0] = splits[cut, chosen[cut]]
                        solution[cut, 1] = halves.entry[picks[0, 0, cut]]
                        solution[cut, 2] = halves.entry[picks[1, 0, cut]]
                wheel = cuts - 1
            else:
                # The later wheels are at their best, so the rest of this one fails too.
                rank[wheel] = splits.shape[1] - 1
            while wheel >= 0 and rank[wheel] == splits.shape[1] - 1:
                rank[wheel], wheel = 0, wheel - 1
            if wheel >= 0:
                rank[wheel] += 1
    return best, best_profile, solution
