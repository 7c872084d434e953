"""The thesis' algorithms 2 and 3 against enumeration."""

from itertools import product

import numpy as np
import pytest

from flo_core.search.seeds import kernels


def every_sequence(columns, rises, anchor, side, most):
    """(boards, limit, value) of each sequence from an anchor, and the empty one."""
    found = [(0, anchor, 0.0)]
    for boards, at, value in found:
        for course, rise in enumerate(rises if boards < most else ()):
            reached = at + rise if side else at - rise
            if 0 <= reached < columns.shape[2]:
                worth = columns[int(side and not boards), course, min(at, reached)]
                if worth > 0:
                    found.append((boards + 1, reached, value + worth))
    return found


def random_columns(rng, courses, heights):
    columns = rng.uniform(1, 2, (2, courses, heights)).astype(np.float32)
    columns[rng.uniform(size=columns.shape) < 0.2] = -np.inf
    return columns


def algorithm_2(columns, rises, anchor, side, interval):
    heights = columns.shape[2]
    intervals = kernels.Intervals(np.arange(heights) // interval, (4, 4))
    kept, holder = kernels.new_sequences(intervals), np.zeros(heights, np.int64)
    count = kernels.stack_from(kept, holder, columns, rises, anchor, side, intervals)
    best = {}
    for limit, value in zip(kept.limit[:count], kept.value[:count], strict=True):
        best[limit] = max(best.get(limit, 0), value)
    return best


@pytest.mark.parametrize("seed", range(10))
def test_algorithm_2_at_a_tenth_equals_enumeration(seed):
    """Thicknesses and kerf in tenths; every reachable end has its best value."""
    rng = np.random.default_rng(seed)
    rises = rng.choice(np.arange(170, 600), 5, replace=False) + 36
    columns, side = random_columns(rng, 5, 3400), seed % 2
    expected = {}
    for _, limit, value in every_sequence(columns, rises, 1700, side, 4):
        expected[limit] = max(expected.get(limit, 0), value)
    assert algorithm_2(columns, rises, 1700, side, 1) == pytest.approx(expected)
    coarse = algorithm_2(columns, rises, 1700, side, 100)
    assert len(coarse) < len(expected)
    assert all(value <= expected[limit] + 1e-5 for limit, value in coarse.items())


@pytest.mark.parametrize("seed", range(12))
def test_algorithm_3_equals_trying_every_combination(seed):
    """Its bounds skip combinations of anchors, but never the best one."""
    rng, heights, cuts = np.random.default_rng(seed), 24, 1 + seed % 3
    rises, anchors = np.array([3, 5]), np.tile([10, 11, 13], (cuts, 1))
    columns = np.array([random_columns(rng, 2, heights) for _ in range(cuts)])
    rewards = rng.uniform(0, 6, (2, 2, heights)).astype(np.float32)

    def side_value(chosen, side, reward):
        halves = [
            every_sequence(columns[cut], rises, anchor, side, 2)[side:]
            for cut, anchor in enumerate(chosen)
        ]
        limit = max if side else min
        totals = (
            sum(h[2] for h in pick) + reward[limit(h[1] for h in pick)]
            for pick in product(*halves)
        )
        return max(totals, default=-np.inf)

    expected = max(
        side_value(chosen, 0, below) + side_value(chosen, 1, above)
        for chosen in product(*anchors)
        for below, above in zip(*rewards, strict=True)
    )
    value, _, _ = kernels.complete_block(
        columns,
        rises,
        np.tile([0, 2], (cuts, 1)),
        np.tile([heights, 0], (cuts, 1)),
        np.full(cuts, 1 / cuts, np.float32),
        anchors,
        kernels.Intervals(np.arange(heights), (2, 2)),
        *rewards,
    )
    assert value == pytest.approx(expected, rel=1e-5)
