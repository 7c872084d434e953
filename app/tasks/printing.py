"""Pages to print: saw cards as pictures, and tables as simple HTML."""

from collections.abc import Iterable, Sequence
from datetime import date
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from flo_core.io.tables.spreadsheet import Cell
from flo_core.model.library import Library
from flo_core.model.setup import Setup
from flo_core.model.setup.price_list import shown_lengths
from flo_core.reports.cards import Cards, card_pages
from flo_core.studies.comparison.data import Comparison
from flo_core.studies.comparison.export import comparison_sheets
from flo_core.support.monitor import Monitor
from flo_core.support.wording import counted, one_line, sentence
from flo_core.support.writing import make_folder

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DOTS_PER_INCH = 300
_MOST_DIFFERENCES = 12


class Printout(NamedTuple):
    """Whole pages as picture files, or else text that flows from page to page."""

    pages: tuple[Path, ...] = ()
    html: str = ""


def _as_pictures(
    figures: Iterable["Figure"], folder: Path, monitor: Monitor
) -> Printout:
    from flo_core.reports.figure_files import write_figure

    make_folder(folder)
    pages = []
    for number, figure in enumerate(figures, 1):
        if monitor.is_cancelled:
            break
        monitor.progress(f"Page {number}")
        pages.append(folder / f"{number}.png")
        write_figure(figure, pages[-1], _DOTS_PER_INCH)
    return Printout(tuple(pages))


def saw_cards(cards: Cards, folder: Path, monitor: Monitor) -> Printout:
    return _as_pictures(card_pages(cards), folder, monitor)


def gain_page(library: Library, folder: Path, monitor: Monitor) -> Printout:
    from flo_core.reports.gains.page import gain_figure

    return _as_pictures([gain_figure(library)], folder, monitor)


def _cell(content: Cell, tag: str) -> str:
    if isinstance(content, str):
        return f'<{tag} align="left">{escape(one_line(content))}</{tag}>'
    text = "" if content is None else f"{round(content, 2):.10g}"
    return f'<{tag} align="right">{text}</{tag}>'


def _table(headings: Sequence[str], rows: Iterable[Sequence[Cell]]) -> str:
    head = "".join(_cell(heading, "th") for heading in headings)
    body = (f"<tr>{''.join(_cell(own, 'td') for own in row)}</tr>" for row in rows)
    style = 'cellpadding="3" border="1" style="border-collapse:collapse; margin:8px 0"'
    return f"<table {style}><thead><tr>{head}</tr></thead>{''.join(body)}</table>"


def _heading(title: str) -> str:
    return f"<h2>{escape(one_line(title))}</h2><p>{date.today()}</p>"


def price_list(setup: Setup, _folder: Path, _monitor: Monitor) -> Printout:
    """A row for each size and its lengths, with a price under each grade."""
    units = setup.display
    prices: dict[tuple[str, str, str], dict[str, float]] = {}
    for product in setup.products:
        size = units.section(product.thickness, product.width).replace(" ", "\xa0")
        lengths = shown_lengths(product.lengths, units)
        own = prices.setdefault((size, product.role, lengths), {})
        price = units.board_price.number(product.price)
        own[product.grade] = max(price, own.get(product.grade, price))
    grades = [g for g in setup.grades if any(g in own for own in prices.values())]
    rows: list[list[Cell]] = [
        [size, role, *map(own.get, grades), lengths]
        for (size, role, lengths), own in prices.items()
    ]
    headings = [
        units.size.heading("Size"),
        "Role",
        *grades,
        units.length.heading("Lengths"),
    ]
    title = f"{units.board_price.heading('Prices')}: {setup.name}".rstrip(": ")
    return Printout(html=_heading(title) + _table(headings, rows))


def comparison_page(
    comparison: Comparison, log: str | None, folder: Path, _monitor: Monitor
) -> Printout:
    """What each side earns, what differs, and the picture of the study or of `log`."""
    from flo_core.studies.comparison.pictures import write_picture

    parts = [_heading(f"Comparison over {counted(len(comparison.logs), 'log')}")]
    sheets = {sheet.name: sheet for sheet in comparison_sheets(comparison)}
    parts.append(_table(sheets["Summary"].headings, sheets["Summary"].rows))
    parts += (f"<p>{escape(sentence(text))}</p>" for text in comparison.warnings)
    if not comparison.setting:
        differences = comparison.named_differences
        shown = differences[:_MOST_DIFFERENCES]
        parts.append(_table(sheets["Differences"].headings, shown))
        if more := len(differences) - len(shown):
            parts.append(f"<p>And {counted(more, 'more difference')}.</p>")
    if comparison.setting or all(own.results for own in comparison.logs):
        make_folder(folder)
        write_picture(comparison, folder / "picture.png", log)
        source = escape((folder / "picture.png").as_posix())
        parts.append(f'<p><img src="{source}" width="600"></p>')
    return Printout(html="".join(parts))
