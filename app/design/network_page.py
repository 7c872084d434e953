"""Whether the network suits the setup, and training it."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from PySide6.QtWidgets import QWidget

from app.document.project import new_key
from app.jobs.runner import Job, Lane
from app.tasks import network
from app.widgets.controls import Choice, Number, button, form, label, row
from app.widgets.drawing import pen
from app.widgets.panels import Notice, Panel
from app.widgets.plots import Plot
from app.widgets.theme import colours
from app.workspace import Bench

TRAIN = "train"
_WEIGHTS = {"Network weights": [".npz"]}
_PURPOSE = (
    "The network estimates V-Maps, as in the thesis. Only the valuation called"
    " Network uses it; the exact maps need no training. It learns one setup, so a"
    " change of products, grades or errors outdates it. Training takes a long time,"
    " and after a cancel it goes on where it stopped."
)


class NetworkPage(QWidget):
    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench = bench
        self._document = bench.document
        self._errors: list[tuple[int, float]] = []
        self._unfinished: tuple[Any, Path] | None = None
        self.state = Notice()
        self.source = Choice(
            [("Synthetic logs", "synthetic"), ("The project's logs", "project")],
            "network.logs",
        )
        self.count = Number(
            360,
            (2, 100_000),
            "",
            "network.count",
            "How many synthetic logs to learn from",
            step=10,
        )
        self.steps = Number(
            0,
            (0, 10**8),
            "",
            "network.steps",
            "Each step learns from one view of one log.",
            step=500,
            blank="As many as usual",
        )
        self.start = Choice(
            [("The present network", "present"), ("Nothing", "afresh")], "network.start"
        )
        self.run_button = bench.run_button(
            "Train", TRAIN, self.train, "Train the network for this setup"
        )
        self.plot = Plot(self._draw, "step")
        controls = Panel("Network").add(
            label(_PURPOSE, "muted", wrap=True),
            self.state,
            form(
                ("Learn from", self.source),
                ("Synthetic logs", self.count),
                ("Steps", self.steps),
                ("Start from", self.start),
            ),
            row(
                self.run_button,
                None,
                button("Open…", self._open, "import", "Use a weights file"),
                button(
                    "Export…",
                    self._export,
                    "export",
                    "Write the project's weights to a file",
                ),
            ),
            None,
        )
        controls.body.setSpacing(10)
        controls.setFixedWidth(400)
        self.setLayout(row(controls, Panel("Training").add(self.plot, stretch=1)))
        self.source.currentIndexChanged.connect(
            lambda: self.count.setEnabled(self.source.key == "synthetic")
        )

    def showEvent(self, _event: Any) -> None:
        self.judge()

    def judge(self) -> None:
        if self.isVisible():
            project = self._document.project
            self.state.say("Checking the network against this setup…")
            task = partial(network.judge_network, project.setup, project.weights)
            job = Job("network", task, Lane.CHORES, on_done=self._show_state)
            self._bench.runner.start(job)

    def _show_state(self, verdict: tuple[str, str]) -> None:
        self.state.say(*verdict)

    def _new_file(self) -> Path:
        return self._bench.session.folder / f"{new_key()}.npz"

    def train(self) -> None:
        if (setup := self._bench.setup()) is None:
            return
        project = self._document.project
        logs = (
            int(self.count.typed()) if self.source.key == "synthetic" else project.logs
        )
        wish = (
            logs,
            int(self.steps.typed()),
            project.weights if self.start.key == "present" else None,
        )
        # The same request goes on with the same file, and so from where it stopped.
        if self._unfinished is None or self._unfinished[0] != (setup, wish):
            self._unfinished = ((setup, wish), self._new_file())
            self._errors = []
        output = self._unfinished[1]

        def note(error: tuple[int, float]) -> None:
            self._errors.append(error)
            self.plot.refresh()

        def done(is_trained: bool) -> None:
            if is_trained:
                self._unfinished = None
                self._document.edit("Train network", weights=str(output))
                self._bench.say(
                    "The network is trained, and is saved with the project."
                )

        task = partial(
            network.train_network, setup, output, *wish, self._bench.scheduler
        )
        self._bench.runner.start(
            Job(
                TRAIN,
                task,
                Lane.WORK,
                "Training",
                on_done=done,
                on_partial=note,
                grace=0.3,  # It has no best so far to wait for.
                keeps_worker=False,
            )
        )

    def _open(self) -> None:
        def use(copy: Path) -> None:
            self._document.edit("Open network", weights=str(copy))

        for path in self._bench.files.files("Open network weights", _WEIGHTS):
            task = partial(network.copy_weights, path, self._new_file())
            job = Job("weights", task, Lane.CHORES, "Reading weights", on_done=use)
            self._bench.runner.start(job)

    def _export(self) -> None:
        if weights := self._document.project.weights:
            self._bench.export(
                "Export network weights",
                "network",
                _WEIGHTS,
                partial(network.copy_weights, Path(weights)),
            )
        else:
            self._bench.say(
                "The project has no network of its own. Train one first.", "warning"
            )

    def _draw(self, plot: Plot) -> None:
        if not self._errors:
            plot.message = (
                "The network's error on held-out logs shows here as it trains."
            )
            return
        steps, errors = np.array(self._errors).T
        stroke = pen(colours().accent, 2)
        plot.line(steps, 100 * errors, stroke, dots=6)
        meaning = "Error of a cell on held-out logs, in % of its section's top value"
        plot.keys = [(meaning, stroke)]
        plot.box.setRange(
            xRange=(0, steps.max()), yRange=(0, 100 * errors.max()), padding=0.05
        )
