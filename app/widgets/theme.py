"""The light and the dark theme, and the icons."""

from functools import cache
from string import Template
from typing import NamedTuple

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPalette, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication

from flo_core.support.bundled import bundled_path

THEMES = ("System", "Light", "Dark")
# Points at a defect in every view. No grade or defect has this colour.
MARK = "#E6007E"

_ICONS = bundled_path("resources") / "icons"


class Colours(NamedTuple):
    window: str
    panel: str
    field: str
    stripe: str
    border: str
    text: str
    muted: str
    accent: str
    selection: str
    good: str
    bad: str
    bad_ground: str
    warning: str
    warning_ground: str
    wood: str
    bark: str


LIGHT = Colours(
    window="#E9ECF0",
    panel="#FFFFFF",
    field="#FFFFFF",
    stripe="#F5F7F9",
    border="#D5DAE1",
    text="#1C2430",
    muted="#5F6B7A",
    accent="#1F6FB5",
    selection="#DCEBF9",
    good="#157A55",
    bad="#B92D24",
    bad_ground="#FCE6E3",
    warning="#855A00",
    warning_ground="#FFF3D1",
    wood="#F7EDD9",
    bark="#7A5230",
)
DARK = Colours(
    window="#14171B",
    panel="#1F242A",
    field="#171B20",
    stripe="#252B32",
    border="#363E48",
    text="#E4E8ED",
    muted="#9AA5B2",
    accent="#3D8FD8",
    selection="#24415D",
    good="#55C89B",
    bad="#FF8F86",
    bad_ground="#4B2625",
    warning="#F0C660",
    warning_ground="#40361A",
    wood="#38332B",
    bark="#C49A6C",
)
_current = LIGHT

_STYLE = Template("""
QMainWindow, QDialog { background: $window; }
QDialog { background: $panel; }
QToolTip { background: $panel; color: $text; border: 1px solid $border; padding: 4px; }
QMenuBar { background: $window; padding: 1px 4px; }
QMenuBar::item { padding: 3px 9px; border-radius: 4px; }
QMenuBar::item:selected, QMenu::item:selected { background: $selection; color: $text; }
QMenu { background: $panel; border: 1px solid $border; padding: 4px; }
QMenu::item { padding: 5px 22px 5px 10px; border-radius: 4px; }
QMenu::item:disabled { color: $muted; }
QMenu::separator { height: 1px; background: $border; margin: 4px 6px; }
Panel { background: $panel; border: 1px solid $border; border-radius: 6px; }
QSplitter::handle { background: transparent; }
QScrollArea, QScrollArea > QWidget > QWidget { background: transparent; border: 0; }
QLabel[role="title"] { font-weight: 600; }
QLabel[role="muted"] { color: $muted; }
QLabel[role="good"] { color: $good; }
QLabel[role="bad"] { color: $bad; }
QLabel[role="warning"] { color: $warning; }
QLabel[role="note"], QLabel[role="fault"] {
  background: $warning_ground; border-radius: 5px; padding: 4px 6px; }
QLabel[role="fault"] { background: $bad_ground; border: 1px solid $bad_ground; }
QLabel[role="fault"]:hover { border-color: $bad; }
QLabel[role="figure"] { font-size: 15pt; font-weight: 600; }
QLabel[role="headline"] { font-size: 19pt; font-weight: 700; }
QLabel[doubt="chance"] { color: $muted; }
QLabel[role="minor figure"] { font-size: 12pt; padding: 2px 0; }
Notice { border-radius: 5px; background: $selection; }
Notice[level="warning"] { background: $warning_ground; }
Notice[level="error"] { background: $bad_ground; }
QPushButton, QToolButton {
  background: $panel; border: 1px solid $border; border-radius: 4px;
  padding: 4px 10px; }
QToolButton { background: transparent; border-color: transparent; padding: 3px; }
QPushButton:hover, QToolButton:hover, QToolButton:checked { background: $selection; }
QToolButton[role="fold"] { color: $muted; padding: 3px 0; }
QToolButton[role="fold"]:checked { background: transparent; color: $text; }
QPushButton:focus, QToolButton:focus { border-color: $accent; }
QPushButton:disabled { color: $muted; background: $stripe; }
QPushButton[role="primary"]:enabled {
  background: $accent; border-color: $accent; color: white; font-weight: 600; }
QPushButton[role="primary"]:focus { border-color: $text; }
QPushButton::menu-indicator, QToolButton::menu-indicator { image: none; width: 0; }
QLineEdit, QComboBox, QAbstractSpinBox {
  background: $field; border: 1px solid $border; border-radius: 4px; padding: 3px 5px;
  selection-background-color: $accent; selection-color: white; }
QLineEdit:focus, QComboBox:focus, QAbstractSpinBox:focus { border-color: $accent; }
QLineEdit:disabled, QComboBox:disabled, QAbstractSpinBox:disabled {
  color: $muted; background: $stripe; }
QLineEdit[faulty="true"] { border-color: $bad; background: $bad_ground; }
QTableView QLineEdit { border-radius: 0; padding: 0 3px; }
QComboBox { combobox-popup: 0; }
QComboBox::drop-down { border: 0; width: 18px; }
QComboBox::down-arrow { image: url("$icons/down.svg"); width: 12px; height: 12px; }
QComboBox QAbstractItemView { border: 1px solid $border; outline: 0;
  selection-background-color: $selection; selection-color: $text; }
QAbstractSpinBox { padding-right: 0; }
QAbstractSpinBox::up-button, QAbstractSpinBox::down-button { border: 0; width: 15px; }
QAbstractSpinBox::up-arrow { image: url("$icons/up.svg"); width: 10px; height: 10px; }
QAbstractSpinBox::down-arrow {
  image: url("$icons/down.svg"); width: 10px; height: 10px; }
QCheckBox::indicator, QTableView::indicator { width: 13px; height: 13px;
  border: 1px solid $muted; border-radius: 3px; background: $field; }
QCheckBox::indicator:checked, QTableView::indicator:checked {
  background: $accent; border-color: $accent; image: url("$icons/tick.svg"); }
QCheckBox::indicator:disabled { border-color: $border; background: $stripe; }
QAbstractItemView { background: $panel; alternate-background-color: $stripe; border: 0;
  gridline-color: $border;
  selection-background-color: $selection; selection-color: $text; }
QAbstractItemView[role="list"] { outline: 0; }
QHeaderView { background: $panel; }
QHeaderView::section, QTableCornerButton::section { background: $panel; color: $muted;
  border: 0; border-bottom: 1px solid $border; padding: 3px 4px; }
QHeaderView::section:vertical { border-right: 1px solid $border; padding: 0 8px; }
RecordSheet::item { padding: 0 6px; }
RecordSheet QHeaderView::section:horizontal { padding: 3px 9px; }
QHeaderView::down-arrow { image: url("$icons/down.svg"); width: 9px; height: 9px; }
QHeaderView::up-arrow { image: url("$icons/up.svg"); width: 9px; height: 9px; }
QTabBar { qproperty-drawBase: 0; }
QTabBar::tab { color: $muted; padding: 5px 9px; border-bottom: 2px solid transparent; }
QTabBar::tab:selected { color: $text; border-color: $accent; }
QTabBar::tab:hover { color: $text; }
QTabBar[role="workspaces"]::tab { padding: 6px 14px; margin-right: 3px;
  border: 1px solid transparent; border-radius: 5px; }
QTabBar[role="workspaces"]::tab:selected { background: $panel; border-color: $border; }
QProgressBar { background: $border; border: 0; border-radius: 3px; max-height: 6px; }
QProgressBar::chunk { background: $accent; border-radius: 3px; }
QSlider { min-height: 16px; }
QSlider::groove:horizontal { height: 4px; background: $border; border-radius: 2px; }
QSlider::handle:horizontal {
  width: 12px; margin: -4px 0; border-radius: 6px; background: $accent; }
QScrollBar { background: transparent; }
QScrollBar:vertical { width: 10px; }
QScrollBar:horizontal { height: 10px; }
QScrollBar::handle { background: $border; border-radius: 3px; margin: 2px; }
QScrollBar::handle:vertical { min-height: 28px; }
QScrollBar::handle:horizontal { min-width: 28px; }
QScrollBar::handle:hover { background: $muted; }
QScrollBar::add-line, QScrollBar::sub-line { width: 0; height: 0; }
QScrollBar::add-page, QScrollBar::sub-page { background: transparent; }
""")


