"""Naming a class pattern's boards for what they usually become."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from flo_core.grading.checkers.ideal_checker import check_ideal
from flo_core.grading.checkers.layout_rules import Extent, extent, layout_faults
from flo_core.grading.edging import span
from flo_core.model.library import FROM_LOGS, FixedPattern
from flo_core.model.line import Line
from flo_core.model.pattern import Board
from flo_core.model.product import Product
from flo_core.model.setup import Setup
from flo_core.studies.libraries.judging import Slot, board_slots
from flo_core.studies.libraries.verdict import Verdict
from flo_core.support.errors import PatternError

_SLACK = 1e-6  # mm


class _Made(NamedTuple):
    """A product that a board gives, and where along its cut that starts on average."""

    product: Product
    start: float


def _what_comes(verdict: Verdict) -> tuple[dict[Slot, list[_Made]], dict[Slot, float]]:
    """For each board, its products from the most usual on, and its chance."""
    shares = verdict.sample.weights / verdict.sample.weights.sum()
    chances: dict[Slot, float] = defaultdict(float)
    times: dict[tuple[Slot, Product], float] = defaultdict(float)
    starts: dict[tuple[Slot, Product], float] = defaultdict(float)
    for log, share in zip(verdict.logs, shares.tolist(), strict=True):
        for slot, chance in log.chances.items():
            chances[slot] += share * chance
        for key, (count, start) in log.made.items():
            times[key] += share * count
            starts[key] += share * count * start
    made = defaultdict(list)
    for key in sorted(times, key=lambda key: (-round(times[key], 9), key[1].price)):
        made[key[0]].append(_Made(key[1], starts[key] / times[key]))
    return made, chances


def _as_sawn(setup: Setup, board: Board, made: Sequence[_Made]) -> Board:
    """As the most usual product of its own size, or failing that the cheapest."""
    own = setup.products_by_section[board.section]
    usual = (one.product for one in made if one.product in own)
    cheapest = min(own, key=lambda product: product.price)
    return replace(board, rip=None).as_ideal(next(usual, cheapest))


def _within(start: float, width: float, room: Extent) -> float:
    return round(min(max(start, room.lo), room.hi - width), 1)


def _ripped(board: Board, usual: _Made) -> Board:
    width = usual.product.section.width
    if width < board.dx - _SLACK:
        board = replace(board, rip=(_within(usual.start, width, span(board)), width))
    return board.as_ideal(usual.product)


def _edged(
    row: Sequence[Board], usual: Sequence[_Made], block: Extent, kerf: float
) -> list[Board]:
    """A side cut's boards at their usual widths, about where they usually lie."""
    widths = [one.product.section.width for one in usual]
    total = sum(widths) + kerf * (len(row) - 1)
    at = round((usual[0].start + usual[-1].start + widths[-1] - total) / 2, 1)
    if not row[0].is_upright:
        at = _within(at, total, block)
    edged = []
    for board, one, width in zip(row, usual, widths, strict=True):
        place = {"z": at, "dz": width} if board.is_upright else {"x": at, "dx": width}
        edged.append(replace(board, **place).as_ideal(one.product))  # type: ignore[arg-type]
        at = round(at + width + kerf, 1)
    return edged


def named_boards(pattern: FixedPattern, verdict: Verdict) -> tuple[Board, ...]:
    """A class pattern's checked boards, each as the product that it gives most often.

    The saws stay as they are. A main board gets a `rip`, and an edged side board its
    usual width. `verdict` is of this pattern alone.
    """
    setup, line = verdict.setup, verdict.setup.line
    slots = board_slots(pattern.boards)
    made, chances = _what_comes(verdict) if verdict.logs else ({}, {})
    boards, usual = [], {}
    for number, (board, slot) in enumerate(zip(pattern.boards, slots, strict=True)):
        # Side boards that are chosen for each log may be of any thickness.
        thickness = board.section.thickness
        own = [
            m for m in made.get(slot, ()) if m.product.section.thickness == thickness
        ]
        chance = round(chances.get(slot, 0.0), 6) if verdict.logs else None
        boards.append(replace(_as_sawn(setup, board, own), chance=chance))
        if own and board.cut == "main":
            boards[-1] = _ripped(boards[-1], own[0])
        elif own and line.edger:
            usual[number] = own[0]

    allowed = len(layout_faults(pattern.boards, line))
    for cut in dict.fromkeys(slots[number][:2] for number in usual):
        row = sorted(
            (n for n, s in enumerate(slots) if s[:2] == cut), key=slots.__getitem__
        )
        if all(number in usual for number in row):
            edged = _with_edged(
                setup, boards, {number: usual[number] for number in row}
            )
            # The usual boards of one cut need not fit it together.
            if len(layout_faults(edged, line)) <= allowed:
                boards = edged
    if (
        len(faults := check_ideal(setup, 0, boards, pattern.kind or FROM_LOGS))
        > allowed
    ):
        raise PatternError("; ".join(faults))
    return tuple(boards)


def _with_edged(
    setup: Setup, boards: Sequence[Board], usual: Mapping[int, _Made]
) -> list[Board]:
    block = extent([board for board in boards if board.cut == "main"], "x")
    row, kerf = [boards[n] for n in usual], setup.line.kerf_between_side_boards
    edged = dict(zip(usual, _edged(row, [*usual.values()], block, kerf), strict=True))
    return [edged.get(number, board) for number, board in enumerate(boards)]


def without_idle_cuts(boards: Sequence[Board], line: Line) -> tuple[Board, ...]:
    """Named boards, without the outer side cuts that gave nothing in any judged log.

    That changes no judged figure. A cut stays if the line's limits require it.
    """

    def outermost(sides: Sequence[str]) -> list[Board]:
        depths = {b.cut: b.cut_index for b in sorted(boards, key=lambda b: b.cut_index)}
        return [b for b in boards if b.cut in sides and b.cut_index == depths[b.cut]]

    for one, other in (("left", "right"), ("bottom", "top")):
        for idle in map(outermost, ([one, other], [one], [other])):
            rest = [board for board in boards if board not in idle]
            gave_nothing = idle and all(board.chance == 0 for board in idle)
            if gave_nothing and not layout_faults(rest, line):
                return without_idle_cuts(rest, line)
    return tuple(boards)


def judged_pattern(pattern: FixedPattern, verdict: Verdict) -> FixedPattern:
    """A pattern with its output and, if it is a class's, its boards named for that."""
    boards = named_boards(pattern, verdict) if pattern.for_logs else pattern.boards
    return replace(pattern, boards=boards, simulated=verdict.output())
