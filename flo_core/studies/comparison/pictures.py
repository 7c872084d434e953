"""A study's plot, and a log's patterns side by side."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Polygon

from flo_core.reports import palette
from flo_core.reports.figure_files import write_figure
from flo_core.reports.outlines import Outline, outlines_reach
from flo_core.reports.picture import draw_boards, picture_format
from flo_core.studies.comparison.data import Comparison
from flo_core.support.errors import InputError
from flo_core.support.wording import counted
from flo_core.support.writing import PathLike

_LINE = "#3B7EA1"
_MOST_COLUMNS = 4
_PANEL_INCHES = 4.6


def study_figure(comparison: Comparison) -> Figure:
    """The gain over the baseline against the setting, in its confidence band."""
    sides = comparison.by_level
    baseline = comparison.sides[0]
    units = comparison.units
    shown = comparison.level_unit.number
    levels = np.array([shown(side.level or 0) for side in sides])
    gains = np.array([side.gain for side in sides])
    figure = Figure(figsize=(7.5, 4.6), layout="constrained")
    axes = figure.subplots()
    axes.axhline(0, color="#888888", linewidth=0.8)
    if len(comparison.logs) > 1:
        margins = np.array([side.margin for side in sides])
        band = (gains - margins, gains + margins)
        axes.fill_between(levels, *band, color=(_LINE, 0.2), lw=0, label="95% interval")
    axes.plot(levels, gains, "o-", color=_LINE, label="Mean gain")
    axes.plot(shown(baseline.level or 0), 0, "s", color="#222222", label="Baseline")
    axes.set_xlabel(comparison.level_heading)
    axes.set_ylabel(units.money_heading(f"Gain in {comparison.value_name} per log"))
    logs = counted(len(comparison.logs), "log")
    earned = units.money(baseline.mean)
    now = comparison.side_name(baseline)
    axes.set_title(f"Over {logs}; at {now}, a log earns {earned}")
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    axes.legend(frameon=False)
    return figure


def _draw_ends(axes: Axes, ends: tuple[Outline, ...]) -> None:
    for outline, style in zip(ends, ("--", "-"), strict=False):
        wood = (palette.WOOD, 0.55)
        axes.add_patch(Polygon(outline, fc=wood, ec=palette.BARK, linestyle=style))


def patterns_figure(comparison: Comparison, log_index: int) -> Figure:
    """A log's pattern on each side, to one scale. The large end is dashed."""
    log = comparison.logs[log_index]
    if not log.results:
        raise InputError("this comparison has kept no patterns; compare again")
    columns = min(len(comparison.sides), _MOST_COLUMNS)
    rows = math.ceil(len(comparison.sides) / columns)
    figure = Figure(figsize=(columns * _PANEL_INCHES, rows * _PANEL_INCHES + 1))
    figure.subplots_adjust(0.02, 0.02, 0.98, 1 - 1 / figure.get_figheight(), 0.04, 0.15)
    units = comparison.units
    figure.suptitle(
        f"{log.id}, {units.diameter.text(log.diameter)}. The large end is dashed."
    )
    reach = 1.04 * max(map(outlines_reach, log.ends))
    for number, side in enumerate(comparison.by_level, 1):
        index = comparison.sides.index(side)
        result = log.results[index]
        axes = figure.add_subplot(rows, columns, number, aspect="equal")
        axes.set(xlim=(-reach, reach), ylim=(-reach, reach))
        axes.set_axis_off()
        caption = f"{comparison.value_name} {units.money(side.values[log_index])}"
        if result.placement is not None and result.boards:
            caption += f", turned {result.placement.rotation:.4g}°"
        axes.set_title(f"{comparison.side_name(side)}\n{caption}", fontsize=10)
        _draw_ends(axes, log.ends[index])
        draw_boards(axes, result.boards, comparison.grade_colours(log), units)
    return figure


def _log_index(comparison: Comparison, name: str | None) -> int:
    if name is None:
        values = np.array([side.values for side in comparison.sides])
        return int(np.ptp(values, axis=0).argmax())
    names = [log.id for log in comparison.logs]
    if name not in names:
        raise InputError(f"no compared log is named '{name}'")
    return names.index(name)


def write_picture(comparison: Comparison, path: PathLike, log: str | None) -> None:
    """Write atomically, as PNG, SVG or PDF by the file's name."""
    picture_format(path)
    if comparison.setting and log is None:
        write_figure(study_figure(comparison), path)
    else:
        write_figure(patterns_figure(comparison, _log_index(comparison, log)), path)
