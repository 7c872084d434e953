"""pyqtgraph plots in the workbench's theme."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QPainter, QPaintEvent, QPen, QPolygonF, QTransform

from app.widgets.drawing import Key, paint_legend, paint_message, pen, sized
from app.widgets.theme import colours, tinted
from flo_core.support.units import Unit
from flo_core.support.wording import sentence

pg.setConfigOptions(antialias=True)

_LEGEND_HEIGHT = 16


def polygon(x: np.ndarray, y: np.ndarray) -> QPolygonF:
    """Filled through its buffer, which is far quicker than point by point."""
    shape = pg.functions.create_qpolygonf(len(x))
    pg.functions.ndarray_from_qpolygonf(shape)[:] = np.column_stack([x, y])
    return shape


class Plot(pg.PlotWidget):
    """A plot with a line of keys above it, and a message for when it is empty.

    `draw` fills it, and is called again after `refresh` and on a change of theme, but
    only while the plot can be seen.
    """

    clicked = Signal(float, float)

    def __init__(self, draw: Callable[["Plot"], object], x_title: str = "") -> None:
        self._is_stale = False  # pyqtgraph sends events before it is built.
        super().__init__(enableMenu=False)
        self._soon = QTimer(self, singleShot=True, interval=20)
        self._soon.timeout.connect(self._redraw)
        self._draw = draw
        self.x_title = x_title
        self.message = ""
        self._unit_name = ""  # Stands in the corner between the axes.
        self.keys: Sequence[Key] = ()
        self.box = self.plotItem.getViewBox()
        self.box.setMouseEnabled(False, False)
        self.plotItem.hideButtons()
        for side in ("left", "bottom"):
            # Otherwise an axis of small figures shows them a thousand times too large.
            self.plotItem.getAxis(side).setSIPrefixEnableRanges(((0, 0), (0, 0)))
            self.plotItem.getAxis(side).enableAutoSIPrefix(False)
        self.plotItem.getAxis("bottom").setTickDensity(0.55)
        self.plotItem.getAxis("bottom").setHeight(34 if x_title else 18)
        self.plotItem.layout.setContentsMargins(0, _LEGEND_HEIGHT + 4, 6, 0)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setMinimumSize(120, 90)
        self.scene().sigMouseClicked.connect(self._on_click)
        self._is_stale = True

    def sizeHint(self) -> QSize:
        return QSize(260, 150)

    def refresh(self) -> None:
        """Draw again soon. Results that arrive in a burst then cost one drawing."""
        self._is_stale = True
        if self.isVisible() and not self._soon.isActive():
            self._soon.start()

    def _redraw(self) -> None:
        self._is_stale = False
        theme = colours()
        self.setBackground(theme.panel)
        self.plotItem.clear()
        self.plotItem.show()  # What is hidden does not count when the axes are fitted.
        self.box.enableAutoRange()  # Or it would keep the axes of what it last showed.
        self.message = ""
        self.keys = ()
        self._draw(self)
        for side in ("left", "bottom"):
            axis = self.plotItem.getAxis(side)
            axis.setPen(pen(theme.border))
            axis.setTextPen(pen(theme.muted))
            axis.setStyle(
                tickFont=sized(self.font(), 0.85), tickLength=3, maxTickLevel=1
            )
        if self.x_title:
            size = f"{self.font().pointSizeF() * 0.88:.1f}pt"
            self.plotItem.setLabel(
                "bottom", self.x_title, color=theme.muted, **{"font-size": size}
            )
        self.plotItem.setVisible(not self.message)
        self.viewport().update()

    def line(self, x: Any, y: Any, stroke: QPen, dots: float = 0, **more: Any) -> None:
        """`dots` is the size of a mark at each point, in pixels."""
        marks: dict[str, Any] = {"symbol": None}
        if dots:
            marks = {"symbol": "o", "symbolSize": dots, "symbolPen": None}
        self.plotItem.plot(
            x, y, pen=stroke, symbolBrush=stroke.color(), **marks, **more
        )

    def name_points(self, x: Any, y: Any, names: Sequence[str]) -> None:
        """Give each point a tooltip, if there are names."""
        if names:
            self.plotItem.addItem(
                pg.ScatterPlotItem(
                    x,
                    y,
                    data=list(names),
                    size=12,
                    pen=None,
                    brush=None,
                    hoverable=True,
                    tip=lambda data, **_: sentence(data),
                )
            )

    def rule(self, at: float, stroke: QPen, upright: bool = False) -> None:
        self.plotItem.addItem(pg.InfiniteLine(at, 90 if upright else 0, stroke))

    def bars(self, colour: str, opacity: float = 1, **geometry: Any) -> None:
        brush = tinted(colour, opacity)
        self.plotItem.addItem(
            pg.BarGraphItem(brush=brush, pen=pg.mkPen(None), **geometry)
        )

    def name_rows(self, names: Sequence[tuple[float, str]], width: int) -> None:
        """Put a name at each height of the left axis, however close they stand."""
        axis = self.plotItem.getAxis("left")
        axis.setTicks([names, []])
        axis.setStyle(hideOverlappingLabels=False, textFillLimits=[(0, 2)])
        axis.setWidth(width)

    def show_axis_in(self, side: str, unit: Unit) -> None:
        """Number the ``left`` or ``bottom`` axis in a unit. The data stay as stored."""
        axis = self.plotItem.getAxis(side)
        axis.setScale(1 / unit.factor)
        axis.tickStrings = lambda at, scale, _: [
            f"{round(v * scale, 6) + 0:g}" for v in at
        ]
        self._unit_name = unit.name

    def to_pixel(self, x: float, y: float) -> QPointF:
        """Of the widget, from a point of the data."""
        return self.viewportTransform().map(self.box.mapViewToScene(QPointF(x, y)))

    def to_data(self, point: QPointF) -> QPointF:
        """From a pixel of the widget."""
        return self.box.mapSceneToView(self.mapToScene(point.toPoint()))

    def keyPressEvent(self, event: Any) -> None:
        event.ignore()  # pyqtgraph would keep it from the workspace.

    def showEvent(self, event: Any) -> None:
        super().showEvent(event)
        if self._is_stale:
            self._redraw()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.StyleChange and "_draw" in vars(self):
            self.refresh()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        with QPainter(self.viewport()) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            area = QRectF(self.viewport().rect())
            if self.message:
                paint_message(painter, area, self.message)
            else:
                area.setHeight(_LEGEND_HEIGHT)
                paint_legend(painter, area.adjusted(4, 0, 0, 0), self.keys)
                if not self.x_title:
                    painter.setFont(sized(self.font(), 0.85))
                    painter.setPen(pen(colours().muted))
                    painter.drawText(QPointF(4, self.height() - 5), self._unit_name)

    def _on_click(self, event: Any) -> None:
        if self.box.sceneBoundingRect().contains(event.scenePos()) and not self.message:
            point = self.box.mapSceneToView(event.scenePos())
            self.clicked.emit(point.x(), point.y())


class Drawing(pg.GraphicsObject):
    """A plot item that a function paints in pixels, given the way from data to them."""

    def __init__(self, paint: Callable[[QPainter, QTransform], object]) -> None:
        super().__init__()
        self._paint = paint

    def boundingRect(self) -> QRectF:
        return QRectF(-1e5, -1e5, 2e5, 2e5)

    def dataBounds(self, *_: Any, **__: Any) -> None:
        """It leaves the choice of range to its plot."""

    def paint(self, painter: QPainter, *_: Any) -> None:
        to_screen = painter.transform()
        painter.save()
        painter.setTransform(QTransform())
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self._paint(painter, to_screen)
        painter.restore()
