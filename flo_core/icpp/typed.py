"""A mill's written pattern as a checked class pattern, and its side boards' widths."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from flo_core.grading.checkers.ideal_checker import check_ideal
from flo_core.model.library import FixedPattern, gain_per_metre, smallest_diameter
from flo_core.model.library.patterns import TYPED
from flo_core.model.notation import CutList
from flo_core.model.notation.cut_list import SIDES, CutKey, cut_name
from flo_core.model.notation.writing import cut_list_of
from flo_core.model.pattern import Board
from flo_core.model.product import Section
from flo_core.model.setup import Setup
from flo_core.support.errors import InputError

# What a side board earns where it lies.
Earning = Callable[[Board], float]
_Chosen = tuple[float, dict[CutKey, Section]]


def _pattern(setup: Setup, cuts: CutList, like: FixedPattern) -> FixedPattern:
    """Until logs have named them, boards are of their size's cheapest product."""
    boards = tuple(
        board.as_ideal(
            min(setup.products_by_section[board.section], key=lambda p: p.price)
        )
        for board in cuts.boards(setup.line)
    )
    if faults := check_ideal(setup, math.inf, boards, TYPED):
        raise InputError(f"no line can saw this pattern: {faults[0]}")
    return replace(like, boards=boards)


def board_options(setup: Setup, cuts: CutList) -> dict[tuple[CutKey, Section], Board]:
    """The board of each open side cut, at each width that it may have."""
    return {
        (key, section): next(
            board
            for board in cuts.with_sections({key: section}).boards(setup.line)
            if (board.cut, board.cut_index) == key
        )
        for key, choices in cuts.open_cuts.items()
        for section in choices
    }


def _with_best_widths(setup: Setup, cuts: CutList, earning: Earning) -> CutList:
    """Opposite sides that are `CutList.is_alike` get one width. Nested cuts narrow."""
    boards, line = board_options(setup, cuts), setup.line
    is_nested = line.nested_side_cuts and not line.edger
    groups = [SIDES[:2], SIDES[2:]] if cuts.is_alike else [(side,) for side in SIDES]
    chosen: dict[CutKey, Section] = {}
    for sides in groups:
        # The best choice so far, by the widest that the next cut may be.
        best: dict[float, _Chosen] = {math.inf: (0.0, {})}
        for index, cut in enumerate(cuts.sides[sides[0]]):
            if not cut.choices:
                stated = sum(section.width for section in cut.sections)
                best = {stated: _best_within(best, stated if is_nested else 0)}
                continue
            keys, before, best = [(side, index) for side in sides], best, {}
            for section in cut.choices:
                total, sections = _best_within(
                    before, section.width if is_nested else 0
                )
                total += sum(earning(boards[key, section]) for key in keys)
                best[section.width] = (total, sections | dict.fromkeys(keys, section))
        chosen |= _best_within(best, 0)[1]
    return cuts.with_sections(chosen)


def _best_within(best: dict[float, _Chosen], width: float) -> _Chosen:
    """The best choice that leaves room for a width, or else a last resort."""
    if roomy := [chosen for room, chosen in best.items() if room >= width]:
        return max(roomy, key=lambda chosen: chosen[0])
    return -math.inf, next(iter(best.values()))[1]


def typed_pattern(
    setup: Setup, diameter: float, cuts: CutList, side_boards: str = "fixed"
) -> FixedPattern:
    """A class's pattern. It may break the line's limits, which `broken_limits` names.

    Side boards without a width get the best that fits a circle of `diameter`, or else
    the narrowest, until `with_fitted_widths` has seen logs.
    """

    def in_circle(board: Board) -> float:
        products = setup.products_by_section[board.section]
        gain = max(gain_per_metre(setup, product) for product in products)
        return gain if smallest_diameter([board]) <= diameter else 0.0

    if setup.line.mirrored and cuts.has_equal_sides:
        cuts = replace(cuts, is_alike=True)
    blank = FixedPattern(
        made_by=TYPED,
        for_logs=True,
        side_boards=side_boards,
        open_widths=tuple(cut_name(*key) for key in cuts.open_cuts),
        has_alike_sides=cuts.is_alike and bool(cuts.open_cuts),
    )
    return _pattern(setup, _with_best_widths(setup, cuts, in_circle), blank)


def reopened(setup: Setup, pattern: FixedPattern) -> CutList:
    """A typed pattern's cuts, with the choices of those that stated no width."""
    cuts = cut_list_of(pattern.boards)
    block = [board for board in pattern.boards if board.cut == "main"]
    room = max(b.x + b.dx for b in block) - min(b.x for b in block) + 1e-6
    sides = {side: list(own) for side, own in cuts.sides.items()}
    for side, own in sides.items():
        for index, cut in enumerate(own):
            if cut_name(side, index) in pattern.open_widths:
                widest = room if side in ("bottom", "top") else math.inf
                own[index] = cut._replace(choices=_alike(setup, cut.sections, widest))
    return replace(
        cuts,
        sides={side: tuple(own) for side, own in sides.items()},
        is_alike=pattern.has_alike_sides,
    )


def _alike(setup: Setup, like: Sequence[Section], widest: float) -> tuple[Section, ...]:
    """The side sections that are sold at the same thickness, the narrowest first."""
    thickness = setup.products_by_section[like[0]][0].thickness
    own = {
        p.section
        for p in setup.products
        if (p.role, p.thickness) == ("side", thickness)
    }
    return tuple(sorted((s for s in own if s.width <= widest), key=lambda s: s.width))


def with_fitted_widths(
    setup: Setup, pattern: FixedPattern, earning: Earning
) -> FixedPattern:
    """A typed pattern whose open side boards have the widths that earn most."""
    cuts = _with_best_widths(setup, reopened(setup, pattern), earning)
    return _pattern(
        setup, cuts, replace(pattern, open_widths=(), has_alike_sides=False)
    )
