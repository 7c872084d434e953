"""A saw card's page. What is read from a metre away comes first, and is large."""

import textwrap
from collections.abc import Sequence
from datetime import date

from matplotlib.figure import Figure

from flo_core.model.notation import pattern_label, saw_settings
from flo_core.reports.cards import view, words
from flo_core.reports.cards.card import Card
from flo_core.reports.page import HEIGHT, INK, LEFT, MUTED, RIGHT, WARNING, WIDTH, Page

# On the page, in mm from its top left corner. It is A4, and grows only if it must.
_TOP_OF_VIEW = 46
_VIEW_SIDES = (90, 138)  # the least and the most
_BESIDE_VIEW = 153
_SECOND_COLUMN = 107
# The heights of rows
_SAW_ROW, _PASS_ROW, _BOARD_ROW, _REMARK_ROW = 14, 6, 4.4, 4.2
_LETTERS_IN_A_REMARK = 112
_LETTERS_IN_A_PATTERN = 55  # A longer one gets a line for each saw.


def _in_two_columns(count: int, row_height: float) -> list[tuple[float, float]]:
    """The x of each row, and how far its middle is below the top."""
    rows = (count + 1) // 2
    return [
        (_SECOND_COLUMN if n >= rows else LEFT, (n % rows + 0.5) * row_height)
        for n in range(count)
    ]


def _write_head(page: Page, card: Card) -> None:
    page.write(LEFT, 14, words.title(card), 22, 146, weight="bold")
    page.write(LEFT, 22, words.subtitle(card), 11, 128)
    page.write(RIGHT, 14, f"Saw card, {date.today()}", 9, 38, ha="right", color=MUTED)
    page.write(RIGHT, 22, card.setup.name, 9, 54, ha="right", color=MUTED)
    if label := pattern_label(card.result.boards, card.setup):
        page.y = 27
        page.band(16)
        lines = label.split(" · ") if len(label) > _LETTERS_IN_A_PATTERN else [label]
        for number, line in enumerate(lines):
            y = page.y + 16 * (number + 0.5) / len(lines)
            points = 30 / len(lines)
            page.write(WIDTH / 2, y, line, points, 180, ha="center", weight="bold")


def _write_laying(page: Page, card: Card) -> None:
    middle, room = (_BESIDE_VIEW + RIGHT) / 2, RIGHT - _BESIDE_VIEW
    headline, *sentences = words.laying_lines(card)
    y: float = _TOP_OF_VIEW + 6
    page.write(middle, y, headline, 22, room, ha="center", weight="bold")
    if card.result.placement is not None:
        view.draw_turn(page.axes, middle, y + 19, 10, card.result.placement.rotation)
        y += 29
    elif words.is_for_class(card):
        view.draw_horns_down(page.axes, middle, y + 14, 17)
        y += 17
    y += 7
    for sentence in sentences:
        for line in textwrap.wrap(sentence, 28):
            page.write(_BESIDE_VIEW, y, line, 8.5, room + 2)
            y += 3.7
        y += 1.3
    page.y = y


def _draw_view(page: Page, card: Card, side: float) -> None:
    left = LEFT + (_VIEW_SIDES[1] - side) / 2
    corner = (left / WIDTH, 1 - (_TOP_OF_VIEW + side) / page.height)
    size = (side / WIDTH, side / page.height)
    axes = page.figure.add_axes((*corner, *size), aspect="equal")
    axes.set_axis_off()
    if entries := view.draw_pattern(axes, card):
        page.axes.legend(
            handles=entries,
            loc="lower left",
            bbox_to_anchor=(_BESIDE_VIEW, _TOP_OF_VIEW + side),
            bbox_transform=page.axes.transData,
            borderaxespad=0,
            borderpad=0,
            labelspacing=0.3,
            fontsize=7.5,
            frameon=False,
        )
    page.y = _TOP_OF_VIEW + side + 2


