"""The progress of running jobs, their Cancel button, and the last batch's report."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QProgressBar, QWidget

from app.jobs.runner import WAITING
from app.widgets.controls import ElidedLabel, button, row, tip
from app.workspace import Bench, open_file


class JobBar(QWidget):
    """Shows the job that was started last, or the one that it waits for."""

    def __init__(self, bench: Bench) -> None:
        super().__init__()
        runner = self._runner = bench.runner
        self._idle_text = ""
        self.text = ElidedLabel("", "muted")
        self._bar = QProgressBar(textVisible=False)
        self.text.setAlignment(
            Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        )
        self._bar.setFixedWidth(150)
        self.cancel_button = button(
            "Cancel", self.cancel, hint="Stop, and keep the best so far (Esc)"
        )
        self._report = Path()
        self.report_button = button(
            "Batch report", lambda: open_file(self._report), "export"
        )
        self.report_button.hide()
        self.setLayout(
            row(self.text, self._bar, self.cancel_button, self.report_button, gap=10)
        )
        bench.report_written.connect(self._offer_report)
        runner.changed.connect(self._show)
        self._show()

    def cancel(self) -> None:
        """Cancel the latest job that is not stopping already."""
        going = [job for job in self._runner.shown_jobs if not job.cancelled.is_set()]
        if going:
            self._runner.cancel(going[-1].key)

    def _offer_report(self, report: Path) -> None:
        self._report = report
        self.report_button.setToolTip(tip(f"Open {report}"))
        self.report_button.show()

    def say_when_idle(self, text: str) -> None:
        self._idle_text = text
        self._show()

    def _show(self) -> None:
        jobs = self._runner.shown_jobs
        self._bar.setVisible(bool(jobs))
        self.cancel_button.setVisible(bool(jobs))
        if not jobs:
            self.text.setText(self._idle_text)
            return
        job = next((job for job in reversed(jobs) if job.stage != WAITING), jobs[-1])
        stage = "Cancelling" if job.cancelled.is_set() else job.stage
        stage = "" if job.title.startswith(stage) else stage
        more = f" (and {len(jobs) - 1} more)" if len(jobs) > 1 else ""
        self.text.setText(" · ".join(filter(None, (job.title, stage))) + more)
        self._bar.setRange(0, 0 if job.share is None else 1000)
        self._bar.setValue(round(1000 * (job.share or 0)))
