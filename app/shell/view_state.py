"""The values of the window's named controls, which are saved with a project."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QCheckBox, QSlider, QTabBar

from app.widgets.controls import Choice, Number

# The property that holds each kind's value. A `Choice` goes by its key instead.
_PROPERTIES = {
    Number: "value",
    QSlider: "value",
    QCheckBox: "checked",
    QAction: "checked",
    QTabBar: "currentIndex",
}


def _named(root: QObject) -> Iterator[tuple[QObject, str]]:
    """Each control with a dot in its name, which Qt's own lack, and its property."""
    for kind, name in ((Choice, ""), *_PROPERTIES.items()):
        found: Iterable[QObject] = root.findChildren(kind)
        yield from ((control, name) for control in found if "." in control.objectName())


def read_controls(root: QObject) -> dict[str, Any]:
    return {
        control.objectName(): control.key
        if isinstance(control, Choice)
        else control.property(name)
        for control, name in _named(root)
    }


def write_controls(root: QObject, values: Mapping[str, Any]) -> None:
    """A value that suits no control is passed over."""
    for control, name in _named(root):
        value = values.get(control.objectName())
        if isinstance(control, Choice) and isinstance(value, str):
            control.choose(value)
        elif name and isinstance(value, int | float):
            with suppress(OverflowError):
                control.setProperty(name, value)
