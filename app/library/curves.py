"""A library's value and recovery against diameter."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from PySide6.QtGui import QPen

from app.widgets.drawing import pen
from app.widgets.plots import Plot
from app.widgets.theme import colours
from flo_core.model.library import FixedPattern, Library, LibraryEntry
from flo_core.model.library.output import per_length

_IDEAL_COLOUR = "#E69F00"


class _Curve(NamedTuple):
    """A figure for each entry, or None where it has none."""

    name: str
    stroke: QPen
    figures: Sequence[float | None]


def _promise(
    library: Library, entry: LibraryEntry, pattern: FixedPattern | None
) -> float | None:
    return None if pattern is None else library.promise(entry, pattern)


def _earned(pattern: FixedPattern | None) -> float | None:
    return pattern.simulated.earned if pattern and pattern.simulated else None


def _recovery(pattern: FixedPattern | None) -> float | None:
    return pattern.simulated.recovery if pattern and pattern.simulated else None


def _draw(plot: Plot, library: Library, curves: Sequence[_Curve], scale: float) -> None:
    size = library.setup.display.size
    plot.x_title = size.heading("diameter")
    keys = []
    for name, stroke, figures in curves:
        points = [
            (size.number(entry.diameter), scale * figure)
            for entry, figure in zip(library.entries, figures, strict=True)
            if figure is not None
        ]
        if points:
            diameters, heights = np.array(points).T
            plot.line(diameters, heights, stroke, dots=4)
            keys.append((name, stroke))
    plot.keys = keys
    plot.box.autoRange(padding=0.06)


def draw_value(plot: Plot, library: Library) -> None:
    """What patterns earn in logs is drawn solid, and what they promise dashed."""
    units, entries = library.setup.display, library.entries
    own, ideal = colours().accent, _IDEAL_COLOUR
    name = f"{units.currency or 'Value'} per {units.log_length.name}"
    earned = [_earned(entry.pattern) for entry in entries]
    if library.is_from_logs:
        promised = [_promise(library, entry, entry.ideal) for entry in entries]
        curves = [
            _Curve(name, pen(own, 1.8), earned),
            _Curve("ideal", pen(ideal, 1.5), [_earned(e.ideal) for e in entries]),
            _Curve("its promise", pen(ideal, 1.2, dashed=True), promised),
        ]
    else:
        promised = [_promise(library, entry, entry.pattern) for entry in entries]
        curves = [
            _Curve(f"{name}, ideal", pen(ideal, 1.5, dashed=True), promised),
            _Curve("real", pen(own, 1.8), earned),
        ]
    _draw(plot, library, curves, per_length(units, 1))


def draw_recovery(plot: Plot, library: Library) -> None:
    entries = library.entries
    own, ideal = colours().accent, _IDEAL_COLOUR
    real = [_recovery(entry.pattern) for entry in entries]
    if library.is_from_logs:
        curves = [
            _Curve("Recovery in %", pen(own, 1.8), real),
            _Curve("ideal", pen(ideal, 1.5), [_recovery(e.ideal) for e in entries]),
        ]
    else:
        in_circle = [entry.recovery for entry in entries]
        curves = [
            _Curve("Recovery in %, ideal", pen(ideal, 1.5, dashed=True), in_circle),
            _Curve("real", pen(own, 1.8), real),
        ]
    _draw(plot, library, curves, 100)
