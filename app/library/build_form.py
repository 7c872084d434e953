"""The choices for building a library: from logs, or of ideal patterns."""

from typing import Any

from PySide6.QtWidgets import QWidget

from app.widgets.controls import Choice, Number, check, form
from app.widgets.measure import Measure
from flo_core.model.setup import Setup
from flo_core.support.limits import MAX_LOG_DIAMETER
from flo_core.support.units import INCH

SOLVERS = (
    ("Exact solver", "exact"),
    ("MILP by Gurobi", "gurobi"),
    ("MILP by HiGHS", "highs"),
)


def _diameter(value: float, name: str, hint: str) -> Measure:
    return Measure(value, (20, MAX_LOG_DIAMETER), "mm", name, hint, decimals=1, step=10)


class BuildForm(QWidget):
    """Shows only the choices that apply to the kind of library."""

    def __init__(self) -> None:
        super().__init__()
        self.source = Choice(
            (("From logs", "logs"), ("Ideal circles", "ideal")),
            "library.source",
            "From logs: the pattern that earns most in each class's own logs. Ideal:"
            " the best in a perfect circle at each size's best price.",
        )
        self.limits = Choice(
            (("Best limits", "best"), ("Even steps", "even")),
            "library.limits",
            "Best limits: find the class limits that earn most from these logs.",
        )
        self.classes = Number(5, (1, 100), "", "library.classes", "How many classes")
        self.first = _diameter(200, "library.first", "Where the first class starts")
        self.last = _diameter(450, "library.last", "Where the last class starts")
        self.step = Measure(
            10, (0.1, 500), "mm", "library.step", "Between classes", decimals=1, step=5
        )
        self.side_boards = Choice(
            (("Fixed", "fixed"), ("For each log", "per-log")),
            "library.side_boards",
            "For each log: only the main block is fixed, and a scanner chooses the side"
            " boards.",
        )
        self.solver = Choice(SOLVERS, "library.solver")
        self.seconds = Number(
            0,
            (0, 86_400),
            "s",
            "library.seconds",
            "For each diameter. By default none for the exact solver, and 60 s for a"
            " MILP.",
            blank="Default",
        )
        self.alternatives = Number(
            2,
            (0, 99),
            "",
            "library.alternatives",
            "How many next-best patterns to keep",
        )
        self.grade = Choice(
            (),
            "library.grade",
            "Ideal logs have no defects, so each size sells at one price.",
        )
        self.within_line = check(
            "Only what the line can saw",
            "library.sawable",
            "Keep to every limit of the saw line, instead of those for ideal patterns.",
            True,
        )
        self._form = form(
            ("Patterns", self.source),
            ("Classes", self.limits),
            ("How many", self.classes),
            ("From", self.first),
            ("To", self.last),
            ("Step", self.step),
            ("Side boards", self.side_boards),
            ("Solver", self.solver),
            ("Time limit", self.seconds),
            ("Alternatives", self.alternatives),
            ("Prices", self.grade),
            ("", self.within_line),
        )
        self.setLayout(self._form)
        for choice in (self.source, self.limits, self.solver):
            choice.currentIndexChanged.connect(self._show_rows)
        self._show_rows()

    @property
    def is_from_logs(self) -> bool:
        return self.source.key == "logs"

    @property
    def _finds_limits(self) -> bool:
        return self.is_from_logs and self.limits.key == "best"

    def _show_rows(self) -> None:
        rows: dict[tuple[QWidget, ...], bool] = {
            (self.limits, self.side_boards): self.is_from_logs,
            (self.classes,): self._finds_limits,
            (self.first, self.last, self.step): not self._finds_limits,
            (self.solver, self.seconds, self.grade): not self.is_from_logs,
            (self.within_line,): not self.is_from_logs,
        }
        for fields, is_shown in rows.items():
            for field in fields:
                self._form.setRowVisible(field, is_shown)
        self.alternatives.setEnabled(self.is_from_logs or self.solver.key == "exact")

    def show_setup(self, setup: Setup) -> None:
        grades = ((f"Grade {name}", name) for name in setup.grades)
        self.grade.fill([("Best grade", ""), *grades])
        units = setup.display
        for field in (self.first, self.last, self.step):
            field.show_in(units.size, INCH / 2 if units.is_inches else 5)

    def sizes(self) -> tuple[float, float, float]:
        """The first diameter, the last and the step, in mm."""
        return self.first.typed(), self.last.typed(), self.step.typed()

    def ideal_options(self) -> dict[str, Any]:
        """For `ideal_library`."""
        is_exact = self.solver.key == "exact"
        return {
            "within_line": self.within_line.isChecked(),
            "solver": self.solver.key,
            "alternatives": int(self.alternatives.typed()) if is_exact else 0,
            "grade": self.grade.key or None,
            "time_limit": self.seconds.typed() or None,
        }

    def log_options(self, limits: tuple[float, ...] | None = None) -> dict[str, Any]:
        """For `library_from_logs`. `limits` take the place of the form's classes."""
        options = {
            "alternatives": int(self.alternatives.typed()),
            "side_boards": self.side_boards.key,
        }
        if limits is not None:
            return options | {"limits": limits}
        if self._finds_limits:
            return options | {"classes": int(self.classes.typed())}
        first, last, step = self.sizes()
        return options | {"first": first, "last": last, "step": step}
