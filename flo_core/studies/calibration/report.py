"""A calibration in words and tables, for the terminal, files and the window.

Its JSON is in mm and m³::

    {"format": "flo-calibration", "version": 1, "logs", "log_volume", "findings",
     "notes", "seconds", "setup": the fitted one,
     "lines": [{"kind": volume, value, size or grade, "thickness", "width", "grade",
                "tally", "before", "after": {"figure", "chance", "is_beyond_chance"}}],
     "settings": [{"key", "before", "after", "least", "most", "is_settled",
                   "is_at_limit", "confused_with"}]}
"""

from collections.abc import Sequence
from typing import Any

from flo_core.io.tables.spreadsheet import Cell, Sheet
from flo_core.model.setup.table import setup_to_table
from flo_core.studies.calibration.data import (
    Calibration,
    FittedSetting,
    SettingKey,
    Simulated,
    TallyLine,
)
from flo_core.support.notes import notes_to_table
from flo_core.support.records import to_table
from flo_core.support.units import Units

FORMAT, VERSION = "flo-calibration", 1
CALIBRATION_SHEETS = ("Comparison", "Settings", "Notes")

SETTING_NAMES: dict[SettingKey, str] = {
    "alignment": "alignment error",
    "knot_size": "size of generated knots",
    "loss": "loss after sawing",
}
BEFORE_COLOUR, AFTER_COLOUR = "#D55E00", "#0072B2"
_MOST_NAMED = 6


def line_name(line: TallyLine, units: Units) -> str:
    if line.kind == "size":
        return units.section(line.thickness, line.width)
    return {"volume": "All boards", "value": "Their value"}.get(line.kind, line.grade)


def line_unit(line: TallyLine, units: Units) -> str:
    return units.currency if line.kind == "value" else units.board_volume.name


def line_number(line: TallyLine, figure: float, units: Units) -> float:
    """One of a line's figures, in its `line_unit`."""
    return figure if line.kind == "value" else units.board_volume.number(figure)


def excess(line: TallyLine, ours: Simulated) -> float | None:
    """By what share our figure is above the tally's."""
    return ours.figure / line.tally - 1 if line.tally else None


def setting_text(key: SettingKey, setting: float, units: Units) -> str:
    if key == "alignment":
        return units.size.text(setting)
    return f"{setting:g}%" if key == "loss" else f"× {setting:g}"


def setting_cells(own: FittedSetting, units: Units) -> list[str]:
    """Its name, what it was, what it is fitted to, and what suits the tally."""
    before, after, least, most = (
        setting_text(own.key, setting, units)
        for setting in (own.before, own.after, own.least, own.most)
    )
    return [SETTING_NAMES[own.key].capitalize(), before, after, f"{least} to {most}"]


def _against_tally(calibration: Calibration, is_fitted: bool) -> str:
    parts = []
    for line in calibration.lines[:2]:
        ours = line.after if is_fitted else line.before
        share = excess(line, ours) or 0
        text = f"{abs(share):.1%} {'more' if share > 0 else 'less'} {line.kind}"
        parts.append(
            f"{text} ({'beyond' if ours.is_beyond_chance else 'within'} chance)"
        )
    return f"{' and '.join(parts)} than the tally"


def headline(calibration: Calibration) -> list[str]:
    """How far the totals are from the tally's, before the fit and after it."""
    return [
        f"The setup gives {_against_tally(calibration, False)}.",
        f"The fitted setup gives {_against_tally(calibration, True)}.",
    ]


def _names(lines: Sequence[TallyLine], units: Units) -> str:
    largest = sorted(lines, key=lambda own: -abs(own.after.figure - own.tally))
    names = []
    for line in largest[:_MOST_NAMED]:
        side = "more" if line.after.figure > line.tally else "less"
        names.append(f"{line_name(line, units)} (the setup gives {side})")
    rest = len(lines) - len(names)
    return ", ".join(names) + (f", and {rest} more" if rest else "")


def findings(calibration: Calibration) -> list[str]:
    """What the tally cannot settle, and what the fit leaves unexplained."""
    found: list[str] = []
    settings = calibration.settings
    for number, own in enumerate(settings):
        name = SETTING_NAMES[own.key]
        found += (
            f"The tally cannot tell the {name} from the {SETTING_NAMES[other.key]}: one"
            " can stand in for the other, so use them together."
            for other in settings[number + 1 :]
            if other.key in own.confused_with
        )
        if not own.is_settled:
            found.append(f"The tally says little about the {name}.")
        if own.is_at_limit:
            found.append(
                f"The {name} is at the end of its range, so it stands in for something"
                " else. Check the logs, the bark, the patterns and the grading rules."
            )
    if left := calibration.unexplained:
        names = _names(left, calibration.setup.display)
        found.append(f"Unexplained, and still beyond chance: {names}.")
        kinds = {line.kind for line in left}
        if "grade" in kinds:
            found.append("The mill may grade by other rules, or have other knots.")
        if "size" in kinds:
            found.append("The edger may work to other prices, or allow other wane.")
    else:
        found.append("No difference beyond chance remains.")
    return found


def _simulated_cells(line: TallyLine, ours: Simulated, units: Units) -> list[Cell]:
    figures = (line_number(line, own, units) for own in (ours.figure, ours.chance))
    return [*figures, "yes" if ours.is_beyond_chance else "no"]


def calibration_sheets(calibration: Calibration) -> list[Sheet]:
    units = calibration.setup.display
    headings = ["Boards", "Unit", "Tally"]
    for name in ("Ours", "Fitted"):
        headings += [name, f"{name}: chance", f"{name}: beyond chance"]
    lines = [
        [
            line_name(line, units),
            line_unit(line, units),
            line_number(line, line.tally, units),
            *_simulated_cells(line, line.before, units),
            *_simulated_cells(line, line.after, units),
        ]
        for line in calibration.lines
    ]
    settings = [setting_cells(own, units) for own in calibration.settings]
    notes = (*headline(calibration), *findings(calibration), *calibration.notes)
    return [
        Sheet("Comparison", headings, lines),
        Sheet("Settings", ("Setting", "Was", "Fitted", "Suits the tally"), settings),
        Sheet("Notes", ("Note",), [[note] for note in notes]),
    ]


def calibration_to_table(calibration: Calibration) -> dict[str, Any]:
    """As JSON data, in mm and m³."""
    flags = ("is_settled", "is_at_limit", "confused_with")
    return {
        "format": FORMAT,
        "version": VERSION,
        "logs": calibration.logs,
        "log_volume": calibration.log_volume,
        "lines": [to_table(line) for line in calibration.lines],
        "settings": [to_table(own, flags) for own in calibration.settings],
        "findings": [*headline(calibration), *findings(calibration)],
        **notes_to_table(calibration.notes),
        "seconds": calibration.seconds,
        "setup": setup_to_table(calibration.fitted),
    }
