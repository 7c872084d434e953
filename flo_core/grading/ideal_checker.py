"""The independent checker of ideal patterns. It shares no logic with their solvers."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from flo_core.grading.layout_rules import layout_faults
from flo_core.model.line import Line
from flo_core.model.pattern import Board
from flo_core.model.setup import Setup

_SLACK = 1e-6  # mm

# The line's rules that ideal patterns are not held to (thesis 7.1), switched off.
_UNAPPLIED: dict[str, Any] = {
    "symmetric_side_cuts": False,
    "nested_side_cuts": False,
    "thinner_outwards": False,
    "centre_cut": False,
    "core_sizes": (),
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
                yield f"main cut {index} holds boards of different sizes"
            continue
        allowed = setup.icpp.boards_per_horizontal_cut
        if cut in ("left", "right"):
            allowed = setup.icpp.boards_per_vertical_cut
        if index < len(allowed) and count > allowed[index]:
            limit = f"[icpp] allows {allowed[index]}"
            yield f"{cut} cut {index} has {count} boards, but {limit}"


def _board_faults(setup: Setup, diameter: float, board: Board) -> Iterator[str]:
    reach = max(
        math.hypot(x, z)
        for x in (board.x, board.x + board.dx)
        for z in (board.z, board.z + board.dz)
    )
    if reach > diameter / 2 + _SLACK:
        yield f"a corner is {reach - diameter / 2:.3g} mm outside the circle"
    if board.y is not None or board.length is not None or any(board.slope):
        yield "an ideal board has no trim and no skew"
    products = setup.products_by_section.get(board.section, ())
    if not products:
        yield f"no product is sawn at {board.section}"
    elif not any(
        (p.grade, p.thickness, p.width) == (board.grade, board.thickness, board.width)
        and math.isclose(p.value(1000), board.value, rel_tol=1e-6)
        for p in products
    ):
        yield f"no product has its size, grade and value per metre, {board.value:.6g}"


def check_ideal(setup: Setup, diameter: float, boards: Sequence[Board]) -> list[str]:
    """Every fault of an ideal pattern in a circle about (0, 0). None means it holds.

    It checks kerfs, the order of cuts, the ``[icpp]`` limits, that each board lies
    in the true circle, and that each is worth what a product of the setup is.
    """
    faults = [*layout_faults(boards, _ideal_line(setup)), *_cut_faults(setup, boards)]
    for number, board in enumerate(boards, 1):
        found = _board_faults(setup, diameter, board)
        faults += (f"board {number}: {fault}" for fault in found)
    return faults


def unapplied_rule_notes(setup: Setup, boards: Sequence[Board]) -> list[str]:
    """A note for each rule of the line that is set, but not for ideal patterns."""
    notes, ideal = [], _ideal_line(setup)
    for key in _UNAPPLIED:
        if (rule := getattr(setup.line, key)) and boards:
            faults = layout_faults(boards, replace(ideal, **{key: rule}))
            outcome = f"breaks it: {faults[0]}" if faults else "happens to meet it"
            notes.append(
                f"[line] {key} is not applied to ideal patterns; this one {outcome}."
            )
    return notes
