"""The 3D view with the log's figures and the view's controls."""

from functools import partial

from app.inspection.exporting import export_refusal
from app.inspection.inspection import Inspection
from app.inspection.scene.captions import Shot
from app.inspection.scene.view import SceneView
from app.jobs.runner import Job, Lane
from app.tasks import exports
from app.tasks.scene import jobs
from app.tasks.scene.request import Camera, Picture
from app.widgets.controls import ElidedLabel, add_entry, label, row, tip, tool
from app.widgets.drawing import sized
from app.widgets.panels import Panel
from app.workspace import Bench
from flo_core.model.log import Log
from flo_core.support.wording import counted
from flo_core.synthetic.scanner import knot_origin

_VIEWS = {
    "Whole log": Camera(),
    "From the end": Camera(0, 0),
    "From the side": Camera(-90, 0),
    "From above": Camera(-90, 89),
}
_EXPORT_SIZE = (800, 500)  # pixels of the layout
_EXPORT_PIXEL_RATIO = 2.5


def knots_text(log: Log) -> str:
    origin = knot_origin(log)
    if origin == "none":
        return "no knot data"
    return counted(len(log.knots or ()), f"{origin} knot")


class ScenePanel(Panel):
    def __init__(self, bench: Bench, inspection: Inspection) -> None:
        view = SceneView(inspection, bench.runner)
        title = ElidedLabel("No log", "title")
        hint = "Choose what is shown. Drag to turn, right-drag to pan, scroll to zoom."
        layers = tool("layers", hint)
        layers.setMenu(view.options.menu)
        super().__init__(title, layers)
        menu = view.options.menu
        menu.addSeparator()
        for name, camera in _VIEWS.items():
            add_entry(menu, name, partial(view.look, camera))
        menu.addSeparator()
        add_entry(menu, "Export as a picture…", self.export)
        self._bench = bench
        self.view = view
        self._title = title
        self._inspection = inspection
        self._facts = ElidedLabel("", "muted")
        self._facts.setFont(sized(self.font(), 0.88))
        self.add(self._facts).add(view, stretch=1)
        self.foot = row(label("Explode", "muted"), view.options.explode)
        self.foot.setStretch(1, 1)
        self.add(self.foot).body.setSpacing(2)
        inspection.pattern_changed.connect(self._show_log)

    def export(self) -> None:
        """Draw the view again, larger, and ask where to write it."""
        view = self.view
        bench = self._bench
        scene = view.options.scene(view.camera, _EXPORT_SIZE, _EXPORT_PIXEL_RATIO)
        if scene is None or view.fault:
            bench.say(view.fault or "There is no log to draw. Open one.", "warning")
            return
        if scene.boards and (refusal := export_refusal(self._inspection)):
            bench.say(refusal, "warning")
            return
        units = self._inspection.units

        def write(picture: Picture) -> None:
            pixels = Shot(scene, picture).captioned(view.font(), units)
            task = partial(exports.write_pixels, pixels)
            name = f"{scene.loaded.log.id} 3D view"
            bench.export("Export the 3D view", name, {"PNG": [".png"]}, task)

        task = partial(jobs.render, scene)
        bench.runner.start(
            Job("picture", task, Lane.SCENE, "Drawing the picture", on_done=write)
        )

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
            knots_text(log),
        )
        self._facts.setText(" · ".join(facts))
