"""The maps that Inspect shows, and which of them lies over the log."""

from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from app.inspection.background.view_jobs import ViewJob
from app.jobs.runner import JobRunner
from app.tasks import maps
from app.tasks.logs import LoadedLog
from app.tasks.maps import MapImage, MapSize
from flo_core.maps.valuations import VALUATIONS, default_valuation
from flo_core.model.pattern import Board, Placement
from flo_core.model.setup import Setup

_SIZES_OF_A_BARE_LOG = 3


class MapSubject(NamedTuple):
    """What the maps are of. Each size of `boards` has one."""

    loaded: LoadedLog
    setup: Setup
    placement: Placement
    boards: tuple[Board, ...]
    searched_valuation: str | None
    weights: str


def size_of(board: Board) -> MapSize:
    return MapSize(board.section, board.is_upright)


class ShownMaps(QObject):
    changed = Signal()

    def __init__(self, runner: JobRunner) -> None:
        super().__init__()
        self._job = ViewJob(runner, "map", self._ask)
        self._subject: MapSubject | None = None
        self._kind = "auto"
        self._laid: MapSize | str | None = None
        self.images: tuple[MapImage, ...] = ()
        self.fault = ""

    @property
    def overlay(self) -> MapImage | None:
        """The one that lies over the log."""
        return next((each for each in self.images if each.subject == self._laid), None)

    def lay_over(self, subject: MapSize | str | None) -> None:
        """Lay a map over the log, or none. A size need not be in the pattern."""
        self._laid = subject
        self._ask()
        self.changed.emit()

    def follow(self, subject: MapSubject | None) -> None:
        self._subject = subject
        self._ask()

    def choose(self, kind: str) -> None:
        """`kind` is as in `MapRequest`, ``auto`` for the search's own, or ``none``."""
        self._kind = kind
        self._ask()
        self.changed.emit()

    def _sizes(self, subject: MapSubject) -> tuple[MapSize, ...]:
        """Main boards come first, and the largest of each role."""
        sizes = set(map(size_of, subject.boards))
        if not sizes:
            sizes = set(map(MapSize, subject.setup.sections[:_SIZES_OF_A_BARE_LOG]))
        if isinstance(self._laid, MapSize):
            sizes.add(self._laid)

        def order(size: MapSize) -> tuple[object, ...]:
            role, thickness, width = size.section
            return role, -thickness * width, size

        known = subject.setup.products_by_section
        return tuple(sorted((s for s in sizes if s.section in known), key=order))

    def _ask(self) -> None:
        subject = self._subject
        if subject is None or self._kind == "none":
            self._job.withdraw()
            self._show(())
            return
        setup = subject.setup
        kind = self._kind
        if kind == "auto":
            kind = subject.searched_valuation or default_valuation(setup)
        view = subject.loaded.log.shape.view(subject.placement)
        sizes = self._sizes(subject) if kind in VALUATIONS else ()
        if kind in VALUATIONS and not sizes:
            self._job.withdraw()
            self._show((), "The setup has none of this pattern's sizes.")
            return
        request = maps.MapRequest(kind, view, sizes, subject.weights)
        task = partial(maps.make_map_images, subject.loaded, setup, request)
        self._job.ask((setup, request), task, self._show, self._fail)

    def _show(self, images: tuple[MapImage, ...], fault: str = "") -> None:
        if images != self.images or fault != self.fault:
            self.images = images
            self.fault = fault
            self.changed.emit()

    def _fail(self, error: Exception) -> None:
        self._show((), f"These maps cannot be shown: {error}")
