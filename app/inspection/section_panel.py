"""The cross-section with its choice of map and its what-if controls."""

from dataclasses import replace

from app.inspection.inspection import Inspection
from app.inspection.section_view import SectionView
from app.tasks.maps import D_MAPS, R_MAPS
from app.widgets.controls import Choice, Number, label, row, tool
from app.widgets.panels import Notice, Panel
from app.widgets.search_form import VALUATION_NAMES
from app.wording import size_text
from flo_core.maps.valuations import VALUATIONS
from flo_core.model.product import Section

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


class SectionPanel(Panel):
    def __init__(self, inspection: Inspection) -> None:
        view = SectionView(inspection)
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

        hint = "What if the log were turned? The arrow keys step by a degree."
        self.rotation = Number(0, (-360, 720), "°", hint=hint, decimals=1)
        hint = "What if the pattern were shifted {}? You can also drag a board."
        self.shift = [
            Number(0, (-500, 500), "mm", hint=hint.format(way), decimals=1)
            for way in ("to the right", "upwards")
        ]
        self.reset = tool(
            "undo",
            "Back to the pattern as it was found",
            lambda: inspection.adjust(None),
        )
        self._notice = Notice()
        self.add(self._notice).add(view, stretch=1)
        controls = row(
            label("Turn", "muted"),
            self.rotation,
            label("Shift", "muted"),
            *self.shift,
            self.reset,
            gap=5,
        )
        for index in (1, 3, 4):
            controls.setStretch(index, 1)
        self.add(controls)
        for number in (self.rotation, *self.shift):
            number.valueChanged.connect(self._adjust)
        for choice in (kind, section, layer):
            choice.currentIndexChanged.connect(self._choose_map)
        inspection.pattern_changed.connect(self._show_pattern)
        inspection.map_changed.connect(self._show_map)
        self._show_pattern()

    def _adjust(self) -> None:
        shift = (self.shift[0].value(), self.shift[1].value())
        adjustment = replace(
            self._inspection.adjustment, rotation=self.rotation.value(), shift=shift
        )
        self._inspection.adjust(adjustment)

    def _choose_map(self) -> None:
        section = self._sections.get(self.section.key)
        self._inspection.show_map(self.kind.key, section, self.layer.key)

    def _show_pattern(self) -> None:
        inspection = self._inspection
        adjustment = inspection.adjustment
        self.rotation.show_value(adjustment.rotation)
        self.rotation.setEnabled(
            inspection.opened is not None and not inspection.is_searching
        )
        for number, value in zip(self.shift, adjustment.shift, strict=True):
            number.show_value(value)
            number.setEnabled(bool(inspection.boards) and not inspection.is_searching)
        self.reset.setEnabled(
            inspection.sawn is not None and inspection.sawn.adjustment is not None
        )
        self._show_map()

    def _show_map(self) -> None:
        inspection = self._inspection
        kind = self.kind.key
        self._sections = {}
        for section in inspection.setup.sections:
            self._sections[str(section)] = (section, False)
            if section.role == "side":
                self._sections[f"{section}, upright"] = (section, True)
        shown = inspection.shown_section()[0]
        auto = f"Auto: {size_text(shown.thickness, shown.width)}"
        self.section.fill([(auto, ""), *((name, name) for name in self._sections)])
        self.section.setVisible(kind not in (R_MAPS, D_MAPS, "none"))
        self.layer.setVisible(kind in (R_MAPS, D_MAPS))
        if inspection.map is not None and inspection.map.layers:
            self.layer.fill((name, name) for name in inspection.map.layers)
        self._notice.say(inspection.map_fault, "warning")
