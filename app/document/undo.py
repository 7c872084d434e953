"""A step on the undo stack."""

from collections.abc import Callable

from PySide6.QtGui import QUndoCommand


class UndoStep(QUndoCommand):
    """Steps of one `gesture`, such as the moves of a drag, are taken back together."""

    def __init__(
        self,
        text: str,
        do: Callable[[], None],
        undo: Callable[[], None],
        gesture: object = None,
    ) -> None:
        super().__init__(text.replace("&", "&&"))
        self._do = do
        self._undo = undo
        self._gesture = gesture

    def id(self) -> int:
        return -1 if self._gesture is None else 1

    def mergeWith(self, later: QUndoCommand) -> bool:
        if not isinstance(later, UndoStep) or later._gesture is not self._gesture:
            return False
        self._do = later._do
        return True

    def redo(self) -> None:
        self._do()

    def undo(self) -> None:
        self._undo()
