"""The end view of a pattern, as a picture file."""

import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Patch, Rectangle
from matplotlib.ticker import FuncFormatter, MultipleLocator

from flo_core.model.log import Log
from flo_core.model.pattern import Board, Placement
from flo_core.model.result import Result
from flo_core.model.setup import Setup
from flo_core.reports import palette
from flo_core.reports.figure_files import write_figure
from flo_core.reports.log_text import curve_text, viewed_end
from flo_core.reports.summary import leading_figure, summary_text
from flo_core.support.errors import InputError
from flo_core.support.units import METRIC, Unit, Units
from flo_core.support.writing import PathLike

_FORMATS = ("png", "svg", "pdf")


def picture_format(path: PathLike) -> str:
    """The format that a file's name asks for."""
    name = Path(path).suffix.lower().lstrip(".")
    if name not in _FORMATS:
        raise InputError("a picture's name must end in .png, .svg or .pdf", str(path))
    return name


def draw_boards(
    axes: Axes,
    boards: Sequence[Board],
    colours: Mapping[str, str],
    units: Units = METRIC,
    largest_label: float = 9,
    is_brief: bool = False,
) -> None:
    """Draw and label boards, in mm. Labels scale to the limits that the axes have.

    A label that `is_brief` has only the size. A class's board is pale if many logs do
    not give it.
    """
    axes.apply_aspect()
    mm_shown = float(np.ptp(axes.get_xlim()))
    points_per_mm = axes.bbox.width * 72 / axes.figure.dpi / mm_shown
    for number, sawn in enumerate(boards, 1):
        board = sawn.kept
        if sawn.rip:  # What the rip takes off is hatched.
            axes.add_patch(
                Rectangle(
                    (sawn.x, sawn.z),
                    sawn.dx,
                    sawn.dz,
                    facecolor=("white", 0.6),
                    edgecolor="#222222",
                    linewidth=0.7,
                    hatch="////",
                    zorder=2.9,
                )
            )
        colour = colours.get(board.grade, palette.UNGRADED)
        if palette.is_seldom(board):
            colour = palette.paled(colour)
        outline = Rectangle(
            (board.x, board.z),
            board.dx,
            board.dz,
            facecolor=(colour, 1 if sawn.rip else 0.93),
            edgecolor="#222222",
            linewidth=0.7,
            zorder=3,
        )
        axes.add_patch(outline)
        along = max(board.dx, board.dz) * points_per_mm
        across = min(board.dx, board.dz) * points_per_mm
        named = board if board.thickness else board.section
        size = units.section(named.thickness, named.width)
        lines = [
            f"{number}: {size}",
            f"{board.grade}, ripped" if sawn.rip else board.grade,
        ]
        if is_brief:
            lines = [size.replace(" × ", "×")]
        elif across < 22:
            lines = [" ".join(lines)]
        fitting = min(along / (0.62 * max(map(len, lines))), 0.75 * across / len(lines))
        axes.text(
            board.x + board.dx / 2,
            board.z + board.dz / 2,
            "\n".join(lines),
            fontsize=min(largest_label, fitting),
            rotation=90 if board.dz > board.dx else 0,
            ha="center",
            va="center",
            parse_math=False,
            zorder=4,
        )


def _draw_knots(axes: Axes, log: Log, placement: Placement) -> None:
    knots = log.geometry.knots
    share = np.linspace(0, 1, 6)[None, :, None]
    spheres = knots.ends[:, :1] + (knots.ends[:, 1:] - knots.ends[:, :1]) * share
    for dead, colour in ((False, palette.SOUND_KNOT), (True, palette.DEAD_KNOT)):
        x, y, z, radius = spheres[knots.dead == dead].reshape(-1, 4).T
        u, v = placement.to_pattern(x, y, z)
        v = v - log.bow_rise(placement.bow, y)  # As the main boards see them.
        circles = EllipseCollection(
            2 * radius,
            2 * radius,
            0,
            units="xy",
            offsets=np.column_stack([u, v]),
            offset_transform=axes.transData,
            facecolors=[(colour, 0.05)],
            rasterized=True,
        )
        axes.add_collection(circles, autolim=False)


