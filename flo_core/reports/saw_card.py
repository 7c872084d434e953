"""The saw card: one page with all that the line needs to saw a pattern."""

import math
from collections.abc import Sequence
from datetime import date
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Rectangle

from flo_core.grading.layout_rules import Extent, extent
from flo_core.model.plan import Plan
from flo_core.reports import card_text, palette
from flo_core.reports.cards import Card
from flo_core.reports.figure_files import write_figure, write_pages
from flo_core.reports.log_text import clockwise_turn, viewed_end
from flo_core.reports.picture import draw_boards, draw_wood, drawn_reach
from flo_core.reports.plan_summary import summary_pages
from flo_core.reports.saw_passes import SawPass, boards_by_cut, saw_passes
from flo_core.support.units import Units
from flo_core.support.writing import PathLike

# On the page, in mm from its top left corner. It is A4, and grows only if it must.
_WIDTH = 210
_HEIGHT = 297
_MARGIN = 12
_VIEW_SIDE = (95, 160)  # the least and the most
_LINE = 3.1  # the height of a table's row
_POINTS = 6.5  # the size of its text
_DIAL = (187, 28, 6)  # its centre and radius
_INK = "#222222"
_BLADE = "#B2182B"


class _Column(NamedTuple):
    heading: str
    x: float
    align: str = "left"


def _text(axes: Axes, x: float, y: float, text: str, **style: Any) -> None:
    style = {"fontsize": _POINTS, "va": "center", "color": _INK, **style}
    axes.text(x, y, text, parse_math=False, **style)


def _draw_table(
    page: Axes,
    title: str,
    span: Extent,
    top: float,
    columns: Sequence[_Column],
    rows: Sequence[Sequence[str]],
) -> None:
    _text(page, span.lo, top, title, fontsize=9, weight="bold")
    for index, row in enumerate([[column.heading for column in columns], *rows]):
        y = top + (index + 1.6) * _LINE
        if index % 2 == 0:
            band = Rectangle((span.lo, y - _LINE / 2), span.size, _LINE, linewidth=0)
            page.add_patch(band).set_facecolor("#F2F2F2" if index else "#DDDDDD")
        for column, cell in zip(columns, row, strict=True):
            _text(page, span.lo + column.x, y, cell, ha=column.align)


def _draw_dimensions(
    axes: Axes, slabs: Sequence[Extent], at: float, axis: str, units: Units
) -> None:
    """A chain of sizes along `axis`, on a line `at` mm along the other."""
    line: dict[str, Any] = {
        "color": _INK,
        "linewidth": 0.5,
        "markersize": 4,
        "markeredgewidth": 0.5,
    }
    label: dict[str, Any] = {
        "fontsize": 6,
        "textcoords": "offset points",
        "color": _INK,
    }
    for slab in slabs:
        size = units.size.figure(slab.size)
        ends = ([slab.lo, slab.hi], [at, at])
        middle = (slab.lo + slab.hi) / 2
        if axis == "x":
            axes.plot(*ends, marker="|", **line)
            axes.annotate(
                size, (middle, at), (0, -4), ha="center", va="top", rotation=90, **label
            )
        else:
            axes.plot(*ends[::-1], marker="_", **line)
            axes.annotate(size, (at, middle), (-4, 0), ha="right", va="center", **label)


def _draw_blade(axes: Axes, number: int, at: float, axis: str, reach: float) -> None:
    """A dashed line across the view, `at` mm along `axis`, with its pass's number."""
    xs, zs = [at, at], [-reach, reach]
    x, z = at, 1.04 * reach
    if axis == "z":
        xs, zs = zs, xs
        x, z = z, x
    axes.plot(xs, zs, color=_BLADE, linewidth=0.35, linestyle=(0, (6, 3)), zorder=2)
    _text(axes, x, z, str(number), color=_BLADE, ha="center")


def _draw_turn(page: Axes, rotation: float, end: str) -> None:
    """A dial in the page's corner: which way the top of the scanned log goes."""
    x, y, radius = _DIAL
    page.add_patch(Circle((x, y), radius, fc=palette.WOOD, ec=palette.BARK, lw=0.6))
    page.plot([x, x], [y - radius + 1.5, y - radius - 2.5], color=_INK, linewidth=0.6)
    turn = clockwise_turn(rotation)
    _text(page, x, y, f"{abs(turn):g}°", ha="center", fontsize=8, weight="bold")
    _text(page, x, y - radius - 4, "Top in the scanner", ha="center", fontsize=5.5)
    _text(page, x, y + radius + 4, f"From {end}", ha="center", fontsize=5.5)
    if turn:
        angles = np.radians(np.linspace(0, turn, 60))
        xs = x + (radius + 1.5) * np.sin(angles)
        ys = y - (radius + 1.5) * np.cos(angles)  # The page's y runs down.
        page.plot(xs, ys, color=_BLADE, linewidth=1.2)
        arrowhead = (3, 0, -turn - math.copysign(90, turn))
        page.plot(xs[-1], ys[-1], marker=arrowhead, color=_BLADE, markersize=7)


