"""Logs that are known only by a row of figures: diameters, length, sweep, ovality."""

import math
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import median

import numpy as np

from flo_core.io.importers.options import ImportOptions, finished_shape
from flo_core.io.tables import boards, log_checks, log_sizes
from flo_core.io.tables import vocabulary as words
from flo_core.io.tables.log_sizes import USUAL_TAPER
from flo_core.io.tables.reading.columns import Column
from flo_core.io.tables.reading.questions import columns_answer, meaning
from flo_core.io.tables.reading.reader import TableKind
from flo_core.io.tables.reading.table import Row, Table
from flo_core.model.log import Log
from flo_core.model.plan.yard import MAX_LOGS
from flo_core.support.checks import check_number
from flo_core.support.limits import MAX_LOG_DIAMETER, MAX_LOG_LENGTH
from flo_core.support.units import Units
from flo_core.support.wording import counted

_SLICE_GAP = 100  # mm
_RADII = 72
_LARGEST_RATIO = 1.5  # An ovality up to this may be a ratio of diameters.
_LEAST_PER_METRE = 3  # mm/m: tapers or sweeps that all lie below this fit cm/m.
_MOST_SWEEP = 20  # mm/m: sweeps above this fit the height of a bow in mm.

_COLUMNS = (
    log_sizes.LOG_ID,
    *log_sizes.size_columns("small_end_diameter"),
    Column("species", "label", headings=words.SPECIES, required=False),
    Column("taper", "number", "mm/m", words.TAPER, required=False, usual=(0, 200)),
    Column("sweep", "number", "mm/m", words.SWEEP, required=False, usual=(0, 100)),
    Column("bow", "number", "mm", words.BOW, required=False, american=("in", 0)),
    Column("ovality", "number", "%", words.OVALITY, required=False, usual=(0, 50)),
    Column(
        "bark_deduction",
        "number",
        "mm",
        words.BARK_DEDUCTION,
        required=False,
        american=("in", 0),
    ),
    replace(log_sizes.LOG_COUNT, across=("length",)),
    log_sizes.VOLUME,
    boards.UNIT_COLUMNS[0],
)


@dataclass(frozen=True)
class TabledLog:
    """A row of a table of logs. Lengths are in mm.

    Attributes
    ----------
    bow
        How far the middle of the log lies from the line between its ends.
    ovality
        The largest diameter of a slice over its smallest.
    bark_deduction
        Taken off the diameters, instead of the one in the options.
    count
        How many logs the row stands for.
    """

    row: int
    id: str
    species: str
    small_end_diameter: float
    large_end_diameter: float
    length: float
    bow: float = 0
    ovality: float = 1
    bark_deduction: float | None = None
    count: int = 1

    def build(self, options: ImportOptions) -> Log:
        """A cone, butt first, bent as a parabola, and oval in the plane of its bow."""
        y = np.linspace(0, self.length, max(3, math.ceil(self.length / _SLICE_GAP) + 1))
        ends = (self.large_end_diameter, self.small_end_diameter)
        radius = np.linspace(*ends, len(y)) / 2
        angles = np.arange(_RADII) * 2 * math.pi / _RADII
        stretch = math.sqrt(self.ovality)  # This keeps the slice's area.
        oval = 1 / np.hypot(np.cos(angles) * stretch, np.sin(angles) / stretch)
        rise = self.bow * (1 - (2 * y / self.length - 1) ** 2)
        log = Log(
            id=self.id,
            y=y,
            pith=np.column_stack([np.zeros_like(y), rise]).round(3),
            outline=np.outer(radius, oval),
            species=self.species,
            source="Modelled on a row of a table",
            notes=("The shape is modelled on a table's figures, with a central pith.",),
        )
        if self.bark_deduction is not None:
            options = replace(options, bark=self.bark_deduction)
        return finished_shape(log, options)


def _large_end(row: Row, small: float) -> float:
    values = row.values
    taper = values.get("taper", USUAL_TAPER)
    check_number(taper, "taper", 0, 200)
    large = values.get("large_end_diameter", small + taper * values["length"] / 1000)
    check_number(large, "large_end_diameter", 0.01, MAX_LOG_DIAMETER)
    return float(large)


def _ovality(row: Row, is_ratio: bool) -> float:
    """The largest diameter over the smallest."""
    if is_ratio:
        ratio = row.values.get("ovality", 1)
        return max(ratio, 1 / ratio)
    return 1 + row.values.get("ovality", 0) / 100


