"""What a comparison found: figures, mixes, and the difference log by log."""

from collections.abc import Iterable, Mapping
from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QWidget

from app.document.project import ComparisonReport
from app.widgets.controls import column, holding, label, row, splitter, widest_text
from app.widgets.drawing import pen
from app.widgets.listing import Heading, Line, Listing
from app.widgets.panels import Figure, Notice, Panel
from app.widgets.plots import Plot
from app.widgets.theme import colours, tinted
from app.workspace import Bench
from flo_core.support.wording import counted

SIDE_COLOURS = ("#9AA5B2", "#3D8FD8")
_MOST_BARS = 12
_HEADINGS = (
    Heading("Log"),
    Heading("Ø", "000", ".0f", "At the small end, in mm"),
    Heading("A", "00.000", ".3f"),
    Heading("B", "00.000", ".3f"),
    Heading("B − A", "+00.000", "+.3f"),
)


def _verdict(report: ComparisonReport) -> tuple[str, str]:
    """A sentence on whether the difference is more than chance, and its tone."""
    logs = counted(len(report.logs), "log")
    if report.margin is None:
        return (
            "One log is too few to tell whether the difference is more than chance.",
            "muted",
        )
    if abs(report.gain) <= report.margin:
        return (
            f"Over {logs}, the difference could be chance: its 95% interval includes"
            " zero.",
            "muted",
        )
    way, tone = ("more", "good") if report.gain > 0 else ("less", "bad")
    return f"Over {logs}, B earns {way} than A: the 95% interval excludes zero.", tone


def _volume(mix: Mapping[str, float], names: Iterable[str]) -> float:
    return sum(mix.get(name, 0) for name in names)


