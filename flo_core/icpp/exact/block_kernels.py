"""The value of a main block's best pattern. Lengths are in tenths of a millimetre.

A *node* is (first width, second width, lowest shift, highest shift): the indices of
the two main cuts' widths, and a range for the block's left face. Over a range, each
part of the pattern takes the shift that suits it, which gives an upper bound. At a
single shift the value is exact.

*Steps* describe the horizontal cuts on one side: the block may end as far out as
``faces[i]`` and leave them ``values[i]``. Faces fall as values rise.
"""

from typing import NamedTuple

import numpy as np

from flo_core.support.kernels import kernel


class Tables(NamedTuple):
    """A problem as arrays. The last width is 0, and stands for no second main cut."""

    chords: np.ndarray  # (radius + 1,): see `half_chords`
    vertical: np.ndarray  # (2 * radius + 1,): see `SideTable.values`
    widths: np.ndarray  # (widths,)
    best_stack: np.ndarray  # (widths, 2 * radius + 1): the most value in a height
    density: np.ndarray  # (widths,): the most value per unit of thickness plus kerf
    stack_start: np.ndarray  # (widths + 1,): each width's stacks, most valuable first
    stack_height: np.ndarray  # (stacks,)
    stack_value: np.ndarray  # (stacks,)
    row_start: np.ndarray  # (horizontal cuts, thicknesses + 1): rows, shortest first
    row_length: np.ndarray  # (rows,)
    row_value: np.ndarray  # (rows,)
    row_depth: np.ndarray  # (horizontal cuts, thicknesses): kerf plus thickness
    main_cut_kerf: int
    main_board_kerf: int
    compulsory_side_cuts: bool


@kernel
def _merge_steps(one: np.ndarray, other: np.ndarray, merged: np.ndarray) -> int:
    """Fill `merged` with the better of two lists of steps, each (steps, 2)."""
    i = j = count = 0
    while i < len(one) or j < len(other):
        if j == len(other) or (i < len(one) and one[i, 0] >= other[j, 0]):
            face, value = one[i, 0], one[i, 1]
            i += 1
        else:
            face, value = other[j, 0], other[j, 1]
            j += 1
        if count == 0 or value > merged[count - 1, 1]:
            if count == 0 or face < merged[count - 1, 0]:
                count += 1
            merged[count - 1, 0], merged[count - 1, 1] = face, value
    return count


