"""Small controls and layouts, made the same way everywhere."""

import html
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from PySide6.QtCore import QLocale, QSignalBlocker, QSize, Qt
from PySide6.QtGui import QAction, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QAbstractButton,
    QBoxLayout,
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QFormLayout,
    QLabel,
    QLayout,
    QMenu,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QSplitter,
    QStackedWidget,
    QStyle,
    QStyleOptionComboBox,
    QStylePainter,
    QTabBar,
    QToolButton,
    QWidget,
)

from app.widgets.theme import icon

GAP = 6
# In a row or a column, None is empty space that grows.
Item = QWidget | QLayout | None
# The text of a button or a menu entry, and what it does.
Action = tuple[str, Callable[[], object]]
# In a menu, None is a separator.
MenuEntry = Action | None


def tip(text: str) -> str:
    """A tooltip that wraps, and in which users' text stays text."""
    return f"<qt>{html.escape(text)}</qt>".replace("\n", "<br>") if text else ""


def widest_text(widget: QWidget, texts: Iterable[str]) -> int:
    """In pixels of the widget's font."""
    return max(map(widget.fontMetrics().horizontalAdvance, texts))


def restyle(widget: QWidget, name: str, value: object) -> None:
    """Set a property that the style sheet selects by."""
    if widget.property(name) != value:
        widget.setProperty(name, value)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def _box(
    direction: QBoxLayout.Direction, items: Iterable[Item], gap: int
) -> QBoxLayout:
    layout = QBoxLayout(direction)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(gap)
    for item in items:
        if item is None:
            layout.addStretch(1)
        elif isinstance(item, QWidget):
            layout.addWidget(item)
        else:
            layout.addLayout(item)
    return layout


def row(*items: Item, gap: int = GAP) -> QBoxLayout:
    return _box(QBoxLayout.Direction.LeftToRight, items, gap)


def column(*items: Item, gap: int = GAP) -> QBoxLayout:
    return _box(QBoxLayout.Direction.TopToBottom, items, gap)


def form(*rows: tuple[str, QWidget | QLayout]) -> QFormLayout:
    """Labelled controls. One without a label takes the whole width."""
    layout = QFormLayout()
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setVerticalSpacing(5)
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    for text, field in rows:
        if text:
            layout.addRow(text, field)
        else:
            layout.addRow(field)
    return layout


def holding(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def scrolling(layout: QLayout) -> QScrollArea:
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setWidget(holding(layout))
    return area


def splitter(
    name: str, parts: Sequence[tuple[QWidget, int, int]], vertical: bool = False
) -> QSplitter:
    """Parts as (widget, first size, stretch). The window remembers sizes by `name`."""
    panes = QSplitter(
        Qt.Orientation.Vertical if vertical else Qt.Orientation.Horizontal
    )
    panes.setObjectName(name)
    panes.setHandleWidth(GAP)
    panes.setChildrenCollapsible(False)
    for index, (widget, _, stretch) in enumerate(parts):
        panes.addWidget(widget)
        panes.setStretchFactor(index, stretch)
    panes.setSizes([size for _, size, _ in parts])
    return panes


def label(text: str = "", role: str = "", wrap: bool = False) -> QLabel:
    widget = QLabel(text)
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setProperty("role", role)
    widget.setWordWrap(wrap)
    return widget


class ElidedLabel(QLabel):
    """One line that takes the room there is, with the whole text as its tooltip."""

    def __init__(self, text: str = "", role: str = "") -> None:
        super().__init__(text)
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("role", role)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)

    def setText(self, text: str) -> None:
        super().setText(" ".join(text.split("\n")))
        self.setToolTip(tip(text))

    def minimumSizeHint(self) -> QSize:
        return QSize(30, self.fontMetrics().height())

    def paintEvent(self, _event: QPaintEvent) -> None:
        mode = Qt.TextElideMode.ElideRight
        text = self.fontMetrics().elidedText(self.text(), mode, self.width() + 1)
        with QPainter(self) as painter:
            painter.drawText(self.rect(), int(self.alignment()), text)


def _wire(widget: QAbstractButton, act: Callable[[], object] | None, hint: str) -> None:
    widget.setToolTip(tip(hint))
    widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    if act is not None:
        widget.clicked.connect(lambda: act())


def button(
    text: str,
    act: Callable[[], object] | None = None,
    picture: str = "",
    hint: str = "",
) -> QPushButton:
    widget = QPushButton(text)
    widget.setAutoDefault(False)
    if picture:
        widget.setIcon(icon(picture))
    _wire(widget, act, hint)
    return widget


def tool(
    picture: str, hint: str, act: Callable[[], object] | None = None
) -> QToolButton:
    """A button that is only an icon."""
    widget = QToolButton()
    widget.setIcon(icon(picture))
    widget.setIconSize(QSize(16, 16))
    widget.setAccessibleName(hint)
    widget.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    _wire(widget, act, hint)
    return widget


def add_entry(menu: QMenu, text: str, act: Callable[[], object]) -> QAction:
    # Qt would pass `checked` to some callables.
    return menu.addAction(text, lambda: act())


def with_menu(owner: Any, entries: Iterable[MenuEntry]) -> Any:
    """A button, given a menu."""
    menu = QMenu(owner)
    for entry in entries:
        if entry is None:
            menu.addSeparator()
        else:
            add_entry(menu, *entry)
    owner.setMenu(menu)
    return owner


