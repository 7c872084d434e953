"""The plots of a comparison. Each shows the baseline, A, against one other side, B."""

from collections.abc import Mapping

import numpy as np
import pyqtgraph as pg

from app.widgets.controls import widest_text
from app.widgets.drawing import pen
from app.widgets.plots import Plot
from app.widgets.theme import colours, tinted
from flo_core.studies.comparison.data import Comparison, Side
from flo_core.studies.comparison.export import mix_rows
from flo_core.support.units import Units

SIDE_COLOURS = ("#9AA5B2", "#3D8FD8")
_MOST_BARS = 12
_CLICK_PIXELS = 12


def log_points(comparison: Comparison, side: Side) -> np.ndarray:
    """Shape (2, logs): diameter and gain."""
    diameters = [
        comparison.units.diameter.number(log.diameter) for log in comparison.logs
    ]
    return np.array([diameters, np.subtract(side.values, comparison.sides[0].values)])


def clicked_point(plot: Plot, points: np.ndarray, x: float, y: float) -> int | None:
    """The index of the point under a click, if there is one."""
    pixel = np.array(plot.box.viewPixelSize())[:, None]
    distances = np.hypot(*((points - [[x], [y]]) / pixel))
    return int(distances.argmin()) if distances.min() < _CLICK_PIXELS else None


def _ring(plot: Plot, x: float, y: float) -> None:
    """Mark the point that is chosen."""
    stroke = pen(colours().text, 1.5)
    plot.plotItem.addItem(pg.ScatterPlotItem([x], [y], size=15, pen=stroke, brush=None))


def draw_gains(plot: Plot, comparison: Comparison, side: Side, chosen: int) -> None:
    """What `side` gains on each log, with the mean in its interval."""
    diameters, gains = log_points(comparison, side)
    accent = colours().accent
    margin = side.margin or 0
    band = (side.gain - margin, side.gain + margin)
    plot.plotItem.addItem(
        pg.LinearRegionItem(
            band, "horizontal", tinted(accent, 0.14), pg.mkPen(None), movable=False
        )
    )
    mean = pen(accent, 1.5, dashed=True)
    plot.rule(0, pen(colours().muted))
    plot.rule(side.gain, mean)
    plot.plotItem.addItem(
        pg.ScatterPlotItem(
            diameters, gains, size=8, pen=None, brush=tinted(accent, 0.9)
        )
    )
    _ring(plot, diameters[chosen], gains[chosen])
    unit = comparison.units.diameter
    plot.x_title = f"{unit.heading('small-end diameter')}; a click shows the patterns"
    plot.keys = [("B − A, for each log", accent), ("Mean, in its 95% interval", mean)]
    heights = [0, *gains, *band]
    plot.box.setRange(
        xRange=(diameters.min() - unit.number(10), diameters.max() + unit.number(10)),
        yRange=(min(heights), max(heights)),
        padding=0.08,
    )


def draw_study(plot: Plot, comparison: Comparison, chosen: Side) -> None:
    """The mean gain against the setting, in its confidence band."""
    sides = comparison.by_level
    shown = comparison.level_unit.number
    levels = np.array([shown(side.level or 0) for side in sides])
    gains = np.array([side.gain for side in sides])
    margins = np.array([side.margin or 0 for side in sides])
    accent = colours().accent
    low, high = gains - margins, gains + margins
    edges = [pg.PlotCurveItem(levels, edge) for edge in (low, high)]
    band = tinted(accent, 0.2)
    plot.plotItem.addItem(pg.FillBetweenItem(*edges, brush=band))
    baseline = pen(colours().muted, 1, dashed=True)
    plot.rule(0, pen(colours().muted))
    plot.rule(shown(comparison.sides[0].level or 0), baseline, upright=True)
    plot.line(levels, gains, pen(accent, 2), dots=8)
    _ring(plot, shown(chosen.level or 0), chosen.gain)
    plot.x_title = f"{comparison.level_heading}; click a point to make it B"
    plot.keys = [("Mean gain per log", pen(accent, 2)), ("A, the baseline", baseline)]
    if len(comparison.logs) > 1:
        plot.keys = [*plot.keys, ("95% interval", band.name(band.NameFormat.HexArgb))]
    plot.box.setRange(
        xRange=(levels.min(), levels.max()),
        yRange=(low.min(), high.max()),
        padding=0.08,
    )


def draw_mix(
    plot: Plot, a: Mapping[str, float], b: Mapping[str, float], units: Units
) -> None:
    """The volume of each grade or size, the largest first."""
    rows = mix_rows([a, b], units)
    plot.x_title = f"{units.board_volume.name} over all logs, as planned"
    if not rows:
        plot.message = "Neither side makes any board."
        return
    if len(rows) > _MOST_BARS:
        others = np.sum([volumes for _, volumes in rows[_MOST_BARS - 1 :]], axis=0)
        rows = [*rows[: _MOST_BARS - 1], ("Others", others.tolist())]
    names = [name for name, _ in rows]
    volumes = np.array([own for _, own in rows]).T
    for widths, colour, offset in zip(
        volumes, SIDE_COLOURS, (-0.38, 0.02), strict=True
    ):
        plot.bars(
            colour, x0=0, width=widths, y0=np.arange(len(rows)) + offset, height=0.36
        )
    plot.name_rows(list(enumerate(names)), min(140, widest_text(plot, names) + 8))
    plot.keys = list(zip("AB", SIDE_COLOURS, strict=True))
    plot.box.invertY(True)
    plot.box.setRange(
        xRange=(0, 1.05 * volumes.max()), yRange=(-0.6, len(rows) - 0.4), padding=0
    )
