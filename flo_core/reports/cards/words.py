"""The words of a saw card."""

import math
from itertools import groupby
from typing import NamedTuple

from flo_core.grading.checkers.ideal_checker import broken_limit_notes
from flo_core.model.library import FROM_LOGS, TYPED, smallest_diameter
from flo_core.model.library.output import per_length_text, per_length_unit
from flo_core.model.notation import SawSetting
from flo_core.model.pattern import Board, Placement
from flo_core.reports import log_text
from flo_core.reports.cards.card import Card
from flo_core.reports.cards.passes import UPWARDS, saw_passes
from flo_core.reports.summary import leading_figure
from flo_core.support.notes import at_level
from flo_core.support.units import Units
from flo_core.support.wording import counted, whole_percent

# Warnings on how a pattern was found, which are of no use at the saw.
_ABOUT_THE_SEARCH = ("time-limit", "cancelled", "unfinished", "unheeded-setting")
_DOT = "  ·  "


class PassRow(NamedTuple):
    """`Second saw`, `bottom to top`, `20 | 52.4 | 20` and its kerfs and offset."""

    name: str
    direction: str
    sizes: str
    details: tuple[str, ...] = ()


def is_for_class(card: Card) -> bool:
    """Whether its pattern lies about the axis of real logs, and not in a circle."""
    return card.result.placement is None and card.result.run.get("solver") in (
        FROM_LOGS,
        TYPED,
    )


def title(card: Card) -> str:
    run, size = card.result.run, card.setup.display.size
    if card.result.placement is not None:
        return card.title or f"Log {card.log.id if card.log else run.get('log', '')}"
    diameter = run.get("diameter", 0)
    if card.log_ends:
        subject = f"class {size.figure(diameter)}–{size.text(card.log_ends[-1][0])}"
    elif card.title or is_for_class(card):
        subject = f"class from {size.text(diameter)}"
    else:
        subject = f"ideal pattern for {size.text(diameter)}"
    text = f"{card.title}: {subject}" if card.title else subject
    return text[0].upper() + text[1:]


def subtitle(card: Card) -> str:
    """Which logs the card is for."""
    log, units = card.log, card.setup.display
    if log is not None:
        species = f"{log.species.capitalize()}, " if log.species else ""
        return f"{species}{log_text.size_text(log, units)}"
    if card.result.placement is not None or not card.result.boards:
        return ""
    if is_for_class(card):
        return "By the diameter of the small end"
    return f"It fits logs from {units.size.text(smallest_diameter(card.result.boards))}"


def axis_of(card: Card) -> tuple[float, float]:
    """Where offsets count from, in the pattern's frame."""
    if card.log is None or card.result.placement is None:
        return (0.0, 0.0)
    return card.log.shape.centre(card.result.placement)


def _slope_text(placement: Placement, card: Card) -> str:
    units = card.setup.display
    if card.log is None:
        x, z = (units.size.figure(round(at, 1)) for at in placement.origin)
        dx, dz = (units.sweep.figure(1000 * part, 3) for part in placement.slope)
        return (
            f"The axis starts at x {x}, z {z} in the scan, and slopes {dx} and {dz}"
            f" {units.sweep.name}."
        )
    slopes = zip(card.log.shape.view(placement).slope, ("right", "up"), strict=True)
    parts = [
        f"{units.sweep.text(1000 * s)} {way}" for s, way in slopes if abs(s) > 1e-7
    ]
    return f"Away from you, the cuts slope {' and '.join(parts)}." if parts else ""


def laying_lines(card: Card) -> list[str]:
    """How to lay the log. The first says it in a word or two."""
    placement, units = card.result.placement, card.setup.display
    if placement is not None:
        turn = log_text.clockwise_turn(placement.rotation)
        lines = [
            f"Turn {abs(turn):g}°" if turn else "No turn",
            log_text.turn_text(placement, card.log),
            log_text.curve_text(placement, card.log, units),
            _slope_text(placement, card),
        ]
        return list(filter(None, lines))
    if not is_for_class(card):
        return ["Any turn", "Centre the log on the saws."]
    lines = ["Horns down", "Lay the log with its bow up, and centre it on its axis."]
    if card.setup.line.least_curve_radius is not None:
        lines.append("The second saw follows each log's curve.")
    return lines


def _offset_text(setting: SawSetting, card: Card) -> str:
    is_upwards = setting.direction == UPWARDS
    offset = round(setting.middle - axis_of(card)[is_upwards], 2)
    if abs(offset) < 0.05:
        return "centred"
    ways = ("down", "up") if is_upwards else ("left", "right")
    return f"middle {_fine(abs(offset), card.setup.display)} {ways[offset > 0]}"


