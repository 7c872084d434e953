"""The yard's diameters with the class limits on them, and what other limits earn."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from app.widgets.controls import ElidedLabel, button, column, row
from app.widgets.drawing import pen
from app.widgets.plots import Plot
from app.widgets.theme import colours, tinted
from flo_core.model.library import Library
from flo_core.model.library.output import with_error
from flo_core.model.library.sorting import Sorting
from flo_core.support.units import METRIC
from flo_core.support.wording import counted

_BAR_WIDTH = 5  # mm
_LIMIT_COLOUR = "#E69F00"
_NO_SORTING = "Build from logs with Best limits, to see what sorting is worth."


class SortingPanel(QWidget):
    """`limits` start as the library's. Trying others changes nothing until a build."""

    def __init__(self, build: Callable[[tuple[float, ...]], object]) -> None:
        super().__init__()
        self._sorting: Sorting | None = None
        self._units = METRIC
        self._built: tuple[float, ...] = ()
        self.limits: tuple[float, ...] = ()
        self.lines: list[pg.InfiniteLine] = []
        self.yard = Plot(self._draw_yard, "diameter")
        self.curve = Plot(self._draw_curve, "number of classes")
        self.verdict = ElidedLabel()
        self.reset_button = button("Reset", lambda: self._try(self._built))
        self.build_button = button(
            "Build with these limits",
            lambda: build(self.limits),
            hint="Make and judge the patterns of these classes",
        )
        plots = row(self.yard, self.curve, gap=12)
        plots.setStretch(0, 3)
        plots.setStretch(1, 2)
        layout = column(plots, row(self.verdict, self.reset_button, self.build_button))
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.curve.clicked.connect(self._try_count)

    def show_library(self, library: Library | None) -> None:
        sorting = library.sorting if library else None
        built = tuple(entry.diameter for entry in library.entries) if library else ()
        units = library.setup.display if library else METRIC
        if (sorting, built, units) == (
            self._sorting,
            self._built,
            self._units,
        ) and built:
            return
        self._sorting, self._built, self._units = sorting, built, units
        self.yard.x_title = units.size.heading("small-end diameter")
        self._try(built)

    def _try(self, limits: tuple[float, ...]) -> None:
        self.limits = limits
        self._show_verdict()
        self.yard.refresh()
        self.curve.refresh()

    def _try_count(self, classes: float, _value: float) -> None:
        if self._sorting is not None:
            points = self._sorting.by_classes
            self._try(points[min(max(round(classes), 1), len(points)) - 1].limits)

    def move_limit(self, index: int, diameter: float) -> None:
        """Move a limit to the nearest edge of a step, between its neighbours."""
        assert self._sorting is not None
        below = self.limits[index - 1]
        above = (*self.limits, self._sorting.edges[-1])[index + 1]
        edges = [edge for edge in self._sorting.edges if below < edge < above]
        limits = list(self.limits)
        limits[index] = min(
            edges, key=lambda e: abs(e - diameter), default=limits[index]
        )
        self.limits = tuple(limits)
        self._show_verdict()
        self.curve.refresh()

    def _on_drag(self, index: int, line: pg.InfiniteLine) -> None:
        size = self._units.size
        self.move_limit(index, size.stored(line.value()))
        line.setValue(size.number(self.limits[index]))

    def _show_verdict(self) -> None:
        sorting, units = self._sorting, self._units
        is_changed = sorting is not None and self.limits != self._built
        self.reset_button.setVisible(is_changed)
        self.build_button.setVisible(is_changed)
        if sorting is None or not self._built:
            self.verdict.setText("")
            return
        own = sorting.value(self._built)
        if is_changed:
            change = sorting.value(self.limits) - own
            share = f" ({abs(change / own):.1%})" if own else ""
            verb = "cost" if change <= 0 else "gain"
            self.verdict.setText(
                f"These limits {verb} about {units.money(abs(change))} a log{share}."
            )
            return
        same = (p.stderr for p in sorting.by_classes if p.limits == self._built)
        earned = f"{with_error(own, next(same, None), ',.2f')} {units.currency}".strip()
        logs = counted(sorting.judged, "other log")
        if sorting.generated:
            logs += f", {sorting.generated} generated"
        self.verdict.setText(
            f"A mean log earns {earned} ({logs}). Drag a limit, or click the curve."
        )

    def _draw_yard(self, plot: Plot) -> None:
        self.lines = []
        if (sorting := self._sorting) is None:
            plot.message = _NO_SORTING
            return
        size = self._units.size
        first, end = sorting.edges[0], sorting.edges[-1]
        edges = np.arange(first, end + _BAR_WIDTH, _BAR_WIDTH)
        diameters, logs = np.reshape(sorting.diameters, (-1, 2)).T
        heights, _ = np.histogram(diameters.clip(min=first), edges, weights=logs)
        edges = edges / size.factor
        plot.bars(colours().accent, 0.55, x0=edges[:-1], x1=edges[1:], height=heights)
        for index, limit in enumerate(self.limits):
            line = pg.InfiniteLine(
                size.number(limit),
                pen=pen(_LIMIT_COLOUR, 2),
                hoverPen=pen(colours().text, 3),
                movable=index > 0,
            )
            if index:
                line.setCursor(Qt.CursorShape.SizeHorCursor)
                line.sigDragged.connect(partial(self._on_drag, index))
            plot.plotItem.addItem(line)
            self.lines.append(line)
        plot.keys = [
            (f"Logs per {size.text(_BAR_WIDTH)}", colours().accent),
            ("class limits", pen(_LIMIT_COLOUR, 2)),
        ]
        plot.box.setRange(
            xRange=edges[[0, -1]], yRange=(0, heights.max()), padding=0.04
        )

    def _draw_curve(self, plot: Plot) -> None:
        if (sorting := self._sorting) is None:
            plot.message = "Value against the number of classes"
            return
        values = [point.value for point in sorting.by_classes]
        stroke = pen(colours().accent, 1.8)
        each_log = pen(colours().muted, 1.5, dashed=True)
        counts = np.arange(1, len(values) + 1)
        errors = np.array([point.stderr or 0 for point in sorting.by_classes])
        band = (values - errors, values + errors)
        if errors.any():
            edges = (pg.PlotDataItem(counts, edge) for edge in band)
            brush = tinted(colours().accent, 0.18)
            plot.plotItem.addItem(pg.FillBetweenItem(*edges, brush=brush))
        plot.line(counts, values, stroke, dots=4)
        plot.rule(sorting.each_log.value, each_log)
        shown = [*band[0], *band[1], sorting.each_log.value]
        if self.limits:
            shown.append(sorting.value(self.limits))
            plot.line([len(self.limits)], shown[-1:], pen(_LIMIT_COLOUR), dots=9)
        plot.keys = [
            (
                self._units.money_heading("Per log") + " ±" * bool(errors.any()),
                stroke,
            ),
            ("log by log", each_log),
        ]
        plot.box.setRange(
            xRange=(1, len(values)), yRange=(min(shown), max(shown)), padding=0.08
        )
