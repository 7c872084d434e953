"""The independent checker of fixed patterns. It shares no logic with their solvers."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from flo_core.grading.checkers.layout_rules import layout_faults
from flo_core.model.library import FROM_LOGS, WITHIN_LINE, Library, product_of
from flo_core.model.library.patterns import TYPED
from flo_core.model.line import Line, limit_name
from flo_core.model.pattern import Board
from flo_core.model.setup import Setup
from flo_core.support.errors import InputError

_SLACK = 1e-6  # mm

# The line's rules that ideal patterns are not held to (thesis 7.1), switched off.
_UNAPPLIED: dict[str, Any] = {
    "symmetric_side_cuts": False,
    "nested_side_cuts": False,
    "thinner_outwards": False,
    "centre_cut": False,
    "core_sizes": (),
    "mirrored": False,
    "cant_height": None,
}
# The line's limits on a layout, each at its loosest.
_LOOSEST: dict[str, Any] = {
    "main_cuts": (1, 5),
    "vertical_cuts": (0, 10),
    "horizontal_cuts": (0, 10),
    "boards_per_side_cut": 20,
    "boards_per_main_cut": None,
    "narrow_main_boards": True,
    **_UNAPPLIED,
}


def _ideal_line(setup: Setup) -> Line:
    """The line's kerfs, with the counts of the ``[icpp]`` table."""
    limits = setup.icpp

    def cuts(boards_per_cut: tuple[int, ...]) -> tuple[int, int]:
        most = len(boards_per_cut)
        return min(int(limits.compulsory_side_cuts), most), most

    return replace(
        setup.line,
        main_cuts=limits.main_cuts,
        vertical_cuts=cuts(limits.boards_per_vertical_cut),
        horizontal_cuts=cuts(limits.boards_per_horizontal_cut),
        boards_per_side_cut=20,  # Checked cut by cut below.
        boards_per_main_cut=min(
            limits.boards_per_block, setup.line.boards_per_main_cut or 100
        ),
        narrow_main_boards=False,
        **_UNAPPLIED,
    )


def _cut_faults(setup: Setup, boards: Sequence[Board]) -> Iterator[str]:
    for (cut, index), count in Counter((b.cut, b.cut_index) for b in boards).items():
        if cut == "main":
            own = (b for b in boards if (b.cut, b.cut_index) == (cut, index))
            if len({board.section for board in own}) > 1:
                yield f"main cut {index + 1} holds boards of different sizes"
            continue
        allowed = setup.icpp.boards_per_horizontal_cut
        if cut in ("left", "right"):
            allowed = setup.icpp.boards_per_vertical_cut
        if index < len(allowed) and count > allowed[index]:
            limit = f"[icpp] allows {allowed[index]}"
            yield f"{cut} cut {index + 1} has {count} boards, but {limit}"


def _board_faults(setup: Setup, diameter: float, board: Board) -> Iterator[str]:
    reach = max(
        math.hypot(x, z)
        for x in (board.x, board.x + board.dx)
        for z in (board.z, board.z + board.dz)
    )
    if reach > diameter / 2 + _SLACK:
        size = setup.display.size
        beyond = size.number(reach - diameter / 2)
        yield f"a corner is {beyond:.3g} {size.name} outside the circle"
    if board.y is not None or board.length is not None or any(board.slope):
        yield "an ideal board has no trim and no skew"
    if board.section not in setup.products_by_section:
        yield f"no product is sawn at {board.section.text(setup.display)}"
    elif product_of(setup, board) is None:
        yield f"no product has its size, grade and value per metre, {board.value:.6g}"


def check_ideal(
    setup: Setup, diameter: float, boards: Sequence[Board], solver: str = ""
) -> list[str]:
    """Every fault of a fixed pattern about (0, 0). None means that it holds.

    It checks kerfs, the order of cuts, the ``[icpp]`` limits, that each board lies
    in the true circle, and that each is worth what a product of the setup is. If the
    `solver` is ``line`` or ``logs``, the limits are the line's own. A pattern from logs
    need not fit the circle. Nor need a ``typed`` one, which may also break the limits.
    """
    if solver == TYPED:
        loosest = replace(setup.line, **_LOOSEST)
        faults = layout_faults(boards, loosest, units=setup.display)
    elif solver in (WITHIN_LINE, FROM_LOGS):
        faults = layout_faults(boards, setup.line, units=setup.display)
    else:
        faults = layout_faults(boards, _ideal_line(setup), units=setup.display)
        faults += _cut_faults(setup, boards)
    circle = math.inf if solver in (FROM_LOGS, TYPED) else diameter
    for number, board in enumerate(boards, 1):
        found = _board_faults(setup, circle, board)
        faults += (f"board {number}: {fault}" for fault in found)
    return faults


def check_library(library: Library) -> None:
    """Raise `InputError` at the first pattern that fails the checker."""
    for entry in library.entries:
        named = {"the pattern": entry.pattern}
        for rank, pattern in enumerate(entry.alternatives, 1):
            named[f"alternative {rank}"] = pattern
        if entry.ideal is not None:
            named["the ideal pattern"] = entry.ideal
        for name, pattern in named.items():
            boards = pattern.boards
            if faults := check_ideal(
                library.setup, entry.diameter, boards, pattern.kind
            ):
                size = library.setup.display.size.text(entry.diameter)
                raise InputError(faults[0], f"{name} of {size}")


def broken_limits(setup: Setup, boards: Sequence[Board]) -> dict[str, str]:
    """By the key of each limit of ``[line]`` that a checked pattern breaks, how."""
    if not layout_faults(boards, setup.line):
        return {}
    loosest = replace(setup.line, **_LOOSEST)
    broken = {}
    for key in _LOOSEST:
        line = replace(loosest, **{key: getattr(setup.line, key)})
        if faults := layout_faults(boards, line, units=setup.display):
            broken[key] = faults[0]
    return broken


def broken_limit_notes(setup: Setup, boards: Sequence[Board]) -> list[str]:
    """A sentence for each limit of the line that a pattern breaks."""
    return [
        f"The line cannot saw this pattern: it breaks {limit_name(key)} ({fault})."
        for key, fault in broken_limits(setup, boards).items()
    ]


def unapplied_rule_notes(setup: Setup, boards: Sequence[Board]) -> list[str]:
    """A note for each rule of the line that is set, but not for ideal patterns."""
    notes, ideal = [], _ideal_line(setup)
    for key in _UNAPPLIED:
        if (rule := getattr(setup.line, key)) and boards:
            faults = layout_faults(boards, replace(ideal, **{key: rule}))
            outcome = f"breaks it: {faults[0]}" if faults else "happens to meet it"
            notes.append(
                f"The rule {limit_name(key)} is not applied to ideal patterns; this one"
                f" {outcome}."
            )
    return notes
