"""The 3D view with the log's figures and the view's controls."""

from functools import partial

from app.inspection.inspection import Inspection
from app.inspection.scene_view import SceneView
from app.jobs.runner import JobRunner
from app.tasks import scene
from app.widgets.controls import ElidedLabel, label, row, tip, tool, with_menu
from app.widgets.panels import Panel

_VIEWS = {
    "Whole log": scene.Camera(),
    "From the end": scene.Camera(0, 0),
    "From the side": scene.Camera(-90, 0),
    "From above": scene.Camera(-90, 89),
}


class ScenePanel(Panel):
    def __init__(self, inspection: Inspection, runner: JobRunner) -> None:
        view = SceneView(inspection, runner)
        title = ElidedLabel("No log", "title")
        layers = tool("layers", "Choose what is shown")
        layers.setMenu(view.menu)
        hint = "Views. Drag to turn, right-drag to pan, scroll to zoom, click a board."
        views = ((name, partial(view.look, camera)) for name, camera in _VIEWS.items())
        super().__init__(title, layers, with_menu(tool("fit", hint), views))
        self.view = view
        self._title = title
        self._inspection = inspection
        self._facts = ElidedLabel("", "muted")
        self.add(self._facts).add(view, stretch=1)
        explode = (label("Explode", "muted"), view.explode)
        self.add(row(*explode, label("Slice", "muted"), view.slice))
        inspection.pattern_changed.connect(self._show_log)

    def _show_log(self) -> None:
        if (opened := self._inspection.opened) is None:
            self._title.setText("No log")
            self._facts.setText("")
            return
        log = opened.loaded.log
        shape = log.shape
        self._title.setText(log.id)
        origin = filter(None, (log.id, log.species, log.source))
        self._title.setToolTip(tip("\n".join(origin)))
        units = self._inspection.units
        large_end = units.diameter.text(shape.large_end_diameter)
        facts = (
            f"Ø {units.diameter.figure(shape.small_end_diameter)}–{large_end}",
            units.log_length.text(log.length / 1000, 2),
            units.solid_volume.text(shape.volume, 3),
            "no knot data" if log.knots is None else f"{len(log.knots)} knots",
        )
        self._facts.setText(" · ".join(facts))