def _tabled_log(table: Table, row: Row, name: str, ovality_is_ratio: bool) -> TabledLog:
    values = row.values
    small = log_sizes.small_end_of(table, row, "small_end_diameter")
    length = values["length"]
    check_number(small, "small_end_diameter", 0.01, MAX_LOG_DIAMETER)
    check_number(length, "length", 0.1, MAX_LOG_LENGTH)
    limits = {
        "sweep": 100,
        "bow": 500,
        "ovality": 50,
        "bark_deduction": min(99, small / 2),
    }
    limits["logs"] = MAX_LOGS
    for key, most in limits.items():
        check_number(values.get(key, 0), key, 0, most)
    large = _large_end(row, small)
    log_sizes.doubt_sizes(table, row, small, large, length)
    if "large_end_diameter" not in values and "taper" not in values:
        table.doubt(
            "no taper", row, f"No large end is given; {USUAL_TAPER} mm/m is assumed."
        )
    return TabledLog(
        row.number,
        name,
        values.get("species", ""),
        small,
        large,
        length,
        values.get("bow", values.get("sweep", 0) * length / 1000),
        _ovality(row, ovality_is_ratio),
        values.get("bark_deduction"),
        log_sizes.count_of(table, row, small, large)[0] if "logs" in values else 1,
    )


def _is_ovality_a_ratio(table: Table) -> bool:
    """Whether ovalities are ratios rather than percentages. Any doubt is noted."""
    given = table.values("ovality")
    if not any(given) or not table.is_unit_assumed("ovality"):
        return False
    if min(given) >= 1 / _LARGEST_RATIO and max(given) <= _LARGEST_RATIO:
        table.notes.append(
            "Ovality is read as the largest diameter over the smallest, or the reverse."
            " If it is a percentage, head the column 'Ovality (%)'."
        )
        return True
    if max(given) <= _LARGEST_RATIO:
        table.notes.append(f"Ovality is read in %, so the largest is {max(given):g}%.")
    return False


def _note_units_per_metre(table: Table, ovality_is_ratio: bool) -> None:
    """Taper and sweep are kept in several units, which headings often leave out."""
    for name in ("taper", "sweep"):
        given = table.values(name)
        if any(given) and max(given) < _LEAST_PER_METRE / 10:
            note = f"The largest {name} is only {max(given):g} mm/m. Is its unit right?"
            table.notes.append(note)
            continue
        if not any(given) or not table.is_unit_assumed(name):
            continue
        reading = f"{name.capitalize()} is read in mm/m"
        typical = median(given) if name == "taper" else max(given)
        if typical < _LEAST_PER_METRE:
            table.notes.append(
                f"{reading}, but its figures fit cm/m or %. State its unit."
            )
        # Simsaw writes ovality as a ratio, and sweep as the height of the bow.
        elif name == "sweep" and (max(given) > _MOST_SWEEP or ovality_is_ratio):
            table.notes.append(
                f"{reading}. If it is the height of the bow, head it 'Sweep (mm)'."
            )


def _take_counts(table: Table) -> None:
    """A column such as Logs may hold names. Only libraries need it as counts."""
    counts = table.found.get("logs")
    if counts is None or counts.is_chosen or table.is_derived(counts):
        return
    faulty = [row for row in table.all_rows if row.faults.pop("logs", None)]
    figures = table.values("logs")
    are_names = len(faulty) > len(figures) or log_checks.is_numbering(figures)
    if are_names and "id" not in table.found:
        table.better.append((columns_answer("", meaning(counts, "id")).choices, ""))
    for row in faulty:
        table.doubt(
            "no count", row, f"It has no count in {counts.place}, so is one log."
        )


def _name(table: Table, row: Row, stem: str) -> str:
    name = row.values.get("id", f"{stem}-{row.number}")
    return name if row.origin is None else f"{name}-{row.origin + 1}"


def _build_logs(table: Table) -> None:
    stem = Path(table.source[0]).name.split(".")[0] if table.source else "log"
    _take_counts(table)
    is_ratio = _is_ovality_a_ratio(table)
    _note_units_per_metre(table, is_ratio)
    for row in table.rows:
        with table.checking(row):
            row.records = [_tabled_log(table, row, _name(table, row, stem), is_ratio)]
    log_checks.check_logs(table, "small_end_diameter", needs_counts=False)
    if any(log.count != 1 for log in table.records):
        table.notes.append(
            f"Each row is sawn as one log. The counts in {table.found['logs'].place}"
            " weigh it in a library or a sorting."
        )


def _describe(log: TabledLog, units: Units) -> str:
    ends = (
        units.size.figure(d) for d in (log.small_end_diameter, log.large_end_diameter)
    )
    size = f"{' to '.join(ends)} {units.size.name} by {units.length.text(log.length)}"
    return f"{counted(log.count, 'log')} of {size}"


LOGS = TableKind("logs", _COLUMNS, _build_logs, _describe)
