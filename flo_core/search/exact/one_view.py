"""The best patterns of one view, by branch and bound over main blocks."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from flo_core.search.exact.block_bounds import bound_blocks
from flo_core.search.mirrored.block_kernels import solve_mirrored_blocks
from flo_core.search.mirrored.solving import MirroredParts
from flo_core.search.parts.cut_table import NONE, Blocks
from flo_core.search.parts.stack_kernels import bound_cuts, solve_blocks
from flo_core.search.parts.view_parts import ViewParts
from flo_core.search.referee import RELATIVE_SLACK
from flo_core.search.task import Candidate

_SHARE_LEVELS = 5
_FIRST_BATCH, _LARGEST_BATCH = 16, 512


class Solved(NamedTuple):
    """A block's best pattern: its score, its cuts, and its kernel's solution."""

    score: float
    cuts: list[tuple[int, int]]
    solution: list[int]

    def traced(self, parts: ViewParts) -> Candidate:
        if parts.line.mirrored:
            return MirroredParts(parts).traced(self.cuts, *self.solution)
        profile, start, end = self.solution
        stacks = parts.best_stacks(self.cuts, start, end)
        return parts.candidate(self.cuts, stacks, profile)


def _reward_bounds(parts: ViewParts) -> np.ndarray:
    """Shape (2, bounding heights): horizontal cuts under a start and over an end."""
    main = parts.main
    below, above = parts.horizontal_rewards(np.array([parts.horizontal.whole_span]))
    below = np.maximum.accumulate(below[:, 0].max(axis=0, initial=0))
    above = np.maximum.accumulate(above[:, 0].max(axis=0, initial=0)[::-1])[::-1].copy()
    table = main.bounding_table
    # Each coarse height stands for the fine ones nearest to it.
    nearest = (np.array(main.heights) + table.step // 2) // table.step
    firsts = np.flatnonzero(np.diff(nearest, prepend=-1))
    return np.maximum.reduceat(np.array([below, above]), firsts, axis=1)


def _promising_blocks(
    parts: ViewParts, blocks: Blocks, rewards: np.ndarray, floor: float
) -> tuple[np.ndarray, np.ndarray]:
    """The blocks that may beat `floor`, the best bound first: see `bound_blocks`."""
    main = parts.main
    cuts = bound_cuts(main.bounding_table, parts.cut_maps, *rewards, _SHARE_LEVELS)
    places, values = bound_blocks(
        main.table, blocks, cuts, parts.left, parts.right, main.across.step, floor
    )
    order = np.argsort(-values[:, 0], kind="stable")
    return places[order], values[order]


def _distinct_spans(
    left: np.ndarray, right: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Shape (spans, 2): each (left, right) once. And for each block, its row there."""
    rows: dict[tuple[int, int], int] = {}
    spans = zip(left.tolist(), right.tolist(), strict=True)
    row_of = [rows.setdefault(span, len(rows)) for span in spans]
    return np.array(list(rows), np.int64), np.array(row_of, np.int64)


def solve_view(
    parts: ViewParts,
    blocks: Blocks,
    floors: Sequence[float],
    should_stop: Callable[[], bool],
) -> tuple[list[Solved], float]:
    """The best blocks, at most one for each of `floors`, and a bound on all.

    A block counts if it beats the least floor, whose place it then takes.
    The first few blocks are solved even if it should stop, to give some pattern.
    """
    floor, rewards = min(floors), _reward_bounds(parts)
    places, values = _promising_blocks(parts, blocks, rewards, floor)
    slack = RELATIVE_SLACK * float(values[0, 0]) if len(values) else 0.0
    leaders = np.array(floors, np.float32)
    solved: list[Solved] = []
    done, batch, unsolved = 0, _FIRST_BATCH, floor
    while done < len(places) and values[done, 0] > leaders.min() + slack:
        if done and should_stop():
            unsolved = float(values[done, 0])
            break
        # The bounds fall, so those that can still win are the first of the batch.
        can_win = values[done : done + batch, 0] > leaders.min() + slack
        part = slice(done, done + int(can_win.sum()))
        sequences, x = places[part, 0], places[part, 1]
        spans, span_of = _distinct_spans(x, x + blocks.extents[sequences])
        chosen = (blocks, places[part], values[part], span_of)
        if parts.line.mirrored:
            problem = MirroredParts(parts).problem(spans, rewards)
            scores, solutions = solve_mirrored_blocks(problem, *chosen, leaders, slack)
        else:
            sides = parts.horizontal_rewards(spans)
            scores, solutions = solve_blocks(
                parts.main.table, parts.cut_maps, *chosen, *sides, leaders, slack
            )
        for b in np.flatnonzero(scores > NONE):
            widths = blocks.widths[sequences[b]]
            faces = x[b] + blocks.offsets[sequences[b]]
            cuts = [
                (int(w), int(f)) for w, f in zip(widths, faces, strict=True) if w >= 0
            ]
            solved.append(Solved(float(scores[b]), cuts, solutions[b].tolist()))
        done, batch = part.stop, min(2 * batch, _LARGEST_BATCH)
    solved.sort(key=lambda block: -block.score)
    best = solved[0].score if solved else float(leaders.min())
    return solved[: len(floors)], max(unsolved, best)