def _fine(millimetres: float, units: Units) -> str:
    """A middle may lie at half a tenth of a mm, which a size never has."""
    return units.size.figure(millimetres, 3) if units.is_inches else f"{millimetres:g}"


def _sizes_text(setting: SawSetting, units: Units) -> str:
    """``20 | 5*52.4 | 20``: a long run is counted, as mills write it."""
    parts = []
    for size, run in groupby(map(units.size.figure, setting.sizes)):
        count = len(list(run))
        parts += [f"{count}*{size}"] if count > 2 else [size] * count
    return " | ".join(parts)


def _pass_row(setting: SawSetting, card: Card) -> PassRow:
    units = card.setup.display
    details = [_offset_text(setting, card)]
    kerfs = [_fine(kerf, units) for kerf in setting.kerfs]
    if len(set(kerfs)) == 1:
        details.append(f"kerf {kerfs[0]}")
    elif kerfs:
        details.append(f"kerfs {', '.join(kerfs)}")
    return PassRow(
        setting.name, setting.direction, _sizes_text(setting, units), tuple(details)
    )


def pass_rows(card: Card) -> list[PassRow]:
    boards, line = card.result.boards, card.setup.line
    rows = [_pass_row(setting, card) for setting in saw_passes(boards, line)]
    if line.edger and any(board.cut != "main" for board in boards):
        rows.append(PassRow("Edger", "", "", ("chooses each side board's width",)))
    return rows


def figures_line(card: Card) -> str:
    result, units = card.result, card.setup.display
    parts = [counted(len(result.boards), "board")]
    if (output := card.output) is not None:
        name = "Expected value" if output.net_value is None else "Expected net value"
        earned = per_length_text(units, output.earned, output.earned_stderr)
        parts += [f"Recovery {output.recovery:.1%}"]
        parts += [f"{name} {earned} {per_length_unit(units)}"]
    elif result.placement is not None:
        if card.log is not None:
            parts += [f"Recovery {result.output_volume / card.log.shape.volume:.1%}"]
        figure = leading_figure(result)
        parts += [f"{figure.name} {figure.text(units)}"]
    elif result.boards and not is_for_class(card):
        circle = math.pi * (result.run["diameter"] / 2000) ** 2
        figure = leading_figure(result)
        amount = f"{per_length_text(units, figure.amount)} {per_length_unit(units)}"
        parts += [f"In a flawless cylinder: recovery {result.volume / circle:.1%},"]
        parts[-1] += f" {figure.name.lower()} {amount}"
    return _DOT.join(parts)


def remarks(card: Card) -> list[str]:
    """What the sawyer must know, and what changes the meaning of the figures."""
    result = card.result
    warnings = at_level(result.notes, "warning")
    lines = [*card.instructions]
    if result.placement is None:
        lines += broken_limit_notes(card.setup, result.boards)
    if result.boards:
        lines += (note for note in warnings if note.kind not in _ABOUT_THE_SEARCH)
    else:
        lines += result.notes  # They say why nothing can be cut.
    return list(dict.fromkeys(lines))


def _board_text(board: Board, units: Units, first_slice: float) -> str:
    if not board.grade:
        return "no product: chips"
    parts = [board.product_text(units)]
    if board.length is not None:
        length = units.length
        start = length.figure((board.y or 0) - first_slice)
        parts.append(f"{length.text(board.length)} from {start}")
    if board.slope[1]:
        parts.append(f"skewed {units.sweep.text(1000 * board.slope[1])}")
    if board.chance is not None and board.chance < 0.995:
        parts.append(f"in {whole_percent(board.chance)} of logs")
    return ", ".join(parts)


def board_rows(card: Card) -> list[tuple[str, str]]:
    """The numbers and the product of each run of like boards."""
    first_slice = 0.0 if card.log is None else float(card.log.y[0])
    texts = (
        _board_text(b, card.setup.display, first_slice) for b in card.result.boards
    )
    rows = []
    first = 1
    for text, run in groupby(texts):
        last = first + len(list(run)) - 1
        rows.append((f"{first}–{last}" if last > first else str(first), text))
        first = last + 1
    return rows


def footnote(card: Card) -> str:
    """How to read the rest."""
    unit = "inches" if card.setup.display.is_inches else "mm"
    text = f"The passes give sawn sizes in {unit}, and offsets from the axis (+)."
    if card.log is not None:
        return f"{text} Trims count from {log_text.viewed_end(card.log)}."
    if card.result.placement is not None:
        return f"{text} Trims count from y = 0 in the scan."
    is_judged = card.output or any(b.chance is not None for b in card.result.boards)
    if is_for_class(card) and not is_judged:
        return f"{text} Its grades are not known until logs have been sawn with it."
    if is_for_class(card):
        return f"{text} Each board is named for what it gives most often."
    return text