def _draw_view(axes: Axes, card: Card, passes: Sequence[SawPass]) -> None:
    """The end view, with both breakdowns' blades and the sizes between them."""
    boards = card.result.boards
    if entries := draw_wood(axes, card.result, card.log):
        axes.legend(
            handles=entries,
            fontsize=6,
            frameon=False,
            loc="upper left",
            bbox_to_anchor=(0.94, 1),
        )
    reach = 1.03 * drawn_reach(axes, boards)
    axes.set(xlim=(-1.2 * reach, 1.1 * reach), ylim=(-1.2 * reach, 1.1 * reach))
    colours = palette.grade_colours(card.setup, boards)
    draw_boards(axes, boards, colours, card.setup.display)
    axes.plot(0, 0, "+", color=_BLADE, markersize=6, markeredgewidth=0.6, zorder=5)
    if not passes:
        return
    mains = boards_by_cut(boards, "main")
    block = [board for cut in mains for board in cut]
    for number, axis, sides in (
        (1, "x", ("left", "right")),
        (2, "z", ("bottom", "top")),
    ):
        cuts = [cut for side in sides for cut in boards_by_cut(boards, side)]
        cuts += mains if axis == "x" else [block]
        slabs = [extent(cut, axis) for cut in cuts]
        _draw_dimensions(axes, slabs, -1.06 * reach, axis, card.setup.display)
        for at, _ in passes[number - 1].blades:
            _draw_blade(axes, number, at, axis, reach)
    _text(axes, reach, -1.06 * reach, "x →", ha="center")
    _text(axes, -1.06 * reach, reach, "z ↑", ha="center")


def card_figure(card: Card) -> Figure:
    """A card as a figure: end view, order of cuts, blade positions and board list."""
    boards = card.result.boards
    units = card.setup.display
    title = card_text.card_title(card)
    lines = card_text.card_lines(card)
    passes = saw_passes(boards, card.setup.line)
    pass_rows = card_text.pass_rows(passes, boards, units)
    board_rows = card_text.board_rows(boards, units)
    view_top = _MARGIN + 6 + 3.8 * max(len(lines), 6)  # It clears the dial.
    tables = (max(len(pass_rows), len(board_rows)) + 3) * _LINE
    free = _HEIGHT - _MARGIN - view_top - tables
    side = min(max(free, _VIEW_SIDE[0]), _VIEW_SIDE[1])
    height = _HEIGHT + max(0, side - free)

    figure = Figure(figsize=(_WIDTH / 25.4, height / 25.4))
    page = figure.add_axes((0, 0, 1, 1), xlim=(0, _WIDTH), ylim=(height, 0))
    _text(page, _MARGIN, _MARGIN, title, fontsize=14, weight="bold")
    today = date.today().isoformat()
    _text(page, _WIDTH - _MARGIN, _MARGIN, today, fontsize=9, ha="right")
    for index, line in enumerate(lines):
        _text(page, _MARGIN, _MARGIN + 6 + 3.8 * index, line, fontsize=7.5)
    if boards and card.result.placement is not None:
        _draw_turn(page, card.result.placement.rotation, viewed_end(card.log))
    corner = ((1 - side / _WIDTH) / 2, 1 - (view_top + side) / height)
    view = figure.add_axes((*corner, side / _WIDTH, side / height), aspect="equal")
    page.set_axis_off()
    view.set_axis_off()
    _draw_view(view, card, passes)
    if not boards:
        return figure

    top = view_top + side + _LINE
    is_ideal = card.result.placement is None
    pass_columns = (
        _Column("", 3.5, "right"),
        _Column("Pass", 5),
        _Column("Axis", 35.5, "center"),
        _Column("Kerf", 46, "right"),
        _Column("Middle of each blade", 48),
    )
    _draw_table(
        page, "Order of cuts", Extent(_MARGIN, 100), top, pass_columns, pass_rows
    )
    board_columns = (
        _Column("No.", 1),
        _Column("Cut", 9),
        _Column("Sawn size", 22),
        _Column("Sold as", 43),
        _Column("" if is_ideal else "Length at y", 84, "right"),
        _Column("Value", 94.5, "right"),
    )
    _draw_table(
        page, "Boards", Extent(103, _WIDTH - _MARGIN), top, board_columns, board_rows
    )
    return figure


def draw_cards(cards: Sequence[Card], path: PathLike, plan: Plan | None = None) -> None:
    """Write cards that `write_cards` has checked. A PDF starts with any `plan`."""
    if Path(path).suffix.lower() == ".svg":
        write_figure(card_figure(cards[0]), path, dpi=200)
    else:
        summary = summary_pages(plan) if plan else ()
        write_pages(chain(summary, map(card_figure, cards)), path)