def _write_saws(page: Page, rows: Sequence[words.PassRow]) -> None:
    for number, row in enumerate(rows, 1):
        page.band(_SAW_ROW - 1)
        y = page.y + (_SAW_ROW - 1) / 2
        view.number_pass(page.axes, LEFT + 5, y, number, 11)
        page.write(LEFT + 10, y - 2.2, row.name, 12, 29, weight="bold")
        page.write(LEFT + 10, y + 2.8, row.direction, 8.5, 29, color=MUTED)
        page.write(LEFT + 42, y, row.sizes, 21, 103, weight="bold")
        for line, detail in enumerate(row.details):
            at = y + 4.8 * (line - (len(row.details) - 1) / 2)
            page.write(RIGHT - 2, at, detail, 10.5, 35, ha="right")
        page.y += _SAW_ROW


def _write_later_passes(page: Page, rows: Sequence[words.PassRow], first: int) -> None:
    places = _in_two_columns(len(rows), _PASS_ROW)
    for number, (row, (x, depth)) in enumerate(zip(rows, places, strict=True), first):
        y = page.y + depth
        view.number_pass(page.axes, x + 5, y, number, 7.5)
        page.write(x + 10, y, row.name, 10, 27, weight="bold")
        details = ", ".join(row.details)
        if row.sizes:
            page.write(x + 40, y, row.sizes, 12, 19, weight="bold")
            page.write(x + 60, y, details, 9, 31)
        else:
            page.write(x + 26, y, details, 10, 64)
    page.y += (len(rows) + 1) // 2 * _PASS_ROW


def _write_figures(page: Page, card: Card, remarks: Sequence[str]) -> None:
    page.axes.plot([LEFT, RIGHT], [page.y + 2] * 2, color=INK, lw=0.6)
    page.write(LEFT, page.y + 7, words.figures_line(card), 13, RIGHT - LEFT)
    page.y += 11
    for line in remarks:
        y = page.y + _REMARK_ROW / 2
        page.write(LEFT, y, line, 9, RIGHT - LEFT, color=WARNING)
        page.y += _REMARK_ROW


def _write_boards(page: Page, rows: Sequence[tuple[str, str]]) -> None:
    places = _in_two_columns(len(rows), _BOARD_ROW)
    for (numbers, text), (x, depth) in zip(rows, places, strict=True):
        y = page.y + 1 + depth
        page.write(x + 8, y, numbers, 9, 9, ha="right", weight="bold")
        page.write(x + 10, y, text, 9, 81)


def card_figure(card: Card) -> Figure:
    """A card as a figure. The picture takes the room that the rest leaves."""
    passes = words.pass_rows(card)
    # A pass that cuts thicknesses gets a row of its own; one that cuts a width, half.
    saw_count = len(saw_settings(card.result.boards))
    saws, later = passes[:saw_count], passes[saw_count:]
    boards = words.board_rows(card)
    remarks = [
        line
        for remark in words.remarks(card)
        for line in textwrap.wrap(remark, _LETTERS_IN_A_REMARK)
    ]
    below_view = (
        len(saws) * _SAW_ROW
        + (len(later) + 1) // 2 * _PASS_ROW
        + len(remarks) * _REMARK_ROW
        + (len(boards) + 1) // 2 * _BOARD_ROW
        + 30  # the figures, the footnote and the margin
    )
    free = HEIGHT - _TOP_OF_VIEW - below_view
    side = min(max(free, _VIEW_SIDES[0]), _VIEW_SIDES[1])
    page = Page(HEIGHT + max(0, side - free))
    _write_head(page, card)
    if boards:
        _write_laying(page, card)
        page.write(LEFT, page.height - 11, words.footnote(card), 8, 186, color=MUTED)
    _draw_view(page, card, side)
    _write_saws(page, saws)
    _write_later_passes(page, later, saw_count + 1)
    _write_figures(page, card, remarks)
    _write_boards(page, boards)
    return page.figure