@kernel
def _horizontal_steps(
    t: Tables, width: int, low: int, high: int, work: np.ndarray
) -> np.ndarray:
    """The (face, value) steps of a block whose left face is from `low` to `high`.

    They are a view of `work`, of shape (4, capacity, 2).
    """
    radius = len(t.chords) - 1
    outer, steps, own, spare = work[0], work[1], work[2], work[3]
    outer[0, 0], outer[0, 1], num_outer = radius, 0.0, 1
    for cut in range(len(t.row_start) - 1, -1, -1):
        steps[0, 0], steps[0, 1] = radius, 0.0
        count = 0 if t.compulsory_side_cuts and cut == 0 else 1
        for thickness in range(t.row_depth.shape[1]):
            row, end = t.row_start[cut, thickness], t.row_start[cut, thickness + 1]
            while end > row and t.row_length[end - 1] > width:
                end -= 1
            # Lower the cut's outer face, taking each longer row and each better set
            # of outer cuts as it comes to fit.
            beyond, num_own, row_value, outer_value = 0, 0, -np.inf, -np.inf
            while row < end or beyond < num_outer:
                face = -np.inf
                if row < end:
                    length = t.row_length[row]
                    half = max((length + 1) // 2, length - high - width, length + low)
                    face = t.chords[half]
                if beyond < num_outer and outer[beyond, 0] >= face:
                    face, outer_value = outer[beyond, 0], outer[beyond, 1]
                    beyond += 1
                else:
                    row_value = t.row_value[row]
                    row += 1
                face -= t.row_depth[cut, thickness]
                if face >= -radius and row_value + outer_value > -np.inf:
                    own[num_own, 0], own[num_own, 1] = face, row_value + outer_value
                    num_own += 1
            count = _merge_steps(steps[:count], own[:num_own], spare)
            steps, spare = spare, steps
        outer, steps, num_outer = steps, outer, count
    return outer[:num_outer]


@kernel
def _half_height(t: Tables, width: int, low: int, high: int) -> int:
    """How far from the centre a stack can reach, with its left face in a range."""
    x = min(max(-(width // 2), low), high)
    return t.chords[max(-x, x + width)]


@kernel
def _survey(
    t: Tables, node: np.ndarray, work: np.ndarray
) -> tuple[float, int, int, np.ndarray, np.ndarray]:
    """A node's vertical cuts' value, its stacks' half heights, and its steps.

    Last comes each step's promise: its value, and the most that the stacks can earn
    between the centre and its face.
    """
    first, second, low, high = node[0], node[1], node[2], node[3]
    radius, width = len(t.chords) - 1, t.widths[first]
    half_first, half_second = _half_height(t, width, low, high), radius
    if t.widths[second]:
        offset = width + t.main_cut_kerf
        half_second = _half_height(t, t.widths[second], low + offset, high + offset)
        width = offset + t.widths[second]
    left = right = -np.inf
    for shift in range(low, high + 1):
        left = max(left, t.vertical[radius - shift])
        right = max(right, t.vertical[radius + shift + width])
    steps = _horizontal_steps(t, width, low, high, work)
    promise = np.empty(len(steps))
    for i in range(len(steps)):
        face, half_kerf = steps[i, 0], t.main_board_kerf / 2
        promise[i] = (
            steps[i, 1]
            + t.density[first] * (min(face, half_first) + half_kerf)
            + t.density[second] * (min(face, half_second) + half_kerf)
        )
    return left + right, half_first, half_second, steps, promise


@kernel
def _room(steps: np.ndarray, top: int, bottom: int, half: int) -> int:
    """The height that a stack has between two steps, within the circle."""
    return max(0, min(int(steps[top, 0]), half) + min(int(steps[bottom, 0]), half))


@kernel
def bound_nodes(
    t: Tables, nodes: np.ndarray, floor: float, work: np.ndarray
) -> np.ndarray:
    """A bound for each of `nodes`, (nodes, 4); `floor` where it is no more."""
    bounds = np.empty(len(nodes))
    for n in range(len(nodes)):
        vertical, half_first, half_second, steps, promise = _survey(t, nodes[n], work)
        firsts, seconds = t.best_stack[nodes[n, 0]], t.best_stack[nodes[n, 1]]
        best, most_promise = floor, -np.inf
        for top in range(len(steps) - 1, -1, -1):
            most_promise = max(most_promise, promise[top])
            if vertical + promise[top] + most_promise <= best:
                continue
            for bottom in range(top, len(steps)):
                if vertical + promise[top] + promise[bottom] > best:
                    value = vertical + steps[top, 1] + steps[bottom, 1]
                    value += firsts[_room(steps, top, bottom, half_first)]
                    value += seconds[_room(steps, top, bottom, half_second)]
                    best = max(best, value)
        bounds[n] = best
    return bounds


@kernel
def best_blocks(
    t: Tables, node: np.ndarray, floor: float, count: int, work: np.ndarray
) -> np.ndarray:
    """The patterns above `floor` at one shift, the best `count` blocks among them.

    Returns shape (first width's stacks, second width's stacks, 3): the value, or
    `floor` where there is none, then the top face and the bottom face.
    """
    vertical, half_first, half_second, steps, promise = _survey(t, node, work)
    first, second = t.stack_start[node[0]], t.stack_start[node[1]]
    num_firsts = t.stack_start[node[0] + 1] - first
    num_seconds = t.stack_start[node[1] + 1] - second
    found = np.full((num_firsts, num_seconds, 3), floor)
    for top in range(len(steps)):
        for bottom in range(top, len(steps)):
            if vertical + promise[top] + promise[bottom] <= floor:
                continue
            sides = vertical + steps[top, 1] + steps[bottom, 1]
            first_room = _room(steps, top, bottom, half_first)
            second_room = _room(steps, top, bottom, half_second)
            firsts_left = count
            for i in range(num_firsts):
                if firsts_left == 0 or t.stack_height[first + i] > first_room:
                    continue
                firsts_left, seconds_left = firsts_left - 1, count
                for j in range(num_seconds):
                    value = sides + t.stack_value[first + i] + t.stack_value[second + j]
                    if seconds_left == 0 or value <= floor:
                        break
                    if t.stack_height[second + j] <= second_room:
                        seconds_left -= 1
                        if value > found[i, j, 0]:
                            found[i, j, 0] = value
                            found[i, j, 1] = steps[top, 0]
                            found[i, j, 2] = steps[bottom, 0]
    return found
