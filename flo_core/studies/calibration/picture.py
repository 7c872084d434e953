"""A calibration as a picture: the tally's bars, with our figures on them."""

import textwrap
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from flo_core.reports.figure_files import write_figure
from flo_core.reports.picture import picture_format
from flo_core.studies.calibration.data import UNTRIED, Calibration, TallyLine
from flo_core.studies.calibration.report import (
    AFTER_COLOUR,
    BEFORE_COLOUR,
    findings,
    headline,
    line_name,
    setting_cells,
)
from flo_core.support.units import Units
from flo_core.support.wording import counted
from flo_core.support.writing import PathLike

_TALLY = "#CFCFCF"
_WIDTH, _ROW, _TEXT_LINE = 8.3, 0.27, 0.17  # inches
_LETTERS = 118


def _draw(axes: Axes, lines: Sequence[TallyLine], units: Units) -> None:
    number = units.board_volume.number
    axes.barh(range(len(lines)), [number(own.tally) for own in lines], color=_TALLY)
    for row, line in enumerate(lines):
        for ours, colour, shift in (
            (line.before, BEFORE_COLOUR, -0.17),
            (line.after, AFTER_COLOUR, 0.17),
        ):
            axes.errorbar(
                number(ours.figure),
                row + shift,
                xerr=2 * number(ours.chance),
                color=colour,
                marker="X" if ours.is_beyond_chance else "o",
                markersize=7 if ours.is_beyond_chance else 4,
                linewidth=1,
            )
    axes.set_yticks(range(len(lines)), [line_name(own, units) for own in lines])
    axes.set_xlim(left=0)
    axes.set_ylim(len(lines) - 0.5, -0.5)
    axes.set_xlabel(units.board_volume.name, fontsize=8)
    axes.tick_params(labelsize=8)
    axes.spines[["top", "right"]].set_visible(False)


def calibration_figure(calibration: Calibration) -> Figure:
    """The totals and the fitted settings in words, then each size and each grade."""
    units = calibration.setup.display
    fitted = [
        "{}: {} becomes {} ({} suits the tally).".format(*setting_cells(own, units))
        for own in calibration.settings
    ]
    texts = (*headline(calibration), *fitted, *findings(calibration), UNTRIED)
    words = [part for text in texts for part in textwrap.wrap(text, _LETTERS)]
    sizes, grades = (
        [line for line in calibration.lines if line.kind == kind]
        for kind in ("size", "grade")
    )
    heights = [_TEXT_LINE * len(words), *(_ROW * len(own) for own in (sizes, grades))]
    figure = Figure(figsize=(_WIDTH, sum(heights) + 2.4), layout="constrained")
    head, by_size, by_grade = figure.subfigures(
        3, squeeze=False, height_ratios=[height + 0.8 for height in heights]
    ).flat
    title = f"Our figures beside the tally of {counted(calibration.logs, 'log')}"
    head.suptitle(title, x=0.02, ha="left", fontweight="bold")
    top = 1 - 0.45 / (heights[0] + 0.8)
    head.text(0.02, top, "\n".join(words), va="top", fontsize=8, linespacing=1.4)
    keys = [
        Patch(color=_TALLY, label="The tally"),
        Line2D(
            [],
            [],
            color=BEFORE_COLOUR,
            marker="o",
            label="The setup, ± chance",
        ),
        Line2D([], [], color=AFTER_COLOUR, marker="o", label="The fitted setup"),
        Line2D([], [], color="black", marker="X", linestyle="", label="Beyond chance"),
    ]
    head.legend(handles=keys, loc="lower center", ncols=4, fontsize=8, frameon=False)
    for part, lines, name in ((by_size, sizes, "size"), (by_grade, grades, "grade")):
        axes = part.add_subplot()
        axes.set_title(f"By {name}", loc="left", fontsize=10)
        _draw(axes, lines, units)
    return figure


def write_calibration_picture(calibration: Calibration, path: PathLike) -> None:
    """Write the comparison atomically, as PNG, SVG or PDF by the file's name."""
    picture_format(path)
    write_figure(calibration_figure(calibration), path)
