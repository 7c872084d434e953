"""The fixed-pattern method (thesis 2.3.5): the baseline for what flexibility is worth.

A library pattern's main block is placed whole, at every rotation, slope, bow and shift
on the lattice. Its side cuts are chosen for the log.
"""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from flo_core.grading.checkers.layout_rules import extent, layout_faults
from flo_core.icpp.library import build_library
from flo_core.icpp.problem import priced_items
from flo_core.icpp.solve import within_line
from flo_core.model.library import Library, LibraryEntry
from flo_core.model.pattern import Board, View
from flo_core.model.setup import Setup
from flo_core.search.in_circle import patterns_within_line
from flo_core.search.mirrored.solving import MirroredParts
from flo_core.search.parts.main_cuts import MainCuts
from flo_core.search.parts.view_parts import ViewParts
from flo_core.search.referee import Referee
from flo_core.search.task import Candidate, Outcome, Task
from flo_core.support.checks import tenths
from flo_core.support.errors import InputError
from flo_core.support.monitor import Abandoned
from flo_core.support.notes import Note

# Main boards with the block's lower-left corner at (0, 0).
Block = tuple[Board, ...]

# Wane lets a log take a pattern that was made for a slightly larger circle.
_OVERSIZE = 1.03
_MOST_BLOCKS = 12
_OWN_DIAMETERS = (0, -10, -20, -30)  # mm from the log's class, without a library
_LIBRARY_SHARE = 0.4  # of a time limit, for making those
_MOST_PLACES_CHECKED = 5000


def _block_of(boards: Sequence[Board], is_turned: bool = False) -> Block:
    """A pattern's main boards, as they are or upside down."""
    mains = [board for board in boards if board.cut == "main"]
    x, z = extent(mains, "x"), extent(mains, "z")
    last = max(board.cut_index for board in mains)
    block = []
    for board in mains:
        cut, left, bottom = board.cut_index, board.x - x.lo, board.z - z.lo
        if is_turned:
            cut = last - cut
            left, bottom = x.size - left - board.dx, z.size - bottom - board.dz
        corner = (round(left, 2) + 0.0, round(bottom, 2) + 0.0)
        block.append(Board("main", cut, *corner, board.dx, board.dz))
    return tuple(sorted(block, key=lambda board: (board.cut_index, board.x, board.z)))


def _misfit(block: Block, setup: Setup) -> str | None:
    """Why a setup cannot saw a block, wherever it lies."""
    for board in block:
        if board.section not in setup.products_by_section:
            return f"the setup has no {board.section.text(setup.display)} product"
    line = replace(
        setup.line,
        vertical_cuts=(0, 0),
        horizontal_cuts=(0, 0),
        centre_cut=False,
        core_sizes=(),
    )
    return next(iter(layout_faults(block, line, units=setup.display)), None)


def _own_library(task: Task, referee: Referee) -> Library:
    """Ideal patterns for the log's diameter class and those just below."""
    diameter = task.log.shape.small_end_diameter * _OVERSIZE // 10 * 10
    diameters = [diameter + step for step in _OWN_DIAMETERS if diameter + step > 0]
    referee.monitor.progress("Making ideal patterns")
    setup = task.setup
    if setup.line.mirrored or setup.line.cant_height:  # ICPP knows neither.
        library = Library(setup)
        for size in diameters:
            if found := patterns_within_line(setup, size, priced_items(setup), 3):
                library = library.with_entry(
                    LibraryEntry(size, found[0], (*found[1:],))
                )
            if library.entries and referee.stop.is_due():
                break
        return library
    seconds = (
        _LIBRARY_SHARE * max(referee.stop.seconds_left, 0) / max(len(diameters), 1)
    )
    return build_library(
        within_line(setup),
        diameters,
        alternatives=2,
        time_limit=None if seconds == math.inf else seconds,
        monitor=referee.monitor.silent(),
    )


def _choose_blocks(task: Task, library: Library) -> tuple[list[Block], list[str]]:
    """The blocks to try, by the log's diameter, and notes on those that cannot be."""
    diameter = task.log.shape.small_end_diameter
    patterns = library.fitting(diameter * _OVERSIZE)
    with_mains = (p.boards for p in patterns if any(b.cut == "main" for b in p.boards))
    misfits = {
        block: _misfit(block, task.setup) for block in map(_block_of, with_mains)
    }
    fitting = [block for block, misfit in misfits.items() if misfit is None]
    blocks = fitting[:_MOST_BLOCKS]
    reasons = list(filter(None, misfits.values()))
    if reasons and not blocks:
        raise InputError(
            f"this setup can saw none of its patterns: {reasons[0]}", "library"
        )
    notes: list[str] = []
    if reasons:
        text = f"{len(reasons)} library patterns do not suit this setup: {reasons[0]}."
        notes.append(Note(text, "unsuited-patterns"))
    if not blocks:
        size = task.setup.display.diameter.text(diameter)
        text = f"No pattern of the library fits a small end of {size}."
        notes.append(Note(text, "no-pattern", "warning"))
    turned = (_block_of(block, is_turned=True) for block in blocks)
    return list(dict.fromkeys([*blocks, *turned])), notes


