"""Logs that are known only by a row of figures: diameters, length, sweep, ovality."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from flo_core.io.importers.options import ImportOptions, finished_shape
from flo_core.io.plausibility import first_with_count, size_warnings
from flo_core.io.tables.table import Column, Table, read_table
from flo_core.model.log import Log
from flo_core.support.checks import check_number
from flo_core.support.limits import MAX_LOG_DIAMETER, MAX_LOG_LENGTH
from flo_core.support.writing import PathLike

USUAL_TAPER = 9  # mm per m: the median of Norwegian harvester data
_SLICE_GAP = 100  # mm
_RADII = 72
_ROUNDEST_RATIO = 1.5  # An ovality from 1 to this may be a ratio of diameters.

_ID = ("log", "log id", "log no", "log number", "number", "no", "name")
_SMALL = ("top diameter", "small diameter", "diameter", "small end", "top", "sed")
_LARGE = ("butt diameter", "large diameter", "large end", "butt", "led")
LOG_COLUMNS = (
    Column("id", "text", aliases=_ID, required=False),
    Column("species", "text", aliases=("tree species",), required=False),
    Column("small_end_diameter", unit="mm", aliases=_SMALL),
    Column("large_end_diameter", unit="mm", aliases=_LARGE, required=False),
    Column("taper", unit="mm/m", required=False),
    Column("length", unit="mm", aliases=("log length",)),
    Column("sweep", unit="mm/m", required=False),
    Column("bow", unit="mm", aliases=("bow height", "sweep"), required=False),
    Column("ovality", unit="%", required=False),
    Column("bark_deduction", unit="mm", aliases=("double bark",), required=False),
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


def _large_end(values: Mapping[str, Any]) -> float:
    small = values["small_end_diameter"]
    taper = values.get("taper", USUAL_TAPER)
    check_number(taper, "taper", 0, 200)
    large = values.get("large_end_diameter", small + taper * values["length"] / 1000)
    check_number(large, "large_end_diameter", 0.01, MAX_LOG_DIAMETER)
    return float(large)


def _tabled_log(
    number: int, values: Mapping[str, Any], stem: str, ovality_is_ratio: bool
) -> TabledLog:
    small = values["small_end_diameter"]
    length = values["length"]
    check_number(small, "small_end_diameter", 0.01, MAX_LOG_DIAMETER)
    check_number(length, "length", 0.1, MAX_LOG_LENGTH)
    for key, most in {"sweep": 100, "bow": 500, "ovality": 50}.items():
        check_number(values.get(key, 0), key, 0, most)
    check_number(
        values.get("bark_deduction", 0), "bark_deduction", 0, min(99, small / 2)
    )
    ovality = values.get("ovality", 1 if ovality_is_ratio else 0)
    return TabledLog(
        number,
        values.get("id", f"{stem}-{number}"),
        values.get("species", ""),
        small,
        _large_end(values),
        length,
        values.get("bow", values.get("sweep", 0) * length / 1000),
        ovality if ovality_is_ratio else 1 + ovality / 100,
        values.get("bark_deduction"),
    )


def _ovality_reading(table: Table) -> tuple[bool, list[str]]:
    """Whether ovalities are ratios rather than percentages, and any doubt about it."""
    given = [row.values["ovality"] for row in table.rows if "ovality" in row.values]
    heading = table.headings.get("ovality", "").lower()
    if not any(given) or "%" in heading or "percent" in heading:
        return False, []
    if min(given) >= 1 and max(given) <= _ROUNDEST_RATIO:
        reading = "Ovality is read as the largest diameter over the smallest."
        return True, [
            f"{reading} If it is a percentage, head the column 'Ovality (%)'."
        ]
    if max(given) < _ROUNDEST_RATIO - 1:
        return False, [f"Ovality is read in %, so the largest is {max(given):g}%."]
    return False, []


def _doubts(logs: list[TabledLog], table: Table) -> list[str]:
    """One warning of each kind, for the first row that earns it."""
    found: dict[str, list[str]] = {}
    for log, row in zip(logs, table.rows, strict=True):
        small, large = log.small_end_diameter, log.large_end_diameter
        doubts = size_warnings(small, large, log.length)
        if small > 1.05 * large:
            doubts["swapped"] = "The small end is the larger. Are the two swapped?"
        if not {"large_end_diameter", "taper"} & row.values.keys():
            doubts["no taper"] = (
                f"No large end is given; {USUAL_TAPER} mm/m is assumed."
            )
        for kind, text in doubts.items():
            found.setdefault(kind, []).append(f"Row {log.row}: {text}")
    return [first_with_count(texts, "row") for texts in found.values()]


def read_log_table(path: PathLike) -> tuple[list[TabledLog], list[str]]:
    """The rows of a CSV, TSV or XLSX table of logs, and warnings about them."""
    table = read_table(path, LOG_COLUMNS)
    stem = Path(path).name.split(".")[0]
    is_ratio, warnings = _ovality_reading(table)
    logs = []
    for row in table.rows:
        with row.located():
            logs.append(_tabled_log(row.number, row.values, stem, is_ratio))
    return logs, [*table.notes, *warnings, *_doubts(logs, table)]
