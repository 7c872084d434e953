"""The totals and the product mix of the logs that are listed, or of those selected."""

from PySide6.QtWidgets import QWidget

from app.document.log_figures import recovery_text, settled_figure
from app.inspection.output_list import OutputList
from app.widgets.controls import ElidedLabel, column, label
from app.widgets.folds import Fold
from app.workspace import Bench
from flo_core.model.output import summed_rows
from flo_core.model.result import Result
from flo_core.reports import palette
from flo_core.reports.summary import Figure
from flo_core.support.wording import counted

_MOST_ROWS = 9


class LogTotals(QWidget):
    """A log counts once it has a current result that has passed the checker."""

    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench = bench
        self.caption = ElidedLabel("", "muted")
        self.total = ElidedLabel("", "title")
        self.details = label("", "muted", wrap=True)
        self.mix = OutputList("")
        self.fold = Fold("Their product mix", self.mix)
        layout = column(self.caption, self.total, self.details, self.fold, gap=1)
        layout.setContentsMargins(3, 0, 0, 0)
        self.setLayout(layout)
        self.fold.opened.connect(self.refresh)

    def _counted(self) -> list[tuple[float, Result, Figure]]:
        """Of each log: its volume, its result and its leading figure."""
        document = self._bench.document
        found = []
        for entry in self._bench.chosen_logs():
            if entry.volume and (result := document.current_result(entry.key)):
                figure = settled_figure(result, document.project.results[entry.key])
                if figure is not None:
                    found.append((entry.volume, result, figure))
        return found

    def refresh(self) -> None:
        found, listed = self._counted(), len(self._bench.chosen_logs())
        self.setVisible(bool(found))
        if not found:
            return
        setup = self._bench.document.project.setup
        units = setup.display
        volumes, results, figures = zip(*found, strict=True)
        logs = counted(listed, "log")
        if len(found) < listed:
            logs = f"{len(found):,} of the {logs}"
        self.caption.setText(f"Total of {logs}")
        # The sum of the figures as the list shows them.
        total = sum(round(figure.amount, 2) for figure in figures)
        self.total.setText(units.money(total, 2))
        wood, boards = sum(volumes), sum(result.output_volume for result in results)
        price = units.solid_price.text(sum(f.amount for f in figures) / wood, 2)
        details = [
            f"{units.solid_volume.text(wood, 2)} at {price}",
            recovery_text(boards, wood, units),
        ]
        if len({figure.name for figure in figures}) > 1:
            details.append("Only some count the line's errors.")
        self.details.setText("\n".join(details))
        if self.fold.is_open:
            rows = summed_rows(row for result in results for row in result.mean_output)
            self.mix.show_rows(rows, units, palette.grade_colours(setup))
            self.mix.fit_height(min(len(rows), _MOST_ROWS))
