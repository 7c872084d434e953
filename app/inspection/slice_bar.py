"""The slider that moves the slice in every view."""

from functools import partial

from PySide6.QtCore import QPointF, QSignalBlocker, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QSlider, QWidget

from app.inspection.inspection import Inspection
from app.inspection.slicing import LinkedSlice
from app.widgets.controls import label, row, tip, tool, widest_text
from app.widgets.drawing import pen
from app.widgets.theme import colours

_STEPS = 1000  # In the log's length.
_HANDLE = 12  # pixels, as the theme has it


class _WhorlSlider(QSlider):
    """It has a tick at each whorl."""

    def __init__(self, linked: LinkedSlice) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self._linked = linked
        self.setRange(0, _STEPS)
        self.setMinimumSize(60, 22)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setPen(pen(colours().muted))
            top = self.height() / 2 + 4
            for share in self._linked.whorls:
                x = _HANDLE / 2 + share * (self.width() - _HANDLE)
                painter.drawLine(QPointF(x, top), QPointF(x, top + 3))
        super().paintEvent(event)


class SliceBar(QWidget):
    def __init__(self, inspection: Inspection) -> None:
        super().__init__()
        linked = inspection.slice
        self._inspection = inspection
        self.caption = label("Slice", "muted")
        self.caption.setMinimumWidth(widest_text(self, ["Slice 00.00 m"]))
        self.slider = _WhorlSlider(linked)
        hint = "Moves the slice in every view. A tick is a whorl of knots."
        self.slider.setToolTip(tip(hint))
        self.back = tool("left", "The whorl before (,)", partial(linked.step, -1))
        self.onwards = tool("right", "The next whorl (.)", partial(linked.step, 1))
        self.setLayout(row(self.caption, self.back, self.slider, self.onwards, gap=1))
        self.slider.valueChanged.connect(lambda at: linked.move_to_share(at / _STEPS))
        for signal in (
            linked.moved,
            inspection.log_changed,
            inspection.pattern_changed,
        ):
            signal.connect(self._show)
        self._show()

    def _show(self) -> None:
        inspection = self._inspection
        linked = inspection.slice
        self.setEnabled(inspection.opened is not None)
        with QSignalBlocker(self.slider):
            self.slider.setValue(round(linked.share * _STEPS))
        self.slider.update()
        self.back.setEnabled(linked.next_whorl(-1) is not None)
        self.onwards.setEnabled(linked.next_whorl(1) is not None)
        if inspection.opened is None:
            self.caption.setText("Slice")
            return
        log = inspection.opened.loaded.log
        distance = inspection.units.log_length.text(linked.share * log.length / 1000, 2)
        end = "large" if log.shape.is_butt_first else "small"
        self.caption.setText(f"Slice {distance}")
        self.caption.setToolTip(f"From the {end} end")
