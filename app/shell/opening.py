"""Bringing in files: logs, scans, setups, libraries, plans and results."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from app.document.project import LogEntry, Project, new_key
from app.document.project_file import SUFFIX
from app.importing.logs import preview_log_tables
from app.jobs.runner import Job, Lane
from app.shell.saving import Keeper
from app.tasks import ideal, logs, opening
from app.widgets.controls import Choice, Number, check, form
from app.widgets.dialogs import FormDialog
from app.widgets.measure import Measure
from app.workspace import Bench
from flo_core.io.importers.logs import KINDS
from flo_core.io.importers.options import UNITS, ImportOptions
from flo_core.io.tables.choices import TableChoices
from flo_core.model.library import Library
from flo_core.support.bundled import bundled_path
from flo_core.support.limits import MAX_LOG_LENGTH
from flo_core.support.units import FOOT, INCH
from flo_core.synthetic import SPECIES

_LOGS = [ending for endings in KINDS.values() for ending in endings]
_OPENABLE = {"Projects, logs, setups and patterns": [SUFFIX, ".toml", ".gz", *_LOGS]}
_SPECIES = [(name.capitalize(), name) for name in SPECIES]


def sample_entries() -> list[LogEntry]:
    """The bundled synthetic logs, thinnest first."""
    paths = bundled_path("sample_logs").glob("*.json.gz")
    # Their names are synthetic-<species>-<diameter>.
    ordered = sorted(paths, key=lambda path: path.name.split("-")[2:])
    return [LogEntry.of(path) for path in ordered]


class Opener(QObject):
    logs_added = Signal(str, bool)  # The first one's key, and whether to search it.
    wants_workspace = Signal(str)
    found_patterns = Signal(object)  # The path of a table of the mill's own.

    def __init__(self, window: QWidget, bench: Bench, keeper: Keeper) -> None:
        super().__init__(window)
        self._window = window
        self._bench = bench
        self._keeper = keeper
        self._document = bench.document
        self._runner = bench.runner
        self._document.changed.connect(self._on_change)

    def ask_for_files(self) -> None:
        self.open(self._bench.files.files("Open", _OPENABLE, several=True))

    def ask_for_folder(self) -> None:
        if folder := self._bench.files.directory("Open a folder of logs"):
            self.open([folder])

    def add_samples(self) -> None:
        self._add(sample_entries())

    def open_example(self) -> None:
        """A new project with the made-up sorted line: its setup, patterns and logs."""

        def start(example: tuple[Library, Path]) -> None:
            today, table = example
            project = Project.starting_with(today.setup)
            project = replace(project, libraries={new_key(): today})

            def add_logs() -> None:
                self.wants_workspace.emit("Pattern library")
                self._import([table], ImportOptions(knots=True), is_shown=False)

            self._keeper.start(project, add_logs)

        self._runner.start(
            Job("example", ideal.read_example, Lane.FILES, "Opening", on_done=start)
        )

    def _import(
        self, paths: list[Path], options: ImportOptions, is_shown: bool = True
    ) -> None:
        task = partial(logs.import_files, paths, options, self._bench.session.folder)
        self._runner.start(
            Job(
                f"import {new_key()}",
                task,
                Lane.CHORES,
                "Importing logs",
                on_done=self._bench.warn,
                on_partial=self._adding() if is_shown else self._document.add_logs,
            )
        )

    def open(self, paths: Sequence[Path], at_start: bool = False) -> None:
        """Files named `at_start` are no unsaved work; their first log is searched."""
        projects = [path for path in paths if path.suffix.lower() == SUFFIX]
        if projects:
            others = [path for path in paths if path not in projects]
            self._keeper.open(projects[0].absolute(), partial(self.open, others))
        elif paths:
            task = partial(opening.sort_files, paths)
            done = partial(self._take, at_start)
            self._runner.start(
                Job(f"open {new_key()}", task, Lane.FILES, "Opening", on_done=done)
            )

    def _take(self, at_start: bool, contents: opening.FoundFiles) -> None:
        document = self._document
        if contents.setups:
            draft = contents.setups[-1]
            if at_start and draft.setup is not None:
                document.open(Project.starting_with(draft.setup), None)
            else:
                document.edit_draft("Open setup", draft)
                self.wants_workspace.emit("Setup")
        for library in contents.libraries:
            named_library = replace(library, name=library.name or "Library")
            document.set_library(new_key(), named_library, "Open library")
            self.wants_workspace.emit("Pattern library")
        for plan in contents.plans:
            document.edit("Open plan", plan=plan)
            self.wants_workspace.emit("Pattern library")
        self._add(contents.logs, at_start)
        for sawn in contents.results:
            name = sawn.result.run.get("log")
            named = (entry for entry in document.project.logs if entry.name == name)
            if entry := next(named, None):
                document.set_results({entry.key: sawn})
                self._bench.log_requested.emit(entry.key)
            else:
                contents.warnings.append(
                    f"The result is for the log {name}. Open that log first."
                )
        self._bench.warn(contents.warnings)
        for path in contents.pattern_tables:
            self.found_patterns.emit(path)
        if contents.to_import:
            paths = contents.to_import
            then = partial(self._ask_to_import, paths)
            preview_log_tables(self._window, self._bench, paths, then)

    def _add(
        self,
        entries: Sequence[LogEntry],
        at_start: bool = False,
        gesture: object = None,
    ) -> None:
        if entries:
            kept = [entry.kept_in(self._bench.session.folder) for entry in entries]
            self._document.add_logs(kept, not at_start, gesture)
            first = next(
                e for e in self._document.project.logs if e.path == entries[0].path
            )
            self.logs_added.emit(first.key, at_start)

    def _adding(self) -> Callable[[list[LogEntry]], None]:
        """Takes batches of new logs, and shows the first."""
        is_first = True

        def take(entries: list[LogEntry]) -> None:
            nonlocal is_first
            if is_first:
                self._add(entries, gesture=take)
            else:
                self._document.add_logs(entries, gesture=take)
            is_first = False

        return take

    def _on_change(self, changed: frozenset[str]) -> None:
        if "logs" in changed and not self._runner.is_active("measure"):
            self._measure()

    def _measure(self) -> None:
        entries = self._document.project.logs
        unread = [e for e in entries if e.sweep is None and not e.fault]
        if not unread:
            return

        def go_on(_: None) -> None:
            if not job.cancelled.is_set():
                self._measure()  # More logs may have been added meanwhile.

        task = partial(logs.measure_logs, unread)
        job = Job(
            "measure",
            task,
            Lane.CHORES,
            "Reading logs",
            on_done=go_on,
            on_partial=self._document.refresh_logs,
        )
        self._runner.start(job)

    def _ask_to_import(
        self, paths: list[Path], chosen: dict[str, TableChoices]
    ) -> None:
        bark = QLineEdit("0")
        bark.setToolTip("Taken off each diameter: mm, or as in 3%+4")
        species = Choice([("As the file says", ""), *_SPECIES])
        unit = Choice(
            [("Find out", ""), *((name, name) for name in UNITS)],
            hint="Of a laser scan's coordinates",
        )
        knots = check(
            "Generate typical knots", hint="Every result for such a log says so."
        )

        def start() -> None:
            deduction = bark.text().strip()
            options = ImportOptions(
                0 if deduction in ("", "0") else deduction,
                knots.isChecked(),
                species.key or None,
                unit=unit.key or None,
                table=TableChoices(units=self._document.project.setup.units),
                table_by_file=chosen,
            )
            self._import(paths, options)

        if all(".tif" in path.name.lower() for path in paths):
            start()  # CT scans have their own knots, and no bark to take off.
            return
        content = form(
            ("Bark (mm)", bark), ("Species", species), ("Unit", unit), ("", knots)
        )
        purpose = (
            "Laser scans and tables give only a log's outer shape. (A table of"
            " products is imported in Setup.)"
        )
        FormDialog(self._window, "Import logs", purpose, content, "Import", start).ask()

    def ask_to_generate(self) -> None:
        count = Number(10, (1, 10_000))
        seed = Number(100, (0, 10**9), hint="The same seed gives the same logs.")
        units = self._document.project.setup.display
        drawn = f"From {units.diameter.figure(160)} to {units.diameter.text(500)}"
        diameter = Measure(0, (0, 1000), decimals=1, blank=drawn)
        diameter.show_in(units.diameter, INCH if units.is_inches else 10)
        length = Measure(
            16 * FOOT if units.is_inches else 4000, (1000, MAX_LOG_LENGTH), decimals=1
        )
        length.show_in(units.length, FOOT if units.is_inches else 100)
        sweep = Measure(0, (0, 30), decimals=1, blank="As it comes")
        sweep.show_in(units.sweep, 1)
        species = Choice([("Both", ""), *_SPECIES])

        def start() -> None:
            seeds = range(int(seed.typed()), int(seed.typed() + count.typed()))
            sizes = (diameter.typed() or None, length.typed(), species.key or None)
            task = partial(
                logs.generate_logs,
                seeds,
                *sizes,
                sweep.typed() or None,
                self._bench.session.folder,
            )
            self._runner.start(
                Job(
                    f"generate {new_key()}",
                    task,
                    Lane.CHORES,
                    "Generating logs",
                    on_partial=self._adding(),
                )
            )

        content = form(
            ("Logs", count),
            ("Small end", diameter),
            ("Length", length),
            ("Sweep", sweep),
            ("Species", species),
            ("First seed", seed),
        )
        purpose = "Synthetic pine and spruce, with sweep, knots, heartwood and splits."
        FormDialog(
            self._window, "Generate logs", purpose, content, "Generate", start
        ).ask()
