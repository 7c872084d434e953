"""Everything that a project holds, as immutable data."""

import secrets
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from app.document.draft import SetupDraft
from app.document.rows import Row
from app.document.sawn import Sawn
from flo_core.model.library import Library
from flo_core.model.log import Log
from flo_core.model.plan import Plan
from flo_core.model.result import Result
from flo_core.model.setup import Setup
from flo_core.model.setup_table import setup_to_table
from flo_core.studies.comparison.data import Comparison


def new_key() -> str:
    return secrets.token_hex(6)


@dataclass(frozen=True)
class LogEntry:
    """A log file in the project. Its figures (mm, m³, mm/m) come once it is read."""

    key: str
    path: str
    name: str
    diameter: float | None = None
    length: float | None = None
    volume: float | None = None
    fault: str = ""
    species: str = ""
    sweep: float | None = None
    lacks_knots: bool = False

    @classmethod
    def of(cls, path: Path) -> "LogEntry":
        name = path.name.removesuffix(".gz").removesuffix(".json")
        return cls(new_key(), str(path.absolute()), name)

    def measured(self, log: Log) -> "LogEntry":
        return LogEntry(
            self.key,
            self.path,
            log.id,
            diameter=log.shape.small_end_diameter,
            length=log.length,
            volume=log.shape.volume,
            species=log.species,
            sweep=log.shape.sweep,
            lacks_knots=log.knots is None,
        )


def with_setup(result: Result, setup: Setup) -> Result:
    return replace(result, run={**result.run, "setup": setup_to_table(setup)})


@dataclass(frozen=True)
class Project:
    """The state that is saved.

    Attributes
    ----------
    draft, setup
        What is typed, and the last setup that it made without mistakes.
    kept_setups
        Earlier setups to compare with, each under a name of its own.
    results, libraries
        By the log's key, and by a key of the library's own.
    weights
        The file of the project's network; empty for the bundled one.
    view
        What the window showed: plain values, by the name of their control.
    """

    draft: SetupDraft
    setup: Setup
    kept_setups: tuple[Setup, ...] = ()
    logs: tuple[LogEntry, ...] = ()
    results: Mapping[str, Sawn] = field(default_factory=dict)
    libraries: Mapping[str, Library] = field(default_factory=dict)
    yard: tuple[Row, ...] = ()
    orders: tuple[Row, ...] = ()
    plan: Plan | None = None
    comparison: Comparison | None = None
    weights: str = ""
    view: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def starting_with(cls, setup: Setup) -> "Project":
        original = replace(setup, name=f"{setup.name or 'Setup'}, original")
        return cls(SetupDraft.of(setup), setup, kept_setups=(original,))