def _draw_log(axes: Axes, log: Log, placement: Placement) -> list[Line2D | Patch]:
    """Draw both ends of a log and its knots, and give their legend entries."""
    geometry = log.geometry
    large, small = log.end_slices
    entries: list[Line2D | Patch] = []
    for end, name, style in ((large, "Large", "--"), (small, "Small", "-")):
        x, z = geometry.bark[:, end]
        u, v = placement.to_pattern(x, geometry.y[end], z)
        axes.fill(u, v, color=palette.WOOD, alpha=0.55, linewidth=0)
        closed = (np.append(u, u[0]), np.append(v, v[0]))
        entries += axes.plot(*closed, style, color=palette.BARK, label=f"{name} end")
    if placement.bow:
        middle = len(geometry.y) // 2
        x, z = geometry.bark[:, middle]
        u, v = placement.to_pattern(x, geometry.y[middle], z)
        v = v - log.bow_rise(placement.bow, geometry.y[middle])
        closed = (np.append(u, u[0]), np.append(v, v[0]))
        label = "Middle of curve"
        entries += axes.plot(*closed, ":", color=palette.BARK, label=label)
    if log.knots:
        _draw_knots(axes, log, placement)
        entries.append(Patch(color=palette.SOUND_KNOT, label="Sound knot"))
        entries.append(Patch(color=palette.DEAD_KNOT, label="Dead knot"))
    return entries


def draw_wood(axes: Axes, result: Result, log: Log | None) -> list[Line2D | Patch]:
    """Draw a pattern's log or an ideal pattern's circle, and give legend entries."""
    if log is not None and result.placement is not None:
        return _draw_log(axes, log, result.placement)
    if diameter := result.run.get("diameter"):
        axes.add_patch(Circle((0, 0), diameter / 2, fc=palette.WOOD, ec=palette.BARK))
    return []


def drawn_reach(axes: Axes, boards: Sequence[Board]) -> float:
    """How far from (0, 0), in mm, the boards and all that is drawn reach."""
    corners = [(b.x + k * b.dx, b.z + k * b.dz) for b in boards for k in (0, 1)]
    axes.update_datalim([(-10, -10), *corners])  # An empty picture needs a size too.
    return float(abs(axes.dataLim.get_points()).max())


def _mark_axes(axes: Axes, unit: Unit) -> None:
    """The drawing is in mm, whatever unit its axes are read in."""
    axes.set(xlabel=unit.name, ylabel=unit.name)
    if unit.factor != 1:
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MultipleLocator(unit.stored(2)))
            axis.set_major_formatter(FuncFormatter(lambda at, _: unit.figure(at)))


def _title(result: Result, log: Log | None, units: Units) -> str:
    if log is not None and result.placement is not None:
        rotation = result.placement.rotation
        return (
            f"{log.id}, turned {rotation:.4g}° clockwise, seen from {viewed_end(log)}"
        )
    if diameter := result.run.get("diameter"):
        return f"Ideal pattern for {units.size.text(diameter)}"
    return str(result.run.get("log", "Pattern"))


def end_view(result: Result, setup: Setup, log: Log | None = None) -> Figure:
    """A pattern in its log or, for an ideal pattern, in its circle."""
    figure = Figure(figsize=(7.5, 8.6))
    axes = figure.add_axes((0.1, 0.14, 0.86, 0.75), aspect="equal")
    units = setup.display
    _mark_axes(axes, units.size)
    entries = draw_wood(axes, result, log)
    reach = 1.04 * drawn_reach(axes, result.boards)
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach))
    lines = [_title(result, log, units)]
    if result.placement is None:
        lines.append(summary_text(result, setup))
    else:
        leading = leading_figure(result)
        lines.append(f"{leading.name}: {leading.text(units)}")
        lines.append(curve_text(result.placement, log, units))
    wrapped = (part for line in lines for part in textwrap.wrap(line, 95))
    axes.set_title("\n".join(wrapped), fontsize=9.5)

    colours = palette.grade_colours(setup, result.boards)
    used = {b.grade for b in result.boards}
    draw_boards(axes, result.boards, colours, units)
    grades = [
        Patch(color=c, label=f"Grade {g}") for g, c in colours.items() if g in used
    ]
    if entries or grades:
        figure.legend(
            handles=entries + grades,
            loc="lower center",
            ncols=4,
            frameon=False,
            fontsize=9,
        )
    return figure


def write_picture(
    result: Result, setup: Setup, path: PathLike, log: Log | None = None
) -> None:
    """Write the end view atomically, as PNG, SVG or PDF by the file's name."""
    picture_format(path)
    write_figure(end_view(result, setup, log), path)
