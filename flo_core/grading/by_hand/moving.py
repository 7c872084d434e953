"""Moving a board or a cut of a pattern. Its neighbours stay one kerf from it."""

from dataclasses import replace

from flo_core.grading.by_hand.hand_pattern import HandPattern
from flo_core.grading.by_hand.layout import Layout
from flo_core.grading.by_hand.rearranging import X, along_axis
from flo_core.model.line import Line
from flo_core.model.pattern import Cut

# A stack that slides to within this many mm of a neighbour's kerf lines up with it.
_SNAP = 1.5

Step = tuple[float, float]  # in mm, to the right and upwards


def _slide(layout: Layout, cut: list[int], by: float) -> None:
    """Move a cut along itself."""
    kind = layout.boards[cut[0]].cut
    if kind == "main" and by:
        others = [i for other in layout.cuts("main") if other != cut for i in other]
        steps = [layout.boards[j].z - layout.boards[i].z for i in cut for j in others]
        near = [step for step in steps if abs(step - by) <= _SNAP]
        by = min(near, key=lambda step: abs(step - by), default=by)
    layout.move(cut, along_axis(kind), by)


def _nearest_cut(layout: Layout, kind: Cut, across: float) -> list[int]:
    def distance(cut: list[int]) -> float:
        low, high = layout.span(cut, 1 - along_axis(kind))
        return max(low - across, across - high)

    return min(layout.cuts(kind), key=distance)


def _change_places(layout: Layout, index: int, by: float, kerf: float) -> bool:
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


def moved_board(pattern: HandPattern, index: int, by: Step, line: Line) -> HandPattern:
    """The pattern with one board dragged.

    Dragged onto another cut of its kind, it joins that cut. Dragged past the middle of
    a neighbour, it changes places with it. Otherwise its cut slides with it.
    """
    layout = Layout(pattern)
    board = layout.boards[index]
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
    layout = Layout(pattern)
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
