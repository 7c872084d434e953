"""The map that Inspect shows: which one the user has chosen, and its cells."""

from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from app.inspection.view_jobs import ViewJob
from app.jobs.runner import JobRunner
from app.tasks import maps
from app.tasks.logs import LoadedLog
from flo_core.maps.valuations import default_valuation
from flo_core.model.pattern import Board, Placement
from flo_core.model.product import Section
from flo_core.model.setup import Setup


class MapSubject(NamedTuple):
    """What a map is of. The best of `boards` gives the size, unless one is chosen."""

    loaded: LoadedLog
    setup: Setup
    placement: Placement
    boards: tuple[Board, ...]
    searched_valuation: str | None
    weights: str


class ShownMap(QObject):
    changed = Signal()

    def __init__(self, runner: JobRunner) -> None:
        super().__init__()
        self._job = ViewJob(runner, "map", self._ask)
        self._subject: MapSubject | None = None
        self._kind = "auto"
        self._layer = ""
        self._section: tuple[Section, bool] | None = None
        self.image: maps.MapImage | None = None
        self.fault = ""

    def follow(self, subject: MapSubject | None) -> None:
        self._subject = subject
        self._ask()

    def choose(
        self, kind: str, section: tuple[Section, bool] | None, layer: str
    ) -> None:
        """`kind` is as in `MapRequest`, ``auto`` for the search's own, or ``none``."""
        self._kind = kind
        self._section = section
        self._layer = layer
        self._ask()
        self.changed.emit()

    def section(self, setup: Setup) -> tuple[Section, bool]:
        """The size that is mapped, and whether it stands upright."""
        known = setup.products_by_section
        if self._section is not None and self._section[0] in known:
            return self._section
        boards = self._subject.boards if self._subject else ()
        sold = [board for board in boards if board.section in known]
        if not sold:
            return next(iter(known)), False
        board = max(sold, key=lambda board: board.value)
        return board.section, board.is_upright

    def _ask(self) -> None:
        subject = self._subject
        if subject is None or self._kind == "none":
            self._job.withdraw()
            self._show(None)
            return
        setup = subject.setup
        kind = self._kind
        if kind == "auto":
            kind = subject.searched_valuation or default_valuation(setup)
        view = subject.loaded.log.shape.view(subject.placement)
        request = maps.MapRequest(
            kind, view, *self.section(setup), self._layer, subject.weights
        )
        task = partial(maps.make_map, subject.loaded, setup, request)
        self._job.ask((setup, request), task, self._show, self._fail)

    def _show(self, image: maps.MapImage | None, fault: str = "") -> None:
        if image is not self.image or fault != self.fault:
            self.image = image
            self.fault = fault
            self.changed.emit()

    def _fail(self, error: Exception) -> None:
        self._show(None, f"This map cannot be shown: {error}")