def _values_by_corner(parts: ViewParts, block: Block) -> tuple[np.ndarray, np.ndarray]:
    """By the cell of the block's corner: the value, and the horizontal profile."""
    grid = parts.main.across
    width, height = tenths(extent(block, "x").hi), tenths(extent(block, "z").hi)
    xs = np.arange(0, grid.extent - width + 1, grid.pitch)
    zs = np.arange(0, grid.extent - height + 1, grid.pitch)
    total = np.zeros((len(xs), len(zs)), np.float32)
    for board in block:
        i, j = grid.cell(tenths(board.x)), grid.cell(tenths(board.z))
        values = parts.maps.of(board.section)[i : i + len(xs), j : j + len(zs)]
        total += np.where(values > 0, values, -np.inf)
    profiles = np.zeros(total.shape, np.int64)
    if parts.line.mirrored:
        fits = np.isfinite(total)
        if fits.any():
            corners = np.argwhere(fits) * grid.pitch
            total[fits] += MirroredParts(parts).side_values(corners, width, height)
        return total, profiles
    rows = np.flatnonzero(np.isfinite(total).any(axis=1))
    if len(rows):
        spans = np.column_stack([xs[rows], xs[rows] + width])
        faces = spans // grid.step
        by_profile = parts.left[:, faces[:, 0]] + parts.right[:, faces[:, 1]]
        vertical = by_profile.max(axis=0, initial=-np.inf)
        bottoms = range(0, len(zs) * grid.pitch, grid.pitch)
        tops = range(height, height + bottoms.stop, grid.pitch)
        horizontal = parts.horizontal.rewards(spans, bottoms, -1)
        horizontal += parts.horizontal.rewards(spans, tops, 1)
        total[rows] += vertical[:, None] + horizontal.max(axis=0, initial=-np.inf)
        if horizontal.size:
            profiles[rows] = horizontal.argmax(axis=0)
    return total, profiles


def _place(
    task: Task, parts: ViewParts, block: Block, floor: float
) -> Candidate | None:
    """A block at its best place in a view, if that is worth more than `floor`."""
    total, profiles = _values_by_corner(parts, block)
    better = np.flatnonzero(total > floor)
    line, lattice = task.setup.line, task.maps.lattice
    at_centre = replace(line, vertical_cuts=(0, 0), horizontal_cuts=(0, 0))
    best_first = better[np.argsort(-total.flat[better], kind="stable")]
    for place in best_first[:_MOST_PLACES_CHECKED]:
        i, j = np.unravel_index(place, total.shape)
        x, z = lattice.positions[[i, j]].tolist()
        if layout_faults(block, at_centre, centre=(-x, -z)):
            continue
        boards = [replace(b, x=round(b.x + x, 2), z=round(b.z + z, 2)) for b in block]
        valued = [(board, parts.maps.value(board)) for board in boards]
        if line.mirrored:
            return MirroredParts(parts).completed(valued)
        return parts.completed(valued, int(profiles[i, j]))
    return None


def _search_view(
    task: Task, referee: Referee, main: MainCuts, blocks: list[Block], view: View
) -> Candidate | None:
    best, stop = None, referee.stop
    if stop.is_cancelled:
        return None
    with suppress(Abandoned):
        parts = ViewParts(task, main, view, task.setup.line)
        for block in blocks:
            best = _place(task, parts, block, best.score if best else 0.0) or best
            if best and stop.is_due():
                break
    return best


def search_fixed(
    task: Task, referee: Referee, library: Library | None = None
) -> Outcome:
    """Choose and place the best pattern of a library. It gives no bound."""
    monitor = referee.monitor
    blocks, notes = _choose_blocks(task, library or _own_library(task, referee))
    if library is None:
        text = "No library was given, so ideal patterns were made for this diameter."
        notes.append(Note(text, "own-library"))
    views = task.views() if blocks else []
    main = MainCuts(task.setup, task.maps.lattice)
    search = partial(_search_view, task, referee, main, blocks)
    with ThreadPoolExecutor(task.threads, "flo-search") as pool:
        for done, candidate in enumerate(pool.map(search, views), 1):
            referee.stop.arm()
            monitor.progress("Placing patterns", done / len(views))
            if candidate is not None:
                referee.note_score(candidate.view.rotation, candidate.score)
                if referee.would_improve(candidate.score):
                    referee.offer(candidate)
    return Outcome(
        None, tuple(notes), is_cut_short=bool(views) and referee.stop.is_due()
    )