class ReportView(QWidget):
    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench = bench
        self._document = bench.document
        self.means = (Figure("A, per log"), Figure("B, per log"))
        self.gain = Figure("B − A, per log")
        self.recovery = Figure("Recovery")
        self.time = Figure("Time per log")
        self._figures = (*self.means, self.gain, self.recovery, self.time)
        self.verdict = label("", wrap=True)
        self.notice = Notice()
        self.logs = Listing(_HEADINGS, "Click a log here to open it in Inspect.")
        self.differences = Plot(
            self._draw_differences,
            "small-end diameter (mm); click a point to inspect its log",
        )
        self.mixes = [
            Plot(partial(self._draw_mix, key), "m³ over all logs")
            for key in ("grade_mix", "size_mix")
        ]
        titled = [
            Panel(title).add(plot, stretch=1)
            for title, plot in zip(("Grade mix", "Size mix"), self.mixes, strict=True)
        ]
        upper = splitter(
            "compare.upper",
            [
                (Panel("Difference per log").add(self.differences, stretch=1), 590, 3),
                (Panel().add(self.logs), 430, 1),
            ],
        )
        summary = Panel().add(row(*self._figures), self.verdict, self.notice)
        parts = [(upper, 280, 1), (holding(row(*titled)), 280, 1)]
        layout = column(summary, splitter("compare.rows", parts, vertical=True))
        layout.setStretch(1, 1)
        self.setLayout(layout)
        for signal in (self.logs.clicked, self.logs.activated):
            signal.connect(lambda: self._open(self.logs.current_key))
        self.differences.clicked.connect(self._open_nearest)
        self.show_report()

    def _open(self, key: str) -> None:
        if self._document.log(key) is not None:
            self._bench.log_requested.emit(key)

    def _points(self, report: ComparisonReport) -> np.ndarray:
        """Shape (2, logs): diameter and gain."""
        a, b = report.sides
        diameters = [diameter for *_, diameter in report.logs]
        return np.array([diameters, np.subtract(b.values, a.values)])

    def _open_nearest(self, x: float, y: float) -> None:
        if (report := self._document.project.comparison) is not None:
            pixel = np.array(self.differences.box.viewPixelSize())[:, None]
            distances = np.hypot(*((self._points(report) - [[x], [y]]) / pixel))
            if distances.min() < 12:
                self._open(report.logs[distances.argmin()][0])

    def show_report(self) -> None:
        for plot in (self.differences, *self.mixes):
            plot.refresh()
        if (report := self._document.project.comparison) is None:
            for figure in self._figures:
                figure.set()
            self.verdict.setText(
                "What is a change worth? Change the setup, or choose two methods, and"
                " press Compare."
            )
            self.notice.say("")
            self.logs.fill([])
            return
        a, b = report.sides
        text, tone = _verdict(report)
        means = [float(np.mean(side.values)) for side in report.sides]
        for figure, side, mean in zip(self.means, report.sides, means, strict=True):
            figure.set(f"{mean:.3f}", side.name)
        margin = "" if report.margin is None else f"± {report.margin:.3f}"
        self.gain.set(
            f"{report.gain:+.3f}",
            f"{margin} ({report.gain / means[0]:+.1%})" if means[0] else margin,
            tone,
        )
        self.recovery.set(f"{b.recovery:.1%}", f"for B; A has {a.recovery:.1%}")
        self.time.set(f"{b.seconds:.1f} s", f"for B; A takes {a.seconds:.1f} s")
        self.verdict.setText(
            f"{text} Values are {'expected' if report.is_expected else 'nominal'} ones."
        )
        if report.setup is not None and self._document.is_outdated(report.setup):
            self.notice.say(
                "Outdated: the setup has changed since this comparison. Compare again.",
                "warning",
            )
        else:
            self.notice.say(" ".join(report.notes))
        rows = zip(report.logs, a.values, b.values, strict=True)
        self.logs.fill(
            Line(key, (name, size, x, y, y - x), "Click to open it in Inspect")
            for (key, name, size), x, y in rows
        )

    def _draw_differences(self, plot: Plot) -> None:
        if (report := self._document.project.comparison) is None:
            plot.message = "What B gains or loses on each log shows here."
            return
        diameters, gains = self._points(report)
        accent = colours().accent
        margin = report.margin or 0
        band = (report.gain - margin, report.gain + margin)
        plot.plotItem.addItem(
            pg.LinearRegionItem(
                band, "horizontal", tinted(accent, 0.14), pg.mkPen(None), movable=False
            )
        )
        plot.rule(0, pen(colours().muted))
        plot.rule(report.gain, pen(accent, 1.5, dashed=True))
        plot.plotItem.addItem(
            pg.ScatterPlotItem(
                diameters, gains, size=8, pen=None, brush=tinted(accent, 0.9)
            )
        )
        plot.keys = [
            ("B − A", accent),
            ("Mean, in its 95% interval", pen(accent, 1.5, dashed=True)),
        ]
        heights = [0, *gains, *band]
        plot.box.setRange(
            xRange=(diameters.min() - 10, diameters.max() + 10),
            yRange=(min(heights), max(heights)),
            padding=0.08,
        )

    def _draw_mix(self, key: str, plot: Plot) -> None:
        report = self._document.project.comparison
        mixes = (
            [dict(getattr(side, key)) for side in report.sides] if report else [{}, {}]
        )
        names = sorted(
            mixes[0] | mixes[1],
            key=lambda name: -sum(mix.get(name, 0) for mix in mixes),
        )
        if not names:
            plot.message = "The volume of boards under A and under B shows here."
            return
        groups = [[name] for name in names[: _MOST_BARS - 1]]
        if others := names[_MOST_BARS - 1 :]:
            groups.append(others)
        volumes = np.array([[_volume(mix, group) for group in groups] for mix in mixes])
        for widths, colour, offset in zip(
            volumes, SIDE_COLOURS, (-0.38, 0.02), strict=True
        ):
            plot.bars(
                colour,
                x0=0,
                width=widths,
                y0=np.arange(len(groups)) + offset,
                height=0.36,
            )
        titles = [group[0] if len(group) == 1 else "Others" for group in groups]
        plot.name_rows(list(enumerate(titles)), min(140, widest_text(self, titles) + 8))
        plot.keys = list(zip("AB", SIDE_COLOURS, strict=True))
        plot.box.invertY(True)
        plot.box.setRange(
            xRange=(0, 1.05 * volumes.max()),
            yRange=(-0.6, len(groups) - 0.4),
            padding=0,
        )
