"""Calibrating against a test sawing, and writing what comes of it."""

from collections.abc import Sequence
from pathlib import Path

from app.document.project import LogEntry
from app.tasks.logs import sources_of
from flo_core.io.tables.csv_style import system_csv_style
from flo_core.io.tables.spreadsheet import write_sheets
from flo_core.model.library import Library
from flo_core.model.library.tally import TallyRow
from flo_core.model.setup import Setup
from flo_core.studies.calibration.data import Calibration
from flo_core.studies.calibration.report import calibration_sheets
from flo_core.support.monitor import Monitor


def calibrate(
    setup: Setup,
    entries: Sequence[LogEntry],
    library: Library,
    tally: Sequence[TallyRow],
    scheduler: str | None,
    monitor: Monitor,
) -> tuple[Calibration | None, list[str]]:
    from flo_core.studies.calibration.run import calibrate

    warnings: list[str] = []
    made = calibrate(
        setup,
        sources_of(entries),
        library,
        tally,
        scheduler=scheduler,
        warn=warnings.append,
        monitor=monitor,
    )
    return made, warnings


def write_calibration(calibration: Calibration, path: Path, _monitor: Monitor) -> None:
    """As tables or as a picture, by the file's name."""
    if path.suffix.lower() in (".csv", ".xlsx"):
        write_sheets(calibration_sheets(calibration), path, system_csv_style())
    else:
        from flo_core.studies.calibration.picture import write_calibration_picture

        write_calibration_picture(calibration, path)
