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
    for kind, name in ((Choice, ""), *_PROPERTIES.items()):
        found: Iterable[QObject] = root.findChildren(kind)
        yield from ((own, name) for own in found if "." in own.objectName())


def read_controls(root: QObject) -> dict[str, Any]:
    return {
        own.objectName(): own.key if isinstance(own, Choice) else own.property(name)
        for own, name in _named(root)
    }


def write_controls(root: QObject, values: Mapping[str, Any]) -> None:
    """A value that suits no control is passed over."""
    for own, name in _named(root):
        value = values.get(own.objectName())
        if isinstance(own, Choice) and isinstance(value, str):
            own.choose(value)
        elif name and isinstance(value, int | float):
            with suppress(OverflowError):
                own.setProperty(name, value)
