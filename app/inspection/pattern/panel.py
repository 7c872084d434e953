"""The cross-section with its choice of map and its what-if controls."""

from PySide6.QtWidgets import QBoxLayout

from app.inspection.hand_editor import HandEditor
from app.inspection.inspection import Inspection
from app.inspection.pattern.dragging import BOARD, CUT, PATTERN
from app.inspection.pattern.view import SectionView
from app.tasks.maps import D_MAPS, R_MAPS
from app.widgets.controls import Choice, Number, button, label, row, tool
from app.widgets.measure import Measure
from app.widgets.panels import Notice, Panel
from app.widgets.search_form import VALUATION_NAMES
from flo_core.maps.valuations import VALUATIONS
from flo_core.model.product import Section
from flo_core.support.units import INCH

_KINDS = (
    ("V-Map", "auto"),
    *((f"V-Map: {VALUATION_NAMES.get(key, key)}", key) for key in VALUATIONS),
    (R_MAPS, R_MAPS),
    (D_MAPS, D_MAPS),
    ("No map", "none"),
)
_MEANINGS = {
    "auto": "What a board is worth at each place, as the search values it.",
    R_MAPS: "Wood, pith, heartwood and knots, summed along the log.",
    D_MAPS: "The log's defects seen from its end, as the network reads them.",
}

_DRAGS = (("Drag a board", BOARD), ("Drag a cut", CUT), ("Drag all", PATTERN))


class SectionPanel(Panel):
    def __init__(self, inspection: Inspection, editor: HandEditor) -> None:
        view = SectionView(inspection, editor)
        kind = Choice(_KINDS, "inspect.map", "The map under the pattern")
        kind.explain(_MEANINGS)
        section = Choice(
            hint="The size that the map is of. Auto follows the selected board."
        )
        layer = Choice(hint="Which of these maps")
        layers = tool("layers", "Choose what is shown")
        fit = tool(
            "fit", "Fit the log in the view. Scroll to zoom, drag to pan.", view.fit
        )
        super().__init__(kind, section, layer, layers, fit)
        self._inspection = inspection
        self.view = view
        self.kind = kind
        self.section = section
        self.layer = layer
        self._sections: dict[str, tuple[Section, bool]] = {}
        layers.setMenu(view.switches)

        self._editor = editor
        self._notice = Notice()
        self.add(self._notice).add(view, stretch=1)
        self.add(self._placing_row(), self._editing_row())
        for choice in (kind, section, layer):
            choice.currentIndexChanged.connect(self._choose_map)
        inspection.pattern_changed.connect(self._show_pattern)
        inspection.map.changed.connect(self._show_map)
        self._show_pattern()

    def _placing_row(self) -> QBoxLayout:
        editor = self._editor
        hint = "What if the log were turned? The arrow keys step by a degree."
        self.rotation = Number(0, (-360, 720), "°", hint=hint, decimals=1)
        self.rotation.valueChanged.connect(editor.turn)
        self.rotation_lock = tool("lock", "Lock the rotation, and optimise the rest")
        self.rotation_lock.setCheckable(True)
        self.rotation_lock.clicked.connect(editor.lock_rotation)
        hint = "What if the pattern were shifted {}?"
        self.shift = [
            Measure(0, (-500, 500), "mm", hint=hint.format(way), decimals=1)
            for way in ("to the right", "upwards")
        ]
        for number in self.shift:
            number.valueChanged.connect(self._shift)
        turn = (label("Turn", "muted"), self.rotation, self.rotation_lock)
        controls = row(*turn, label("Shift", "muted"), *self.shift, gap=5)
        for index in (1, 4, 5):
            controls.setStretch(index, 1)
        return controls

    def _editing_row(self) -> QBoxLayout:
        editor = self._editor
        hint = (
            "What a drag moves. With Shift it is the cut, and with Ctrl the whole"
            " pattern. Drag a handle of the selected board to resize it."
        )
        self.drags = Choice(_DRAGS, "inspect.drag", hint)
        self.drags.currentIndexChanged.connect(self._choose_drag)
        hint = "Resize, add, remove or lock. A right click on a board does the same."
        self.edit_button = button("Edit", picture="edit", hint=hint)
        self.edit_button.setMenu(self.view.edit_menu)
        hint = "Keep the locked boards or rotation, and search for the best rest"
        self.optimise = button("Optimise the rest", editor.optimise_rest, hint=hint)
        self.reset = tool("undo", "Back to the pattern as it was found", editor.discard)
        controls = row(self.drags, self.edit_button, self.optimise, self.reset, gap=5)
        controls.setStretch(0, 1)
        return controls

    def _choose_drag(self) -> None:
        self.view.drag_moves = self.drags.key

    def _shift(self) -> None:
        self._editor.shift(self.shift[0].value(), self.shift[1].value())

    def _choose_map(self) -> None:
        section = self._sections.get(self.section.key)
        self._inspection.map.choose(self.kind.key, section, self.layer.key)

    def _show_pattern(self) -> None:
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
        self.optimise.setEnabled(can_edit and bool(pattern and pattern.has_locks))
        self.reset.setEnabled(
            can_edit and bool(inspection.sawn and inspection.sawn.hand)
        )
        self._show_map()

    def _show_map(self) -> None:
        inspection = self._inspection
        kind = self.kind.key
        self._sections = {}
        units = inspection.units
        for section in inspection.setup.sections:
            self._sections[section.text(units)] = (section, False)
            if section.role == "side":
                self._sections[f"{section.text(units)}, upright"] = (section, True)
        shown = inspection.map.section(inspection.setup)[0]
        auto = f"Auto: {units.section(shown.thickness, shown.width)}"
        self.section.fill([(auto, ""), *((name, name) for name in self._sections)])
        self.section.setVisible(kind not in (R_MAPS, D_MAPS, "none"))
        self.layer.setVisible(kind in (R_MAPS, D_MAPS))
        if inspection.map.image is not None and inspection.map.image.layers:
            self.layer.fill((name, name) for name in inspection.map.image.layers)
        self._notice.say(inspection.map.fault, "warning")
