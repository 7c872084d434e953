"""The words and tables of a saw card."""

import math
import textwrap
from collections.abc import Sequence
from itertools import groupby

from flo_core.grading.ideal_checker import broken_limit_notes
from flo_core.model.library import smallest_diameter
from flo_core.model.pattern import Board, Placement
from flo_core.reports import log_text
from flo_core.reports.balance import money_lines
from flo_core.reports.cards import Card
from flo_core.reports.saw_passes import SawPass
from flo_core.reports.summary import summary_text
from flo_core.support.units import Units
from flo_core.support.wording import counted, sentence

_LINE_LETTERS = 112
_TITLE_LETTERS = 48


def _clipped(text: str, letters: int) -> str:
    text = " ".join(text.split())
    return text if len(text) <= letters else f"{text[: letters - 1]}…"


def _is_from_logs(card: Card) -> bool:
    """A class's pattern that was chosen on logs. Its figures come in its notes."""
    return card.result.run.get("solver") == "logs"


def card_title(card: Card) -> str:
    run = card.result.run
    if card.title:
        subject = card.title
    elif card.result.placement is not None:
        subject = f"log {card.log.id if card.log else run.get('log', '')}"
    else:
        diameter = card.setup.display.size.text(run.get("diameter", 0))
        kind = "class from" if _is_from_logs(card) else "ideal pattern for"
        subject = f"{kind} {diameter}"
    return _clipped(f"Saw card: {subject}", _TITLE_LETTERS)


def _position(millimetres: float, units: Units) -> str:
    """A blade may stand at half a tenth of a mm, which a size never has."""
    text = units.size.figure(millimetres, 3) if units.is_inches else f"{millimetres:g}"
    return text.replace("-", "−")


def _size_name(units: Units) -> str:
    return "inches" if units.is_inches else "mm"


def _log_lines(card: Card, placement: Placement) -> list[str]:
    result, log, units = card.result, card.log, card.setup.display
    lines = []
    if log is not None:
        species = f"{log.species}, " if log.species else ""
        recovery = " ".join(log_text.recovery_lines(log, result, units))
        lines.append(f"Log: {species}{log_text.size_text(log, units)}. {recovery}")
    lines.append(sentence(summary_text(result, card.setup)))
    if result.boards:
        x, z = (_position(round(at, 1), units) for at in placement.origin)
        dx, dz = (units.sweep.figure(1000 * part, 3) for part in placement.slope)
        lines += [
            log_text.turn_text(placement, log),
            log_text.curve_text(placement, log, units),
            f"Positions are in {_size_name(units)} from the line that starts at x {x},"
            f" z {z} in the scan and slopes {dx}, {dz} {units.sweep.name}.",
        ]
    return lines


def _class_lines(card: Card) -> list[str]:
    lines = [
        f"{counted(len(card.result.boards), 'board')}, each named for the product that"
        " its size gives most often.",
        f"Positions are in {_size_name(card.setup.display)} from the axis of a log that"
        " lies horns down.",
    ]
    if card.setup.line.least_curve_radius is not None:
        lines.append("The second breakdown follows each log's curve.")
    return lines


def _ideal_lines(card: Card) -> list[str]:
    result, units = card.result, card.setup.display
    lines = [sentence(summary_text(result, card.setup))]
    if result.boards:
        diameter = result.run["diameter"]
        recovery = result.volume / (math.pi * (diameter / 2000) ** 2)
        lines.append(
            f"Fits logs from {units.size.text(smallest_diameter(result.boards))}."
            f" Recovery {recovery:.1%} of a cylinder of {units.size.text(diameter)}."
            f" Positions are in {_size_name(units)} from the log's centre."
        )
    return lines


def card_lines(card: Card) -> list[str]:
    """The lines under the title, wrapped to the page."""
    result, setup = card.result, card.setup
    if result.placement is None:
        broken = broken_limit_notes(setup, result.boards)
        lines = [note for note in broken if note not in result.notes]
        lines += _class_lines(card) if _is_from_logs(card) else _ideal_lines(card)
    else:
        lines = _log_lines(card, result.placement)
    if result.boards:
        per = "board" if result.placement else "board and metre of log"
        lines.append(
            f"Dashed lines are the blades of passes 1 and 2. Values are per {per}."
        )
    if not _is_from_logs(card):
        lines += money_lines(result, setup)
    if setup.name:
        lines.append(f"Setup: {setup.name}")
    lines += result.notes
    return [part for line in lines for part in textwrap.wrap(line, _LINE_LETTERS)]


def pass_rows(
    passes: Sequence[SawPass], boards: Sequence[Board], units: Units
) -> list[list[str]]:
    """Number, name, axis, kerf and blade positions, over as many rows as they need."""
    rows = []
    for number, saw_pass in enumerate(passes, 1):
        lead = [str(number), saw_pass.name, saw_pass.axis]
        for kerf, same in groupby(saw_pass.blades, key=lambda blade: blade.kerf):
            positions = [_position(blade.position, units) for blade in same]
            for line in textwrap.wrap("  ".join(positions), 30):
                rows.append([*lead, _position(kerf, units), line])
                lead = [""] * 3
        skew = saw_pass.boards[0].slope[1]
        if skew and saw_pass.name.startswith("Edge"):
            rows.append(
                [*lead, "", f"at y = 0, skewed {units.sweep.text(1000 * skew)}"]
            )
    if any(board.length for board in boards):
        rows.append([str(len(passes) + 1), "Trim", "y", "", "as in the list of boards"])
    return rows


def _board_cells(board: Board, units: Units) -> list[str]:
    sawn = units.section(board.section.thickness, board.section.width)
    sold = board.product_text(units).removeprefix(f"{sawn} ") or board.grade
    trim = ""
    if board.length is not None:
        length = units.length
        trim = f"{length.figure(board.length)} at {length.figure(board.y or 0)}"
    return [
        f"{board.cut} {board.cut_index + 1}",
        sawn,
        _clipped(sold, 16 if trim else 30),
        trim,
        f"{board.value:.3f}",
    ]


def board_rows(boards: Sequence[Board], units: Units) -> list[list[str]]:
    """A row for each run of like boards, numbered as in the end view."""
    rows = []
    first = 1
    for cells, run in groupby(_board_cells(board, units) for board in boards):
        last = first + len(list(run)) - 1
        rows.append([f"{first}–{last}" if last > first else str(first), *cells])
        first = last + 1
    return rows
