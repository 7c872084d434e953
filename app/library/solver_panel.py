"""Solving one ideal diameter again, and watching the bound close."""

from collections.abc import Callable
from functools import partial

import numpy as np
from PySide6.QtWidgets import QWidget

from app.jobs.runner import Job, Lane
from app.library.build_form import SOLVERS
from app.tasks import ideal
from app.widgets.controls import Choice, Number, check, row
from app.widgets.drawing import pen
from app.widgets.plots import Plot
from app.widgets.theme import colours
from app.workspace import Bench
from flo_core.model.library import Library, LibraryEntry
from flo_core.model.library.output import per_length, per_length_text
from flo_core.model.result import Result
from flo_core.studies.libraries.editing import with_solution

SOLVE = "solve"


class SolverPanel(QWidget):
    """The controls, with `plot` to be placed apart.

    `tell` gets a sentence on the shown diameter and, while it runs, the best result.
    """

    def __init__(
        self, bench: Bench, tell: Callable[[str, Result | None], object]
    ) -> None:
        super().__init__()
        self._bench = bench
        self._tell = tell
        self._shown: tuple[str, Library, LibraryEntry] | None = None
        self._solving: tuple[str, float] | None = None
        self.reports: list[Result] = []
        self.plot = Plot(self._draw_bound, "seconds")
        self.solver = Choice(
            SOLVERS,
            "entry.solver",
            "Gurobi needs a licence; without one, HiGHS takes over.",
        )
        self.seconds = Number(60, (1, 86_400), "s", "entry.seconds", "Time limit")
        self.seconds.setFixedWidth(62)
        self.is_warm = check(
            "Warm start", "entry.warm", "Start the MILP from the library's pattern"
        )
        self.run_button = bench.run_button(
            "Solve",
            SOLVE,
            self.solve,
            "Solve this diameter again, and watch the bound close",
        )
        controls = row(self.run_button, self.solver, self.seconds, self.is_warm)
        controls.setStretch(1, 1)
        self.setLayout(controls)

    def show_entry(self, shown: tuple[str, Library, LibraryEntry] | None) -> None:
        """`shown` is the library's key, the library and the entry."""
        self._shown = shown
        self.run_button.setEnabled(shown is not None)
        self.plot.refresh()

    def solve(self) -> None:
        if self._shown is None:
            return
        key, library, entry = self._shown
        solver = self.solver.key
        is_warm = self.is_warm.isChecked() and solver != "exact"
        start = Result(entry.pattern.boards) if is_warm else None
        self._solving = (key, entry.diameter)
        self.reports = []
        task = partial(
            ideal.solve, library, entry.diameter, solver, self.seconds.typed(), start
        )
        self._bench.runner.start(
            Job(
                SOLVE,
                task,
                Lane.WORK,
                f"Solving {library.setup.display.size.text(entry.diameter)}",
                on_done=self._on_report,
                on_partial=self._on_report,
                on_end=self._on_solved,
            )
        )
        self._tell("", None)
        self.plot.refresh()

    def _is_solving_shown(self) -> bool:
        shown = self._shown
        return shown is not None and self._solving == (shown[0], shown[2].diameter)

    def _figures(self, result: Result) -> str:
        units = self._bench.document.project.setup.display
        value = per_length_text(units, result.objective or 0)
        return f"Solver: {value}, bound {per_length_text(units, result.bound or 0)}"

    def _on_report(self, result: Result) -> None:
        self.reports.append(result)
        if self._is_solving_shown():
            self._tell(f"{self._figures(result)}, gap {result.gap:.1%}.", result)
            self.plot.refresh()

    def _on_solved(self) -> None:
        assert self._solving is not None
        key, diameter = self._solving
        document = self._bench.document
        entry = document.library_entry(key, diameter)
        if entry is None or not self.reports:
            return
        result = self.reports[-1]
        solved = with_solution(document.project.libraries[key].setup, entry, result)
        if solved != entry:
            document.edit_entry("Solve diameter", key, diameter, solved)
        outcome = "The library keeps its pattern, which is no worse."
        if solved.pattern != entry.pattern:
            outcome = "It replaces the library's pattern."
        if self._is_solving_shown():
            notes = " ".join(result.notes)
            self._tell(f"{self._figures(result)}. {outcome} {notes}", None)

    def _draw_bound(self, plot: Plot) -> None:
        if not self.reports or not self._is_solving_shown():
            plot.message = "Press Solve to watch the value rise and the bound fall."
            return
        scale = per_length(self._bench.document.project.setup.display, 1)
        seconds = np.array([report.seconds["search"] for report in self.reports])
        values, bounds = (
            scale * np.array([(r.objective, r.bound) for r in self.reports]).T
        )
        value_stroke = pen(colours().accent, 2)
        bound_stroke = pen(colours().muted, 1.5, dashed=True)
        dots = 5 if len(seconds) < 3 else 0  # So few points make no line to see.
        plot.line(seconds, values, value_stroke, dots)
        plot.line(seconds, bounds, bound_stroke, dots)
        plot.keys = [("Value", value_stroke), ("Bound", bound_stroke)]
        top = bounds.max()
        plot.box.setRange(
            xRange=(0, seconds.max()),
            yRange=(min(values.min(), top - 0.03 * abs(top)), top),
            padding=0.08,
        )
