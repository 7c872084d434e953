"""Resizing, adding and removing boards and cuts. Neighbours stay one kerf apart.

An edit that the line cannot saw is made all the same, and the checker says why not.
"""

from dataclasses import replace

from flo_core.grading.by_hand.hand_pattern import HandPattern
from flo_core.grading.by_hand.layout import BoardLayout
from flo_core.grading.by_hand.rearranging import X, Z, along_axis, blank_board, resized
from flo_core.model.line import Line
from flo_core.model.pattern import Board, Cut
from flo_core.model.product import Section, section_extent
from flo_core.model.setup import Setup
from flo_core.support.errors import InputError


def _nearest_section(setup: Setup, board: Board, axis: int, size: float) -> Section:
    """The size that is sold which is nearest to `size` along an axis.

    Of several, the one that changes the board least along the other axis.
    """
    other_size = board.dz if axis == X else board.dx

    def misfit(section: Section) -> tuple[float, float]:
        extent = section_extent(section, board.is_upright)
        return abs(extent[axis] - size), abs(extent[1 - axis] - other_size)

    sold = [s for s in setup.sections if s.role == board.section.role]
    return min(sold, key=misfit, default=board.section)


def _resize(layout: BoardLayout, index: int, section: Section) -> None:
    board = resized(layout.boards[index], section.thickness, section.width)
    layout.exchange(index, replace(board, x=round(board.x, 1), z=round(board.z, 1)))


def resized_board(
    pattern: HandPattern, index: int, section: Section, line: Line
) -> HandPattern:
    """The pattern with one board sawn at another size."""
    layout = BoardLayout(pattern)
    _resize(layout, index, section)
    return layout.seated(line)


def cut_sizes(setup: Setup, cut: Cut) -> list[float]:
    """The widths that a main cut can have, or the thicknesses of a side cut."""
    if cut == "main":
        return sorted({s.width for s in setup.sections if s.role == "main"})
    return sorted({s.thickness for s in setup.sections if s.role == "side"})


def resized_cut(
    pattern: HandPattern, index: int, size: float, setup: Setup
) -> HandPattern:
    """The pattern with the cut of one board at one of `cut_sizes`."""
    layout = BoardLayout(pattern)
    across = 1 - along_axis(layout.boards[index].cut)
    for i in layout.cut_of(index):
        _resize(layout, i, _nearest_section(setup, layout.boards[i], across, size))
    return layout.seated(setup.line)


def resized_in_cut(
    pattern: HandPattern, index: int, section: Section, setup: Setup
) -> HandPattern:
    """As `resized_board`, but the rest of its cut follows where the line needs that."""
    board = pattern.boards[index].board
    if board.cut != "main" and section.thickness != board.section.thickness:
        pattern = resized_cut(pattern, index, section.thickness, setup)
    elif board.cut == "main" and not setup.line.narrow_main_boards:
        pattern = resized_cut(pattern, index, section.width, setup)
    return resized_board(pattern, index, section, setup.line)


def stretched(
    pattern: HandPattern, index: int, axis: int, end: int, by: float, setup: Setup
) -> HandPattern:
    """The pattern with one side of a board dragged to the nearest size that is sold.

    `end` is -1 for the board's low side along `axis`, and 1 for its high side. The
    opposite side stays. Dragged across its cut, the whole cut follows, unless the line
    allows a narrower board there.
    """
    layout = BoardLayout(pattern)
    board = layout.boards[index]
    low, high = layout.span([index], axis)
    size = high - low + end * by
    may_be_narrow = board.cut == "main" and setup.line.narrow_main_boards
    is_alone = axis == along_axis(board.cut) or may_be_narrow
    for i in [index] if is_alone else layout.cut_of(index):
        before = layout.span([i], axis)
        _resize(layout, i, _nearest_section(setup, layout.boards[i], axis, size))
        fixed_side = 0 if end > 0 else 1
        layout.move([i], axis, before[fixed_side] - layout.span([i], axis)[fixed_side])
    if layout.boards[index].section == board.section:
        return pattern
    return layout.seated(setup.line, anchors=[index])


def with_board_beside(
    pattern: HandPattern, index: int, section: Section, end: int, line: Line
) -> HandPattern:
    """The pattern with a new last board in the cut of another.

    It lies above or to the right of that board if `end` is 1, and opposite if -1.
    """
    layout = BoardLayout(pattern)
    host = layout.boards[index]
    along = along_axis(host.cut)
    added = layout.add(host)
    _resize(layout, added, section)
    # Its middle on the host's side puts it in order, whatever the sizes are.
    low, high = layout.span([index], along)
    layout.move([added], along, end * (high - low) / 2)
    return layout.seated(line, anchors=[index])


def with_cut(
    pattern: HandPattern, cut: Cut, section: Section, line: Line, end: int = 1
) -> HandPattern:
    """The pattern with a new outermost cut, of one board, which comes last.

    A main cut is added to the right of the others if `end` is 1, and to the left if -1.
    """
    layout = BoardLayout(pattern)
    block = [index for main in layout.cuts("main") for index in main]
    numbers = [board.cut_index for board in layout.boards if board.cut == cut]
    number = -1 if cut == "main" and end < 0 else max(numbers, default=-1) + 1
    centre = (layout.middle(block, X), layout.middle(block, Z)) if block else (0, 0)
    board = blank_board(cut, number, section, *centre)
    layout.add(replace(board, x=round(board.x, 1), z=round(board.z, 1)))
    return layout.seated(line, anchors=block)


def _without(layout: BoardLayout, group: list[int], line: Line) -> HandPattern:
    layout.remove(group)
    if not layout.cuts("main"):
        raise InputError("a pattern needs at least one main board")
    return layout.seated(line)


def without_board(pattern: HandPattern, index: int, line: Line) -> HandPattern:
    """The pattern without a board, and closed up."""
    return _without(BoardLayout(pattern), [index], line)


def without_cut(pattern: HandPattern, index: int, line: Line) -> HandPattern:
    """The pattern without the cut of one board, and closed up."""
    layout = BoardLayout(pattern)
    return _without(layout, layout.cut_of(index), line)


def fitted_to_kerfs(pattern: HandPattern, line: Line) -> HandPattern:
    """The pattern closed up, as is needed once the line's kerfs have changed."""
    return BoardLayout(pattern).seated(line)
