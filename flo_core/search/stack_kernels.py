"""Kernels that stack boards in main cuts, and bound and solve whole main blocks.

Heights are counted in steps of the vertical `Grid`. A stack *starts* at the bottom of
its first board and *ends* one kerf above its last, where a next board would start.
Other lengths are in tenths of a mm from the first cell. `NONE` marks what cannot be.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

NONE = np.float32(-np.inf)
FREE_CENTRE, CENTRE_CUT, CORE_BOARD = 0, 1, 2

# Rows of a stack table and of a cut's columns. A cut needs a board of its full width.
ANY, FULL = 0, 1


class CutTable(NamedTuple):
    """What each width of main cut can hold. A *layer* is a thickness in a width."""

    widths: np.ndarray  # (widths,)
    first_layer: np.ndarray  # (widths + 1,)
    rises: np.ndarray  # (layers,): thickness and kerf, in steps
    best_map: np.ndarray  # (layers,): its map among `CutMaps.layers`
    full_map: np.ndarray  # (layers,): the map of the full-width section, or -1
    core_boards: np.ndarray  # (n, 3): layer, map and width of each core section in it
    cells: np.ndarray  # (heights,): the cell that each height reads
    pitch: int
    step: int
    kerf: int
    most_boards: int  # 0 is no limit
    centre_rule: int
    centre: int


class CutMaps(NamedTuple):
    """The maps of one view, indexed [.., x, z]. 0 is no board."""

    sections: np.ndarray  # (sections, size, size)
    layers: np.ndarray  # (layers, size, size): the best board of any width in the cut


class Blocks(NamedTuple):
    """Every sequence of main cuts. Unused places have width -1."""

    widths: np.ndarray  # (sequences, most cuts): indices into `CutTable.widths`
    offsets: np.ndarray  # (sequences, most cuts): from the block's left face
    shares: np.ndarray  # (sequences, most cuts): of the block's wood, summing to 1
    extents: np.ndarray  # (sequences,)


@njit(nogil=True, cache=True)
def _obey_centre(
    columns: np.ndarray, table: CutTable, sections: np.ndarray, width: int, x: int
) -> None:
    """Leave only the boards that may stand in a cut across the log's centre."""
    first, centre, pitch = table.first_layer[width], table.centre, table.pitch
    for layer in range(first, table.first_layer[width + 1]):
        rise = table.rises[layer] * table.step
        for z in range(columns.shape[2]):
            bottom, top = z * table.step, z * table.step + rise - table.kerf
            is_in_kerf = top <= centre <= bottom + rise
            if bottom < centre < top or (
                is_in_kerf and table.centre_rule == CORE_BOARD
            ):
                columns[ANY, layer - first, z] = columns[FULL, layer - first, z] = NONE
    for core in range(len(table.core_boards)):
        layer, section = table.core_boards[core, 0], table.core_boards[core, 1]
        if not first <= layer < table.first_layer[width + 1]:
            continue
        board_width = table.core_boards[core, 2]
        thickness = table.rises[layer] * table.step
        for left in range(x, x + table.widths[width] - board_width + 1, pitch):
            for z in range(columns.shape[2]):
                value = sections[section, (left + pitch // 2) // pitch, table.cells[z]]
                covers = 0 < centre - z * table.step < thickness - table.kerf
                if covers and left < centre < left + board_width and value > 0:
                    best = max(columns[ANY, layer - first, z], value)
                    columns[ANY, layer - first, z] = best
                    if section == table.full_map[layer]:
                        columns[FULL, layer - first, z] = value


@njit(nogil=True, cache=True, inline="always")
def _read_column(
    target: np.ndarray, column: np.ndarray, cells: np.ndarray, is_fine: bool
) -> None:
    if is_fine:
        for z in range(len(target)):
            value = column[np.uint32(cells[z])]
            target[z] = value if value > 0 else NONE
    else:
        for z in range(len(column)):
            target[z] = column[z] if column[z] > 0 else NONE
        target[len(column) :] = NONE


@njit(nogil=True, cache=True)
def load_cut(
    columns: np.ndarray, table: CutTable, maps: CutMaps, width: int, x: int, obey: bool
) -> tuple[int, int]:
    """Fill `columns`, shape (2, layers, heights), for a cut whose left face is at x.

    Returns the height before which its stack must start and the one from which it may
    end. These bind only in a cut across the centre, if it is to `obey` the centre rule.
    """
    first, cell = table.first_layer[width], (x + table.pitch // 2) // table.pitch
    is_fine = table.step != table.pitch
    for layer in range(first, table.first_layer[width + 1]):
        section = table.full_map[layer]
        any_board = columns[ANY, layer - first]
        full_board = columns[FULL, layer - first]
        _read_column(
            any_board, maps.layers[table.best_map[layer], cell], table.cells, is_fine
        )
        if section < 0:
            full_board[:] = NONE
        else:
            _read_column(full_board, maps.sections[section, cell], table.cells, is_fine)
    is_across = x < table.centre < x + table.widths[width]
    if not (obey and is_across and table.centre_rule != FREE_CENTRE):
        return columns.shape[2], 0
    _obey_centre(columns, table, maps.sections, width, x)
    return table.centre // table.step, (table.centre + table.kerf) // table.step + 1


@njit(nogil=True, cache=True)
def load_cuts(
    columns: np.ndarray,
    limits: np.ndarray,
    table: CutTable,
    maps: CutMaps,
    cuts: np.ndarray,
) -> None:
    """`load_cut` for each (width, x) of `cuts`, in one call from Python."""
    for cut in range(len(cuts)):
        found = load_cut(columns[cut], table, maps, cuts[cut, 0], cuts[cut, 1], True)
        limits[cut, 0], limits[cut, 1] = found


@njit(nogil=True, cache=True, inline="always")
def _add_boards(
    stacks: np.ndarray,
    source: int,
    target: int,
    columns: np.ndarray,
    layer: int,
    rise: int,
    start: int,
    stop: int,
) -> None:
    """Put one more board on the stacks that end from height `start` up to `stop`."""
    stop = max(start, min(stop, stacks.shape[2] - rise))
    # Unsigned indices need no check for wrapping round, so these loops vectorise.
    heights, up = range(np.uint64(start), np.uint64(stop)), np.uint64(rise)
    for z in heights:
        a = stacks[source, FULL, z] + columns[ANY, layer, z]
        b = stacks[source, ANY, z] + columns[FULL, layer, z]
        a, old = a if a > b else b, stacks[target, FULL, z + up]
        stacks[target, FULL, z + up] = a if a > old else old
    for z in heights:
        a = stacks[source, ANY, z] + columns[ANY, layer, z]
        old = stacks[target, ANY, z + up]
        stacks[target, ANY, z + up] = a if a > old else old


@njit(nogil=True, cache=True)
def stack_boards(stacks: np.ndarray, columns: np.ndarray, rises: np.ndarray) -> None:
    """The thesis' algorithm 1, for every start at once.

    `stacks` has shape (most boards + 1, 2, heights), or (1, 2, heights) for no limit.
    On entry, [0, ANY] holds the reward for starting at each height. On return, [n, ANY]
    holds the best stack of at most n boards by where it ends, and [n, FULL] the best
    that has a board of full width.
    """
    heights, lowest = stacks.shape[2], 0
    while lowest < heights and stacks[0, ANY, lowest] == NONE:
        lowest += 1
    stacks[0, FULL] = NONE
    if len(stacks) == 1:
        # No board both starts and ends within one band.
        band = rises.min()
        for start in range(lowest, heights - band, band):
            for layer in range(len(rises)):
                _add_boards(
                    stacks, 0, 0, columns, layer, rises[layer], start, start + band
                )
    for boards in range(1, len(stacks)):
        for row in range(2):
            for z in range(heights):
                stacks[boards, row, z] = stacks[boards - 1, row, z]
        for layer in range(len(rises)):
            rise = rises[layer]
            _add_boards(
                stacks, boards - 1, boards, columns, layer, rise, lowest, heights
            )


@njit(nogil=True, cache=True, inline="always")
def _rises(table: CutTable, width: int) -> np.ndarray:
    return table.rises[table.first_layer[width] : table.first_layer[width + 1]]


@njit(nogil=True, cache=True, inline="always")
def _most_layers(table: CutTable) -> int:
    most = 0
    for width in range(len(table.widths)):
        most = max(most, table.first_layer[width + 1] - table.first_layer[width])
    return most


@njit(nogil=True, cache=True)
def bound_cuts(
    table: CutTable, maps: CutMaps, below: np.ndarray, above: np.ndarray, levels: int
) -> np.ndarray:
    """Shape (widths, cells, levels): the most that a cut and its share can earn.

    `below` and `above`, shape (heights,), bound the horizontal cuts under a stack's
    start and over its end. Level k adds the share k / (levels - 1) of both.
    """
    size, heights = maps.layers.shape[1], len(table.cells)
    bounds = np.full((len(table.widths), size, levels), NONE)
    columns = np.empty((2, _most_layers(table), heights), np.float32)
    stacks = np.empty((table.most_boards + 1, 2, heights), np.float32)
    starts, ends = stacks[0, ANY], stacks[-1, FULL]
    for width in range(len(table.widths)):
        rises = _rises(table, width)
        for cell in range(size - table.widths[width] // table.pitch):
            load_cut(columns, table, maps, width, cell * table.pitch, False)
            for level in range(levels):
                share = np.float32(level / (levels - 1))
                for z in range(heights):
                    starts[z] = share * below[z]
                stack_boards(stacks, columns, rises)
                # Floats above 0 order as their bits do, and integers vectorise.
                best = np.int32(0)
                for z in range(heights):
                    best = max(
                        best, np.float32(ends[z] + share * above[z]).view(np.int32)
                    )
                if best == 0:
                    break
                bounds[width, cell, level] = np.int32(best).view(np.float32)
    return bounds


@njit(nogil=True, cache=True)
def bound_blocks(
    table: CutTable,
    blocks: Blocks,
    cut_bounds: np.ndarray,
    left: np.ndarray,
    right: np.ndarray,
    face_step: int,
    floor: float,
) -> tuple[np.ndarray, np.ndarray]:
    """The blocks that may earn more than `floor`.

    `left` and `right`, shape (profiles, faces), are the vertical cuts' rewards at faces
    `face_step` apart. The best stack is convex in its share, so interpolating between
    the levels of `cut_bounds` can only overestimate it.

    Returns
    -------
    places
        Shape (blocks, 2): the sequence, and the position of its left face.
    values
        Shape (blocks, 2): the bound, and the vertical cuts' part of it.
    """
    size, levels = cut_bounds.shape[1:]
    places, values = np.empty((1024, 2), np.int64), np.empty((1024, 2), np.float32)
    found, centre = 0, table.centre
    for sequence in range(len(blocks.extents)):
        extent = blocks.extents[sequence]
        for x in range(0, (size - 1) * table.pitch - extent + 1, table.pitch):
            sides = NONE
            for profile in range(len(left)):
                pair = left[profile, x // face_step]
                sides = max(sides, pair + right[profile, (x + extent) // face_step])
            bound, is_centre_in_cut = float(sides), False
            for cut in range(blocks.widths.shape[1]):
                width = blocks.widths[sequence, cut]
                face = x + blocks.offsets[sequence, cut]
                if width < 0:
                    break
                cell = (face + table.pitch // 2) // table.pitch
                level = blocks.shares[sequence, cut] * (levels - 1)
                lower = min(int(level), levels - 2)
                a = cut_bounds[width, cell, lower]
                b = cut_bounds[width, cell, lower + 1]
                bound += -np.inf if a == NONE else a + (b - a) * (level - lower)
                is_centre_in_cut |= face < centre < face + table.widths[width]
            if table.centre_rule == CENTRE_CUT and not x < centre < x + extent:
                continue
            if bound > floor and (is_centre_in_cut or table.centre_rule != CORE_BOARD):
                if found == len(places):
                    places = np.concatenate((places, places))
                    values = np.concatenate((values, values))
                places[found, 0], places[found, 1] = sequence, x
                values[found, 0], values[found, 1] = bound, sides
                found += 1
    return places[:found], values[:found]


class _Block(NamedTuple):
    """The cuts of the block that is being solved, and room to work in."""

    widths: np.ndarray  # (cuts,)
    shares: np.ndarray  # (cuts,)
    limits: np.ndarray  # (cuts, 2): from `load_cut`
    columns: np.ndarray  # (cuts, 2, layers, heights)
    hanging: np.ndarray  # the same upside down, for stacking from the top
    stacks: np.ndarray  # for `stack_boards`
    ends: np.ndarray  # (cuts, 2, heights)


@njit(nogil=True, cache=True)
def _bound_tops(
    block: _Block, table: CutTable, below: np.ndarray, above: np.ndarray
) -> np.ndarray:
    """Shape (heights,): the most that a block can earn, by where it ends.

    Each cut gets its share of the best bottom cuts at or under its own start, which
    makes the cuts independent.
    """
    heights, stacks = len(below), block.stacks
    bounds, shortfall = above.copy(), np.full(heights, NONE)
    for cut in range(len(block.widths)):
        reward = NONE
        for z in range(heights):
            reward = max(reward, below[z])
            may_start = z < block.limits[cut, 0]
            stacks[0, ANY, z] = block.shares[cut] * reward if may_start else NONE
        stack_boards(stacks, block.columns[cut], _rises(table, block.widths[cut]))
        ends, best = stacks[-1, FULL], NONE
        ends[: block.limits[cut, 1]] = NONE
        for z in range(heights):
            best = max(best, ends[z])
            bounds[z] += best
            # One stack has to end exactly here: charge the least that this costs.
            if ends[z] > NONE:
                shortfall[z] = max(shortfall[z], ends[z] - best)
    for z in range(heights):
        bounds[z] += shortfall[z]
    return bounds


@njit(nogil=True, cache=True)
def _turn_over(block: _Block, table: CutTable) -> None:
    last = block.columns.shape[3] - 1
    for cut in range(len(block.widths)):
        for layer, rise in enumerate(_rises(table, block.widths[cut])):
            for row in range(2):
                column = block.columns[cut, row, layer]
                hanging = block.hanging[cut, row, layer]
                for z in range(last - rise + 1):
                    hanging[z] = column[np.uint64(last - rise - z)]


@njit(nogil=True, cache=True)
def _solve_under(
    block: _Block, table: CutTable, below: np.ndarray, top: int
) -> tuple[float, int]:
    """The best value, and start, of a block that ends exactly at `top`.

    Some stack must touch the top and some stack the bottom, since the horizontal cuts
    lie one kerf from them.
    """
    cuts, last, stacks = len(block.widths), len(below) - 1, block.stacks
    for cut in range(cuts):
        # Hang each stack twice: from anywhere under the top, and from the top itself.
        for touches in range(2):
            stop = last - block.limits[cut, 1] + 1
            stacks[0, ANY] = NONE
            stacks[
                0, ANY, last - top : min(stop, last - top + 1) if touches else stop
            ] = 0
            stack_boards(stacks, block.hanging[cut], _rises(table, block.widths[cut]))
            for z in range(last + 1):
                may_start = last - z < block.limits[cut, 0]
                block.ends[cut, touches, z] = stacks[-1, FULL, z] if may_start else NONE

    best, best_start = NONE, 0
    so_far = np.full((cuts, 2), NONE)
    for z in range(last - top, last + 1):
        # The best sums in which neither limit, the top, the bottom or both are touched.
        neither, on_top, on_bottom, both = np.float32(0), NONE, NONE, NONE
        for cut in range(cuts):
            to_bottom, across = block.ends[cut, 0, z], block.ends[cut, 1, z]
            free = so_far[cut, 0] = max(so_far[cut, 0], to_bottom)
            from_top = so_far[cut, 1] = max(so_far[cut, 1], across)
            both = max(both + free, on_top + to_bottom, on_bottom + from_top)
            both = max(both, neither + across)
            on_top = max(on_top + free, neither + from_top)
            on_bottom = max(on_bottom + free, neither + to_bottom)
            neither += free
        if both + below[last - z] > best:
            best, best_start = both + below[last - z], last - z
    return float(best), best_start


@njit(nogil=True, cache=True)
def solve_blocks(
    table: CutTable,
    maps: CutMaps,
    blocks: Blocks,
    places: np.ndarray,
    values: np.ndarray,
    span_of: np.ndarray,
    below: np.ndarray,
    above: np.ndarray,
    leaders: np.ndarray,
    slack: float,
) -> tuple[np.ndarray, np.ndarray]:
    """Solve exactly each of `bound_blocks`' blocks that can join the leaders.

    Parameters
    ----------
    span_of, below, above
        Shape (blocks,), and (profiles, spans, heights): the horizontal cuts' rewards.
    leaders
        The best values so far, one for each pattern wanted. Updated in place.
    slack
        A block must beat the last leader by more than this.

    Returns
    -------
    scores
        Shape (blocks,): NONE for a block that did not join.
    solutions
        Shape (blocks, 3): the profile, the start and the end of the block.
    """
    most_cuts, heights = blocks.widths.shape[1], len(table.cells)
    columns = np.empty((most_cuts, 2, _most_layers(table), heights), np.float32)
    hanging, limits = np.empty_like(columns), np.empty((most_cuts, 2), np.int64)
    stacks = np.empty((table.most_boards + 1, 2, heights), np.float32)
    ends = np.empty((most_cuts, 2, heights), np.float32)
    scores, solutions = np.full(len(places), NONE), np.zeros((len(places), 3), np.int64)
    for b in range(len(places)):
        last = leaders.argmin()
        target, sides, sequence = leaders[last] + slack, values[b, 1], places[b, 0]
        if values[b, 0] <= target:
            continue
        cuts = 0
        while cuts < most_cuts and blocks.widths[sequence, cuts] >= 0:
            width, x = blocks.widths[sequence, cuts], places[b, 1]
            x += blocks.offsets[sequence, cuts]
            limits[cuts, 0], limits[cuts, 1] = load_cut(
                columns[cuts], table, maps, width, x, True
            )
            cuts += 1
        widths, shares = blocks.widths[sequence, :cuts], blocks.shares[sequence, :cuts]
        block = _Block(widths, shares, limits, columns, hanging, stacks, ends)

        is_turned = False
        for profile in range(len(below)):
            under, over = below[profile, span_of[b]], above[profile, span_of[b]]
            bounds = _bound_tops(block, table, under, over)
            top = int(bounds.argmax())
            while sides + bounds[top] > target:
                if not is_turned:
                    _turn_over(block, table)
                    is_turned = True
                value, start = _solve_under(block, table, under, top)
                if sides + over[top] + value > target:
                    scores[b] = leaders[last] = sides + over[top] + value
                    solutions[b, 0] = profile
                    solutions[b, 1] = start
                    solutions[b, 2] = top
                    target = leaders[last] + slack
                bounds[top] = NONE
                top = int(bounds.argmax())
    return scores, solutions