def colours() -> Colours:
    """Of the theme in use. Widgets that paint read it then, and so follow a change."""
    return _current


def tinted(colour: str, opacity: float) -> QColor:
    tint = QColor(colour)
    tint.setAlphaF(opacity)
    return tint


def apply_theme(name: str, with_style_sheet: bool = True) -> None:
    """Switch the whole application to one of `THEMES`.

    Under a style sheet, Qt styles a widget anew for each parent that it gets. So a
    window is built sooner without one.
    """
    global _current
    is_dark = QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    theme = DARK if name == "Dark" or (name == "System" and is_dark) else LIGHT
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    if theme is _current and application.styleSheet():
        return
    _current = theme
    palette = QPalette(QColor(theme.panel), QColor(theme.window))
    role = QPalette.ColorRole
    for roles, colour in (
        (
            (role.WindowText, role.Text, role.ButtonText, role.HighlightedText),
            theme.text,
        ),
        ((role.Base, role.Button), theme.panel),
        ((role.AlternateBase,), theme.stripe),
        ((role.Highlight,), theme.selection),
        ((role.PlaceholderText,), theme.muted),
        ((role.Link, role.Accent), theme.accent),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(theme.muted))
    if not application.styleSheet():
        application.setStyle("Fusion")
    application.setPalette(palette)
    sheet = _STYLE.substitute(theme._asdict(), icons=_ICONS.as_posix())
    application.setStyleSheet(sheet if with_style_sheet else "")


@cache
def icon(name: str, colour: str = "") -> QIcon:
    """An icon in a grey that suits both themes, or in `colour`."""
    path = _ICONS / f"{name}.svg"
    if not colour:
        return QIcon(str(path))
    pixmap = QPixmap(64, 64)
    pixmap.fill(Qt.GlobalColor.transparent)
    source = path.read_text().replace("currentColor", colour)
    with QPainter(pixmap) as painter:
        QSvgRenderer(QByteArray(source.encode())).render(painter)
    return QIcon(pixmap)


@cache
def swatch(colour: str) -> QIcon:
    """A rounded square of a grade's colour."""
    pixmap = QPixmap(48, 48)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(colour))
        painter.drawRoundedRect(7, 7, 34, 34, 7, 7)
    square = QIcon(pixmap)
    square.addPixmap(pixmap, QIcon.Mode.Selected)
    return square
