"""Everything that a project holds, as immutable data."""

import os
import secrets
import shutil
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

from app.document.sawn import Sawn
from app.document.typed.draft import SetupDraft
from app.document.typed.rows import TypedRow
from flo_core.io.formats.setup_file import read_setup
from flo_core.model.library import Library
from flo_core.model.log import Log
from flo_core.model.plan import Plan
from flo_core.model.result import Result
from flo_core.model.setup import Setup
from flo_core.model.setup.table import setup_to_table
from flo_core.studies.comparison.data import Comparison
from flo_core.support.errors import InputError
from flo_core.support.writing import replacing


def new_key() -> str:
    return secrets.token_hex(6)


@dataclass(frozen=True)
class LogEntry:
    """A log file in the project. Its figures (mm, m³, mm/m) come once it is read.

    `copy` is where the project keeps the log as it first read it, whatever becomes of
    the file at `path` later. A log in the window's own folder needs none. `count` is
    how many logs of a yard it stands for.
    """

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
    copy: str = ""
    count: int = 1

    @classmethod
    def of(cls, path: Path) -> "LogEntry":
        name = path.name.removesuffix(".gz").removesuffix(".json")
        return cls(new_key(), str(path.absolute()), name)

    def kept_in(self, folder: Path) -> "LogEntry":
        if Path(self.path).parent == folder:
            return self
        return replace(self, copy=str(folder / f"{self.key}.log"))

    def file(self) -> str:
        """The file to read. The first call makes the copy, so leave it to a worker."""
        if self.copy and not os.path.exists(self.copy):
            with suppress(InputError), replacing(self.copy) as scratch:
                shutil.copyfile(self.path, scratch)
        return self.copy if os.path.exists(self.copy) else self.path

    def forget_copy(self) -> None:
        """For a file with a fault, so that it is read again once it is corrected."""
        if self.copy and os.path.exists(self.path):
            with suppress(OSError):
                os.remove(self.copy)

    def measured(self, log: Log) -> "LogEntry":
        return replace(
            self,
            name=log.id,
            fault="",
            diameter=log.shape.small_end_diameter,
            length=log.length,
            volume=log.shape.volume,
            species=log.species,
            sweep=log.shape.sweep,
            lacks_knots=log.knots is None,
        )


@cache
def example_setup() -> Setup:
    """What the window starts with. It has money, so its figures are like a mill's."""
    return read_setup("mill")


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
    yard: tuple[TypedRow, ...] = ()
    orders: tuple[TypedRow, ...] = ()
    tally: tuple[TypedRow, ...] = ()
    plan: Plan | None = None
    comparison: Comparison | None = None
    weights: str = ""
    view: Mapping[str, Any] = field(default_factory=dict)

    @property
    def has_example_prices(self) -> bool:
        return self.setup.products == example_setup().products

    @property
    def example_prices_left(self) -> int:
        """How many products are still just as in the example."""
        return len(set(self.setup.products) & set(example_setup().products))

    @classmethod
    def starting_with(cls, setup: Setup) -> "Project":
        original = replace(setup, name=f"{setup.name or 'Setup'}, original")
        return cls(SetupDraft.of(setup), setup, kept_setups=(original,))