class RunButton(QPushButton):
    """Starts a job, and while that runs, cancels it."""

    def __init__(self, text: str, act: Callable[[], object], hint: str) -> None:
        super().__init__()
        self._text = text
        self._hint = hint
        self.setProperty("role", "primary")
        self.setMinimumWidth(88)
        _wire(self, act, hint)
        self.show_running(False)

    def show_running(self, is_running: bool) -> None:
        self.setText("Cancel" if is_running else self._text)
        self.setIcon(icon("stop" if is_running else "play", "#FFFFFF"))
        self.setToolTip(
            tip("Stop, and keep the best so far (Esc)" if is_running else self._hint)
        )


class Choice(QComboBox):
    """A combo box of (text, key) that keeps its choice when it is filled again.

    One with a `name` is saved with the project.
    """

    def __init__(
        self, items: Iterable[tuple[str, str]] = (), name: str = "", hint: str = ""
    ):
        super().__init__()
        self.setObjectName(name)
        self.setToolTip(tip(hint))
        self.setSizeAdjustPolicy(
            self.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.setMinimumContentsLength(5)
        self.setMaxVisibleItems(20)
        self._items: list[tuple[str, str]] = []
        self.fill(items)

    @property
    def key(self) -> str:
        return self.currentData() or ""

    def choose(self, key: str) -> None:
        if (index := self.findData(key)) >= 0:
            self.setCurrentIndex(index)

    def fill(self, items: Iterable[tuple[str, str]], key: str | None = None) -> None:
        """Replace the items, and signal nothing."""
        items = list(items)
        key = self.key if key is None else key
        with QSignalBlocker(self):
            if items != self._items:
                self._items = items
                self.clear()
                for text, item_key in items:
                    self.addItem(text, item_key)
            self.choose(key)

    def explain(self, meanings: Mapping[str, str]) -> None:
        """Give items tooltips, by key."""
        for index, (_, key) in enumerate(self._items):
            self.setItemData(
                index, tip(meanings.get(key, "")), Qt.ItemDataRole.ToolTipRole
            )

    def paintEvent(self, _event: QPaintEvent) -> None:
        """A long name ends in dots, where Qt would cut it through a letter."""
        option: Any = QStyleOptionComboBox()
        self.initStyleOption(option)
        box, field = (
            QStyle.ComplexControl.CC_ComboBox,
            QStyle.SubControl.SC_ComboBoxEditField,
        )
        room = self.style().subControlRect(box, option, field, self).width()
        option.currentText = self.fontMetrics().elidedText(
            option.currentText, Qt.TextElideMode.ElideRight, room
        )
        painter = QStylePainter(self)
        with painter:
            painter.drawComplexControl(box, option)
            painter.drawControl(QStyle.ControlElement.CE_ComboBoxLabel, option)

    def showPopup(self) -> None:
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 28)
        super().showPopup()


class Number(QDoubleSpinBox):
    """A number with its unit. `blank` stands for the least value, meaning none."""

    def __init__(
        self,
        value: float,
        limits: tuple[float, float],
        unit: str = "",
        name: str = "",
        hint: str = "",
        *,
        decimals: int = 0,
        step: float = 1,
        blank: str = "",
    ) -> None:
        super().__init__()
        self.setLocale(QLocale.c())
        self.setDecimals(decimals)
        self.setRange(*limits)
        self.setSingleStep(step)
        self.setValue(value)
        self.setSuffix(unit if unit in ("°", "%", "") else f" {unit}")
        self.setSpecialValueText(blank)
        self.setKeyboardTracking(False)
        self.setObjectName(name)
        self.setToolTip(tip(hint))
        self.setMinimumWidth(58)
        self.editingFinished.connect(self._end_typing)

    def _end_typing(self) -> None:
        """From now on, Ctrl+Z is for the window's undo stack again."""
        self.lineEdit().setModified(False)

    def textFromValue(self, value: float) -> str:
        # Adding 0 turns a negative zero into a plain one.
        return f"{round(value, self.decimals()) + 0:.10g}"

    def show_value(self, value: float) -> None:
        """Set it, and signal nothing."""
        if abs(value - self.value()) > 1e-9:
            with QSignalBlocker(self):
                self.setValue(value)

    def typed(self) -> float:
        """Its value, with whatever is still being typed."""
        self.interpretText()
        return self.value()


def check(text: str, name: str = "", hint: str = "", is_on: bool = False) -> QCheckBox:
    box = QCheckBox(text)
    box.setObjectName(name)
    box.setChecked(is_on)
    box.setToolTip(tip(hint))
    return box


def tabs(titles: Iterable[str], name: str = "") -> QTabBar:
    bar = QTabBar()
    bar.setObjectName(name)
    bar.setExpanding(False)
    bar.setUsesScrollButtons(False)
    bar.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    for title in titles:
        bar.addTab(title)
    return bar


def stacked(bar: QTabBar, pages: Iterable[QWidget]) -> QStackedWidget:
    """Pages, of which `bar` chooses the one to show."""
    stack = QStackedWidget()
    for page in pages:
        stack.addWidget(page)
    bar.currentChanged.connect(stack.setCurrentIndex)
    return stack
