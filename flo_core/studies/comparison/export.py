"""A comparison as tables or as a picture."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from flo_core.io.tables.csv_style import PLAIN_CSV, CsvStyle
from flo_core.io.tables.spreadsheet import Cell, Sheet, write_sheets
from flo_core.studies.comparison.data import Comparison, Side
from flo_core.support.errors import InputError
from flo_core.support.units import Units
from flo_core.support.wording import sentence
from flo_core.support.writing import PathLike

SHEET_NAMES = ("Logs", "Summary", "Differences", "Grades", "Sizes", "Notes")


def mix_rows(
    mixes: Sequence[Mapping[str, float]], units: Units
) -> list[tuple[str, list[float]]]:
    """Each grade or size with its volume on each side, the largest first."""
    names = dict.fromkeys(name for mix in mixes for name in mix)
    shown = units.board_volume.number
    rows = [(name, [shown(mix.get(name, 0.0)) for mix in mixes]) for name in names]
    return sorted(rows, key=lambda row: -sum(row[1]))


def _log_sheet(comparison: Comparison) -> Sheet:
    baseline, *others = comparison.sides
    units = comparison.units
    value = units.money_heading(comparison.value_name)
    headings = ["Log", units.diameter.heading("Diameter")]
    headings += [f"{side.name}: {value}" for side in comparison.sides]
    headings += [f"{side.name}: gain" for side in others]
    rows: list[list[Cell]] = []
    for index, log in enumerate(comparison.logs):
        values = [side.values[index] for side in comparison.sides]
        gains = [side.values[index] - baseline.values[index] for side in others]
        diameter = round(units.diameter.number(log.diameter), 1)
        rows.append([log.id, diameter, *values, *gains])
    return Sheet("Logs", headings, rows)


def _scaled_cells(side: Side, name: str, log_volume: float) -> dict[str, Cell]:
    figures = {"Gain": side.volume_gain, "Half width": side.volume_margin}
    return {
        f"{heading} {name}": None if figure is None else figure * log_volume
        for heading, figure in figures.items()
    }


def _summary_cells(comparison: Comparison, side: Side) -> dict[str, Cell]:
    cells: dict[str, Cell] = {"Contender": side.name}
    units, yearly = comparison.units, comparison.yearly_volume
    per_volume = units.solid_price.number(1)
    if comparison.setting:
        key, unit = comparison.setting, comparison.level_unit
        cells[unit.heading(key) if unit.name else key] = unit.number(side.level or 0)
    return cells | {
        comparison.units.money_heading(f"Mean {comparison.value_name}"): side.mean,
        "Gain per log": side.gain,
        "Half width of its 95% interval": side.margin,
        "Recovery (%)": round(100 * side.recovery, 2),
        **_scaled_cells(side, f"per {units.solid_volume.name}", per_volume),
        **(_scaled_cells(side, "a year", yearly) if yearly else {}),
    }


def comparison_sheets(comparison: Comparison) -> list[Sheet]:
    """The tables named in `SHEET_NAMES`."""
    sides = comparison.sides
    names = [side.name for side in sides]
    summary = [_summary_cells(comparison, side) for side in comparison.by_level]
    sheets = [
        _log_sheet(comparison),
        Sheet("Summary", list(summary[0]), [list(row.values()) for row in summary]),
        Sheet("Differences", ["Setting", *names], comparison.differences),
    ]
    mixes = {
        "Grades": [side.grade_mix for side in sides],
        "Sizes": [side.size_mix for side in sides],
    }
    for title, own in mixes.items():
        rows: list[list[Cell]] = [
            [name, *volumes] for name, volumes in mix_rows(own, comparison.units)
        ]
        sheets.append(
            Sheet(title, [comparison.units.board_volume.heading(title), *names], rows)
        )
    texts = (comparison.conclusion, *comparison.warnings, *comparison.notes)
    notes = [[sentence(text)] for text in texts if text]
    return [*sheets, Sheet("Notes", ["Note"], notes)]


def write_comparison(
    comparison: Comparison,
    path: PathLike,
    log: str | None = None,
    csv_style: CsvStyle = PLAIN_CSV,
) -> None:
    """Write tables (.csv, .xlsx) or a picture (.png, .svg, .pdf), by the file's name.

    The picture shows a log's patterns side by side: that named `log`, or the one on
    which the sides differ most. That of a study, without `log`, is its plot.
    """
    if not comparison.logs:
        raise InputError(
            "the comparison holds no log, so nothing is written", str(path)
        )
    if Path(path).suffix.lower() in (".csv", ".xlsx"):
        write_sheets(comparison_sheets(comparison), path, csv_style)
        return
    from flo_core.studies.comparison.pictures import write_picture  # It is slow.

    write_picture(comparison, path, log)
