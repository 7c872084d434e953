"""The pattern with its turn, the slice's slider and the tools for editing."""

from PySide6.QtWidgets import QWidget

from app.inspection.hand_editor import HandEditor
from app.inspection.inspection import Inspection
from app.inspection.pattern.dragging import BOARD, CUT, PATTERN
from app.inspection.pattern.view import SectionView
from app.inspection.slice_bar import SliceBar
from app.widgets.controls import (
    Choice,
    ElidedLabel,
    Number,
    add_entry,
    button,
    holding,
    label,
    row,
    tip,
    tool,
)
from app.widgets.measure import Measure
from app.widgets.panels import Panel
from flo_core.model.notation import pattern_label
from flo_core.support.units import INCH

_DRAGS = (("a board", BOARD), ("a cut", CUT), ("all", PATTERN))
_NOTATION = (
    "The first saw from left to right, and then the second from the bottom up. A bowed"
    " pattern is sawn along the log's curve."
)


class SectionPanel(Panel):
    def __init__(self, inspection: Inspection, editor: HandEditor) -> None:
        view = SectionView(inspection, editor)
        hint = "What if the log were turned? The arrow keys step by a degree."
        rotation = Number(0, (-360, 720), "°", hint=hint, decimals=1)
        rotation.setFixedWidth(68)
        lock = tool("lock", "Lock the turn, and optimise the rest")
        edit = tool("edit", "Tools for changing the pattern by hand")
        layers = tool("layers", "Choose what is shown. Scroll to zoom, drag to pan.")
        title = ElidedLabel("Pattern", "title")
        super().__init__(title, label("Turn", "muted"), rotation, lock, edit, layers)
        self._inspection = inspection
        self._editor = editor
        self.view = view
        self.rotation = rotation
        self.rotation_lock = lock
        self.tools_button = edit
        self.notation = ElidedLabel("", "muted")
        self.slice_bar = SliceBar(inspection)
        hint = "Keep the locked boards or turn, and search for the best rest"
        self.optimise = button("Optimise the rest", editor.optimise_rest, hint=hint)
        self.reset = tool("undo", "Back to the pattern as it was found", editor.discard)
        self.foot = row(self.slice_bar, self.optimise, self.reset)
        self.foot.setStretch(0, 1)
        tools = self._editing_tools()
        tools.hide()
        self.add(self.notation, tools).add(view, stretch=1).add(self.foot)
        self.body.setSpacing(2)
        layers.setMenu(view.switches)
        view.switches.addSeparator()
        add_entry(view.switches, "Fit the log in the view", view.fit)
        for switch in (lock, edit):
            switch.setCheckable(True)
        edit.toggled.connect(tools.setVisible)
        lock.clicked.connect(editor.lock_rotation)
        rotation.valueChanged.connect(editor.turn)
        inspection.pattern_changed.connect(self._show)
        self._show()

    def _editing_tools(self) -> QWidget:
        hint = (
            "What a drag moves. With Shift it is the cut, and with Ctrl the whole"
            " pattern. Drag a handle of the selected board to resize it, or nudge it"
            " with the arrow keys."
        )
        self.drags = Choice(_DRAGS, "inspect.drag", hint)
        self.drags.currentIndexChanged.connect(self._choose_drag)
        hint = "Resize, add, remove or lock. A right click on a board does the same."
        self.edit_button = tool("more", hint)
        self.edit_button.setMenu(self.view.edit_menu)
        hint = "What if the pattern were shifted {}? Nothing is fitted again."
        self.shift = [
            Measure(0, (-500, 500), "mm", hint=hint.format(way), decimals=1)
            for way in ("to the right", "upwards")
        ]
        for number in self.shift:
            number.valueChanged.connect(self._shift)
        shift = (label("Shift", "muted"), *self.shift)
        controls = row(
            label("Drag", "muted"), self.drags, *shift, self.edit_button, gap=4
        )
        for index, stretch in ((1, 3), (3, 2), (4, 2)):
            controls.setStretch(index, stretch)
        return holding(controls)

    def _choose_drag(self) -> None:
        self.view.drag_moves = self.drags.key

    def _shift(self) -> None:
        self._editor.shift(self.shift[0].value(), self.shift[1].value())

    def _show(self) -> None:
        inspection = self._inspection
        pattern = self._editor.pattern
        can_edit = self._editor.can_edit
        self.rotation.show_value(
            pattern.rotation if pattern else inspection.bare_rotation
        )
        self.rotation.setEnabled(
            inspection.opened is not None and not inspection.is_searching
        )
        self.rotation_lock.setChecked(bool(pattern and pattern.is_rotation_locked))
        units = inspection.units
        for axis, number in enumerate(self.shift):
            number.show_in(units.size, step=INCH / 16 if units.is_inches else 1)
            number.show_value(pattern.shift[axis] if pattern else 0)
        for control in (*self.shift, self.rotation_lock, self.edit_button):
            control.setEnabled(can_edit)
        self.optimise.setVisible(can_edit and bool(pattern and pattern.has_locks))
        is_changed = bool(inspection.sawn and inspection.sawn.hand)
        self.reset.setEnabled(can_edit and is_changed)
        self._show_notation()

    def _show_notation(self) -> None:
        inspection = self._inspection
        parts = []
        if inspection.boards:
            parts.append(pattern_label(inspection.boards, inspection.setup))
            if bow := inspection.placement.bow:
                parts.append(f"bowed {inspection.units.size.text(abs(bow))}")
        self.notation.setText(", ".join(filter(None, parts)))
        self.notation.setToolTip(tip(f"{self.notation.text()}\n{_NOTATION}"))
