"""Moving a board or a cut of a pattern. Its neighbours stay one kerf from it."""

from dataclasses import replace

from flo_core.grading.by_hand.hand_pattern import HandPattern
from flo_core.grading.by_hand.layout import BoardLayout
from flo_core.grading.by_hand.rearranging import X, Z, along_axis, blank_board
from flo_core.model.line import Line
from flo_core.model.pattern import Cut

# A stack that slides to within this many mm of a neighbour's kerf lines up with it.
_SNAP = 1.5

_SIDES_BY_AXIS: tuple[tuple[Cut, Cut], ...] = (("left", "right"), ("bottom", "top"))

Step = tuple[float, float]  # in mm, to the right and upwards


def _slide(layout: BoardLayout, cut: list[int], by: float) -> None:
    """Move a cut along itself."""
    kind = layout.boards[cut[0]].cut
    if kind == "main" and by:
        others = [i for other in layout.cuts("main") if other != cut for i in other]
        steps = [layout.boards[j].z - layout.boards[i].z for i in cut for j in others]
        near = [step for step in steps if abs(step - by) <= _SNAP]
        by = min(near, key=lambda step: abs(step - by), default=by)
    layout.move(cut, along_axis(kind), by)


def _nearest_cut(layout: BoardLayout, kind: Cut, across: float) -> list[int]:
    def distance(cut: list[int]) -> float:
        low, high = layout.span(cut, 1 - along_axis(kind))
        return max(low - across, across - high)

    return min(layout.cuts(kind), key=distance)


def _change_places(layout: BoardLayout, index: int, by: float, kerf: float) -> bool:
    """Let a board pass those of its cut whose middles it has crossed, if any."""
    axis = along_axis(layout.boards[index].cut)
    start = layout.middle([index], axis)
    low, high = sorted((start, start + by))
    others = [i for i in layout.cut_of(index) if i != index]
    passed = [i for i in others if low < layout.middle([i], axis) < high]
    if not passed:
        return False
    direction = 1 if by > 0 else -1
    own_low, own_high = layout.span([index], axis)
    passed_low, passed_high = layout.span(passed, axis)
    layout.move(passed, axis, -direction * (own_high - own_low + kerf))
    layout.move([index], axis, direction * (passed_high - passed_low + kerf))
    return True


def _side_at(layout: BoardLayout, index: int, point: Step) -> Cut:
    """The side of the main block to which a side board has been dragged."""
    own = layout.boards[index].cut
    block = [i for cut in layout.cuts("main") for i in cut]
    along = along_axis(own)
    across = 1 - along
    low, high = layout.span(block, across)
    start, end = layout.span(block, along)
    if low < point[across] < high and not start <= point[along] <= end:
        return _SIDES_BY_AXIS[along][int(point[along] > end)]
    return _SIDES_BY_AXIS[across][int(point[across] > (low + high) / 2)]


def _put_in_cut(
    layout: BoardLayout, group: list[int], side: Cut, number: int, middle: Step
) -> None:
    """Lay side boards in a row about a point, turned as their new cut has them."""
    old_axis = along_axis(layout.boards[group[0]].cut)
    old_middle = layout.middle(group, old_axis)
    for index, offset in [
        (i, layout.middle([i], old_axis) - old_middle) for i in group
    ]:
        centre = list(middle)
        centre[along_axis(side)] += offset
        board = blank_board(side, number, layout.boards[index].section, *centre)
        layout.exchange(index, replace(board, x=round(board.x, 1), z=round(board.z, 1)))


def _change_side_cuts(layout: BoardLayout, index: int, by: Step, line: Line) -> bool:
    """Take a side board to the cut that it was dragged to, if that is not its own.

    It joins a cut that can take it. Otherwise the two cuts change places.
    """
    board, own = layout.boards[index], layout.cut_of(index)
    point = (layout.middle([index], X) + by[X], layout.middle([index], Z) + by[Z])
    side = _side_at(layout, index, point)
    if not layout.cuts(side):
        _put_in_cut(layout, [index], side, 0, point)
        return True
    target = _nearest_cut(layout, side, point[1 - along_axis(side)])
    if target == own:
        return False
    host = layout.boards[target[0]]
    has_room = len(target) < line.boards_per_side_cut
    if has_room and host.section.thickness == board.section.thickness:
        _put_in_cut(layout, [index], side, host.cut_index, point)
        layout.exchange(index, replace(layout.boards[index], slope=host.slope))
        return True
    here, there = ((layout.middle(c, X), layout.middle(c, Z)) for c in (own, target))
    _put_in_cut(layout, own, side, host.cut_index, there)
    _put_in_cut(layout, target, board.cut, board.cut_index, here)
    return True


def nudged(pattern: HandPattern, index: int, by: Step, line: Line) -> HandPattern:
    """The pattern with a board's cut slid a little, along one axis.

    Across its cut a board is held by the saws, so the whole pattern then shifts.
    """
    layout = BoardLayout(pattern)
    along = along_axis(layout.boards[index].cut)
    if not by[along]:
        return pattern.shifted(by)
    layout.move(layout.cut_of(index), along, by[along])
    return layout.seated(line, anchors=[index])


def moved_board(pattern: HandPattern, index: int, by: Step, line: Line) -> HandPattern:
    """The pattern with one board dragged.

    Dragged onto another cut, it joins that cut, or as a side board may change places
    with it. Dragged past the middle of a neighbour, it changes places with that.
    Otherwise its cut slides with it.
    """
    layout = BoardLayout(pattern)
    board = layout.boards[index]
    if board.cut != "main" and _change_side_cuts(layout, index, by, line):
        return layout.seated(line)
    along = along_axis(board.cut)
    across = 1 - along
    own = layout.cut_of(index)
    target = _nearest_cut(
        layout, board.cut, layout.middle([index], across) + by[across]
    )
    if target != own:
        host = layout.boards[target[0]]
        layout.exchange(
            index, replace(board, cut_index=host.cut_index, slope=host.slope)
        )
        to_target = layout.middle(target, across) - layout.middle([index], across)
        layout.move([index], across, round(to_target, 1))
        layout.move([index], along, by[along])
        return layout.seated(line, anchors=target)
    is_main = board.cut == "main"
    kerf = line.kerf_between_main_boards if is_main else line.kerf_between_side_boards
    if not _change_places(layout, index, by[along], kerf):
        _slide(layout, own, by[along])
    if is_main and board.dx < max(layout.boards[i].dx for i in own):
        layout.move([index], X, by[X])
    return layout.seated(line, anchors=[index])


def moved_cut(pattern: HandPattern, index: int, by: Step, line: Line) -> HandPattern:
    """The pattern with the cut of one board slid along, or put in another's place."""
    layout = BoardLayout(pattern)
    kind = layout.boards[index].cut
    along = along_axis(kind)
    across = 1 - along
    own = layout.cut_of(index)
    cuts = layout.cuts(kind)
    target = _nearest_cut(layout, kind, layout.middle(own, across) + by[across])
    place = cuts.index(target)
    cuts.remove(own)
    cuts.insert(place, own)
    layout.number(cuts)
    _slide(layout, own, by[along])
    return layout.seated(line)
