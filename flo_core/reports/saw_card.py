"""The saw card: one page with all that the line needs to saw a pattern."""

import textwrap
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from flo_core.grading.layout_rules import Extent, extent
from flo_core.model.library import smallest_diameter
from flo_core.model.pattern import Board
from flo_core.reports import palette
from flo_core.reports.cards import Card
from flo_core.reports.picture import draw_boards, draw_wood, drawn_reach
from flo_core.reports.saw_passes import SawPass, boards_by_cut, saw_passes
from flo_core.reports.summary import summary_text
from flo_core.support.wording import sentence
from flo_core.support.writing import PathLike, replacing

# On the page, in mm from its top left corner. It is A4, and grows only if it must.
_WIDTH = 210
_HEIGHT = 297
_MARGIN = 12
_VIEW_SIDE = (95, 160)  # the least and the most
_LINE = 3.1  # the height of a table's row
_POINTS = 6.5  # the size of its text
_INK = "#222222"
_BLADE = "#B2182B"


class _Column(NamedTuple):
    heading: str
    x: float
    align: str = "left"


def _text(axes: Axes, x: float, y: float, text: str, **style: Any) -> None:
    style = {"fontsize": _POINTS, "va": "center", "color": _INK, **style}
    axes.text(x, y, text, parse_math=False, **style)


def _clipped(text: str, letters: int) -> str:
    text = " ".join(text.split())
    return text if len(text) <= letters else f"{text[: letters - 1]}…"


def _heading(card: Card) -> tuple[str, list[str]]:
    """The title, and the lines under it."""
    result = card.result
    placement = card.result.placement
    lines = [sentence(summary_text(result))]
    if placement is None:
        title = f"ideal pattern for {result.run.get('diameter', 0):g} mm"
        if result.boards:
            fit = f"Fits logs from {smallest_diameter(result.boards):g} mm."
            lines.append(f"{fit} Positions are in mm from the log's centre.")
    else:
        title = f"log {card.log.id if card.log else result.run.get('log', '')}"
        x, z = placement.origin
        dx, dz = (1000 * s for s in placement.slope)
        lines.append(
            f"Rotation {placement.rotation:.4g}°. Positions are in mm from the line "
            f"that starts at x {x:.1f}, z {z:.1f} in the scan "
            f"and slopes {dx:.2f}, {dz:.2f} mm/m."
        )
    if result.boards:
        per = "board" if placement else "board and metre of log"
        lines.append(
            f"Dashed lines are the blades of passes 1 and 2. Values are per {per}."
        )
    if card.setup.name:
        lines.append(f"Setup: {card.setup.name}")
    wrapped = [
        part for line in (*lines, *result.notes) for part in textwrap.wrap(line, 125)
    ]
    return _clipped(f"Saw card: {card.title or title}", 55), wrapped


def _pass_rows(passes: Sequence[SawPass], boards: Sequence[Board]) -> list[list[str]]:
    rows = []
    for number, saw_pass in enumerate(passes, 1):
        lead = [str(number), saw_pass.name, saw_pass.axis]
        for kerf, same in groupby(saw_pass.blades, key=lambda blade: blade.kerf):
            positions = [f"{blade.position:g}".replace("-", "−") for blade in same]
            for line in textwrap.wrap("  ".join(positions), 36):
                rows.append([*lead, f"{kerf:g}", line])
                lead = [""] * 3
        if skew := saw_pass.name.startswith("Edge") and saw_pass.boards[0].slope[1]:
            rows.append([*lead, "", f"at y = 0, skewed {1000 * skew:g} mm/m"])
    if any(board.length for board in boards):
        rows.append([str(len(passes) + 1), "Trim", "y", "", "as in the list of boards"])
    return rows


def _board_rows(boards: Sequence[Board]) -> list[list[str]]:
    """A row for each run of like boards, numbered as in the end view."""

    def cells(item: tuple[int, Board]) -> list[str]:
        _, board = item
        section = board.section
        sold = board.product
        if sold == f"{section.thickness:g} × {section.width:g} {board.grade}":
            sold = board.grade
        trim = "" if board.length is None else f"{board.length:g} at {board.y or 0:g}"
        return [
            f"{board.cut} {board.cut_index + 1}",
            f"{section.thickness:g} × {section.width:g}",
            _clipped(sold or board.grade, 14 if trim else 26),
            trim,
            f"{board.value:.3f}",
        ]

    rows = []
    for row, run in groupby(enumerate(boards, 1), key=cells):
        first, *others = (number for number, _ in run)
        rows.append([f"{first}–{others[-1]}" if others else str(first), *row])
    return rows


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


def _draw_dimensions(axes: Axes, slabs: Sequence[Extent], at: float, axis: str) -> None:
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
        size = f"{slab.size:.5g}"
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
    draw_boards(axes, boards, palette.grade_colours(card.setup))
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
        _draw_dimensions(axes, [extent(cut, axis) for cut in cuts], -1.06 * reach, axis)
        for at, _ in passes[number - 1].blades:
            _draw_blade(axes, number, at, axis, reach)
    _text(axes, reach, -1.06 * reach, "x →", ha="center")
    _text(axes, -1.06 * reach, reach, "z ↑", ha="center")


def card_figure(card: Card) -> Figure:
    """A card as a figure: end view, order of cuts, blade positions and board list."""
    boards = card.result.boards
    title, lines = _heading(card)
    passes = saw_passes(boards, card.setup.line)
    pass_rows = _pass_rows(passes, boards)
    board_rows = _board_rows(boards)
    view_top = _MARGIN + 6 + 3.8 * len(lines)
    tables = (max(len(pass_rows), len(board_rows)) + 3) * _LINE
    free = _HEIGHT - _MARGIN - view_top - tables
    side = min(max(free, _VIEW_SIDE[0]), _VIEW_SIDE[1])
    height = _HEIGHT + max(0, side - free)

    figure = Figure(figsize=(_WIDTH / 25.4, height / 25.4))
    page = figure.add_axes((0, 0, 1, 1), xlim=(0, _WIDTH), ylim=(height, 0))
    _text(page, _MARGIN, _MARGIN, title, fontsize=14, weight="bold")
    for index, line in enumerate(lines):
        _text(page, _MARGIN, _MARGIN + 6 + 3.8 * index, line, fontsize=7.5)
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
        _Column("Axis", 38.5, "center"),
        _Column("Kerf", 47.5, "right"),
        _Column("Middle of each blade", 50),
    )
    _draw_table(
        page, "Order of cuts", Extent(_MARGIN, 110), top, pass_columns, pass_rows
    )
    board_columns = (
        _Column("No.", 1),
        _Column("Cut", 10),
        _Column("Sawn size", 23),
        _Column("Sold as", 40),
        _Column("" if is_ideal else "Length at y", 74, "right"),
        _Column("Value", 83.5, "right"),
    )
    _draw_table(
        page, "Boards", Extent(114, _WIDTH - _MARGIN), top, board_columns, board_rows
    )
    return figure


def draw_cards(cards: Sequence[Card], path: PathLike) -> None:
    """Write cards that `write_cards` has checked, atomically."""
    with replacing(path) as scratch:
        if Path(path).suffix.lower() == ".svg":
            card_figure(cards[0]).savefig(scratch, format="svg", dpi=200)
            return
        with PdfPages(scratch) as pages:
            for card in cards:
                pages.savefig(card_figure(card), dpi=200)
