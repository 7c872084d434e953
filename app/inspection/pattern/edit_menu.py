"""The menu of everything that can be done to a pattern by hand."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QMenu, QWidget

from app.inspection.hand_editor import HandEditor
from app.inspection.inspection import Inspection
from app.widgets.controls import add_entry
from app.wording import section_name
from flo_core.grading.by_hand.editing import cut_sizes
from flo_core.grading.by_hand.hand_pattern import HandPattern
from flo_core.grading.by_hand.rearranging import X, along_axis
from flo_core.model.pattern import Cut
from flo_core.model.product import Role, Section

# By menu entry: the kind of cut, and for a main cut its end of the block.
_NEW_CUTS: dict[str, tuple[Cut, int]] = {
    "Side cut on the left": ("left", 1),
    "Side cut on the right": ("right", 1),
    "Side cut above": ("top", 1),
    "Side cut below": ("bottom", 1),
    "Main cut on the left": ("main", -1),
    "Main cut on the right": ("main", 1),
}


class EditMenu(QMenu):
    """It is filled for the selected board each time that it opens."""

    def __init__(
        self, parent: QWidget, inspection: Inspection, editor: HandEditor
    ) -> None:
        super().__init__(parent)
        self._inspection = inspection
        self._editor = editor
        self.aboutToShow.connect(self._fill)

    def _fill(self) -> None:
        self.clear()
        for submenu in self.findChildren(QMenu):
            submenu.deleteLater()
        editor = self._editor
        pattern = editor.pattern
        if pattern is None or not editor.can_edit:
            self.addAction("Run a search to get a pattern to edit").setEnabled(False)
            return
        if (index := self._inspection.selected) is None:
            self.addAction("Click a board to edit it or its cut").setEnabled(False)
        else:
            self._add_board_entries(pattern, index)
            self.addSeparator()
            self._add_cut_entries(pattern, index)
        self.addSeparator()
        new_cut = self.addMenu("Add a cut")
        for text, (cut, end) in _NEW_CUTS.items():
            role: Role = "main" if cut == "main" else "side"
            self._add_sizes(new_cut, text, role, partial(editor.add_cut, cut, end))
        add_entry(self, "Close up to the line's kerfs", editor.fit_to_kerfs)
        add_entry(self, "Unlock all", editor.unlock_all).setEnabled(pattern.has_locks)

    def _add_sizes(
        self, menu: QMenu, text: str, role: Role, act: Callable[[Section], None]
    ) -> None:
        sizes = menu.addMenu(text)
        for section in self._inspection.setup.sections:
            if section.role == role:
                size = section_name(self._inspection.setup, section)
                add_entry(sizes, size, partial(act, section))
        sizes.setEnabled(not sizes.isEmpty())

    def _add_board_entries(self, pattern: HandPattern, index: int) -> None:
        editor = self._editor
        board = pattern.boards[index].board
        is_locked = pattern.boards[index].is_locked
        name = f"board {index + 1}"
        role = board.section.role
        lock = partial(editor.lock, index, not is_locked)
        add_entry(self, f"{'Unlock' if is_locked else 'Lock'} {name}\tL", lock)
        resize = partial(editor.resize_board, index)
        self._add_sizes(self, f"Resize {name}", role, resize)
        places = ("above", "below")
        if along_axis(board.cut) == X:
            places = ("to its right", "to its left")
        for place, end in zip(places, (1, -1), strict=True):
            add = partial(editor.add_board, index, end)
            self._add_sizes(self, f"Add a board {place}", role, add)
        add_entry(self, f"Remove {name}\tDel", partial(editor.remove_board, index))

    def _add_cut_entries(self, pattern: HandPattern, index: int) -> None:
        editor = self._editor
        cut = pattern.boards[index].board.cut
        add_entry(self, "Lock its cut", partial(editor.lock, index, True, True))
        sizes = self.addMenu(
            "Width of its cut" if cut == "main" else "Thickness of its cut"
        )
        for size in cut_sizes(self._inspection.setup, cut):
            text = f"Sawn {self._inspection.units.size.text(size)}"
            add_entry(sizes, text, partial(editor.resize_cut, index, size))
        add_entry(self, "Remove its cut", partial(editor.remove_cut, index))
