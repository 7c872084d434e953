"""Undo and redo: one stack for the whole window, which says what it takes back."""

from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractSpinBox, QApplication, QLineEdit, QMenu, QWidget

from app.workspace import Bench

_UNDO_KEYS = [QKeySequence("Ctrl+Z"), QKeySequence("Alt+Backspace")]
_REDO_KEYS = [QKeySequence("Ctrl+Y"), QKeySequence("Ctrl+Shift+Z")]


def _is_being_typed_in(widget: QObject) -> bool:
    field = widget if isinstance(widget, QLineEdit) else widget.findChild(QLineEdit)
    if field is None or not field.isModified():
        return False
    return field.isUndoAvailable() or field.isRedoAvailable()


class UndoKeys(QObject):
    """A text field keeps Ctrl+Z only for typing that has not been entered yet."""

    def __init__(self, menu: QMenu, bench: Bench) -> None:
        super().__init__(menu)
        stack = bench.document.undo_stack
        undo = menu.addAction("&Undo", bench.undo)
        redo = menu.addAction("&Redo", bench.redo)
        undo.setShortcuts(_UNDO_KEYS)
        redo.setShortcuts(_REDO_KEYS)
        for action in (undo, redo):
            action.setEnabled(False)
        stack.canUndoChanged.connect(undo.setEnabled)
        stack.canRedoChanged.connect(redo.setEnabled)

        def name_steps() -> None:
            undo.setText(f"&Undo: {stack.undoText()}" if stack.canUndo() else "&Undo")
            redo.setText(f"&Redo: {stack.redoText()}" if stack.canRedo() else "&Redo")

        menu.aboutToShow.connect(name_steps)
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._watch)

    def _watch(self, _old: QWidget | None, new: QWidget | None) -> None:
        if isinstance(new, QLineEdit | QAbstractSpinBox):
            new.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        is_override = event.type() == QEvent.Type.ShortcutOverride
        if not is_override or not isinstance(event, QKeyEvent):
            return False
        is_ours = QKeySequence(event.keyCombination()) in _UNDO_KEYS + _REDO_KEYS
        return is_ours and not _is_being_typed_in(watched)
