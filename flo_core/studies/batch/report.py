"""A batch's report: one HTML page with no script and no outside file."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape

from flo_core.io.files import write_bytes
from flo_core.reports import palette
from flo_core.reports.summary import leading_figure
from flo_core.studies.batch.journal import Journal
from flo_core.studies.batch.report_pictures import diameter_chart, end_view_svg
from flo_core.studies.batch.sawing import Answer, BatchLog
from flo_core.studies.batch.totals import Sum, Totals
from flo_core.support.units import Units
from flo_core.support.wording import counted, sentence
from flo_core.support.writing import PathLike

_PICTURES = 48
_LISTED = 50

_HEAD = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<title>Batch report</title>
<style>
body { font: 15px/1.45 system-ui, sans-serif; color: #1f2933; max-width: 68rem;
  margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h1 { margin-bottom: 0 } h2 { margin: 2rem 0 .3rem } p { margin: .3rem 0 .8rem }
p, dt, figcaption { color: #52606d } img { width: 100% }
dl, .gallery { display: grid; gap: .7rem;
  grid-template-columns: repeat(auto-fill, minmax(15rem, 1fr)) }
dl div { background: #f3f5f7; border-radius: 6px; padding: .5rem .9rem }
dd { margin: 0; font-size: 1.35rem }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums }
th, td { padding: .2rem .6rem; border-bottom: 1px solid #e4e7eb; text-align: right }
tr > :first-child, td.mix { text-align: left } td.mix { width: 40% }
i { display: inline-block; height: .85rem; vertical-align: -1px }
p i { width: .85rem; margin: 0 .3rem 0 .8rem }
figure { margin: 0; text-align: center; font-size: 13px; break-inside: avoid }
rect { stroke: #222; stroke-width: .6 }
text { text-anchor: middle; dominant-baseline: central }
.alert { background: #fff3cd; color: inherit; padding: .5rem .9rem }
</style>
<h1>Batch report</h1>
"""


class _Markup(str):
    """HTML that is ready. Any other text is escaped on its way into a table."""


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def cell(text: str) -> str:
        if isinstance(text, _Markup):
            return f'<td class="mix">{text}</td>'
        return f"<td>{escape(text)}</td>"

    head = "".join(f"<th>{escape(heading)}</th>" for heading in headings)
    body = "".join(f"<tr>{''.join(map(cell, row))}</tr>\n" for row in rows)
    return f"<table><tr>{head}</tr>\n{body}</table>"


def _list(title: str, texts: Sequence[str]) -> str:
    items = "".join(f"<li>{escape(text)}</li>" for text in texts[:_LISTED])
    if len(texts) > _LISTED:
        items += f"<li>and {len(texts) - _LISTED:,} more: see logs.csv</li>"
    return f"<h2>{title}</h2><ul>{items}</ul>" if texts else ""


def _summary(totals: Totals, journal: Journal, left: int) -> Iterator[str]:
    shown = {
        k: v for k, v in journal.options.items() if k not in ("library", "weights")
    }
    settings = {"setup": journal.setup.name or "without a name", **shown}
    text = "; ".join(f"{k.replace('_', ' ')}: {v}" for k, v in settings.items())
    yield f"<p>{escape(sentence(text))}</p>"
    if left:
        yield f'<p class="alert">This batch is not finished. Logs left: {left:,}.</p>'
    tiles = (
        f"<div><dt>{escape(k)}</dt><dd>{escape(v)}</dd></div>"
        for k, v in totals.figures()
    )
    yield f"<dl>{''.join(tiles)}</dl>"
    yield from (f"<p>{escape(line)}</p>" for line in totals.claim_lines())
    yield (
        "<p>Recovery is the boards' volume, at the size that is paid for, over the"
        " logs' volume. It and the mix are what comes out on average, over any draws"
        " of the line's errors. Nominal figures and the patterns are without errors."
        " After ± stands the standard error of the draws.</p>"
    )
    yield _list("Logs that failed", [failure.message for failure in totals.failures])
    notes = Counter(totals.notes).most_common()
    yield _list("Notes", [f"{note} ({counted(logs, 'log')})" for note, logs in notes])


def _class_table(totals: Totals) -> str:
    units = totals.setup.display
    diameter, volume = units.diameter, units.solid_volume
    headings = [
        diameter.heading("Small end"),
        "Logs",
        volume.heading("Log volume"),
        "Boards",
        "Recovery",
        units.money_heading(totals.leading_name),
        f"Per {volume.name} of log",
    ]
    span = totals.class_width - diameter.stored(10**-diameter.decimals)
    rows = (
        (
            "–".join(diameter.figure(end) for end in (least, least + span)),
            f"{part.logs:,}",
            volume.figure(part.log_volume, 2),
            f"{part.boards:,.0f}",
            f"{part.recovery:.1%}",
            f"{part.earnings:,.2f}",
            units.solid_price.figure(part.earnings_per_log_volume, 2),
        )
        for least, part in sorted(totals.by_class.items())
    )
    return _table(headings, rows)


def _bar(grade: str, colour: str, volume: float, largest: float, units: Units) -> str:
    style = f"background: {colour}; width: {0.99 * volume / largest:.2%}"
    tip = escape(f"{grade}: {units.board_volume.text(volume)}")
    return f'<i title="{tip}" style="{style}"></i>'


def _product_mix(totals: Totals, colours: Mapping[str, str]) -> Iterator[str]:
    """A row per size, whose bar shows its volume by grade."""
    products = totals.by_product
    units = totals.setup.display
    whole = totals.whole.board_volume
    grades: dict[str, float] = defaultdict(float)
    sizes: dict[str, dict[str, Sum]] = {}
    for (thickness, width, grade), part in sorted(products.items()):
        grades[grade] += part.board_volume
        sizes.setdefault(units.section(thickness, width), {})[grade] = part
    key = (
        f'<i style="background: {colour}"></i>{escape(g)} {grades[g] / whole:.1%}'
        for g, colour in colours.items()
        if g in grades
    )
    yield f"<h2>Product mix</h2><p>Share of volume by grade:{''.join(key)}</p>"
    volumes = {s: sum(p.board_volume for p in own.values()) for s, own in sizes.items()}
    rows = []
    largest = max(volumes.values())
    for size, own in sizes.items():
        bar = "".join(
            _bar(grade, colour, own[grade].board_volume, largest, units)
            for grade, colour in colours.items()
            if grade in own
        )
        boards = sum(part.boards for part in own.values())
        value = sum(part.value for part in own.values())
        volume = units.board_volume.figure(volumes[size], 0 if units.is_inches else 3)
        share = f"{volumes[size] / whole:.1%}"
        rows.append(
            (size, f"{boards:,.1f}", f"{value:,.2f}", volume, share, _Markup(bar))
        )
    headings = [units.size.heading("Size"), "Boards", units.money_heading("Value")]
    yield _table([*headings, units.board_volume.heading("Volume"), "Share", ""], rows)


def _gallery(
    logs: Sequence[BatchLog], total: int, colours: Mapping[str, str], units: Units
) -> Iterator[str]:
    which = "Every log" if len(logs) == total else f"{len(logs)} of the {total:,} logs"
    yield f"<h2>Patterns</h2><p>{which}, by diameter. The large end is dashed.</p>"
    yield '<div class="gallery">'
    for log in logs:
        length = units.log_length.text(log.length / 1000, 2)
        size = f"{units.diameter.text(log.small_end_diameter)} × {length}"
        figure = leading_figure(log.result)
        worth = f"{figure.name.lower()} {units.money(figure.amount, 2)}"
        worth += f", recovery {log.recovery:.1%}"
        caption = f"<b>{escape(log.id)}</b>, {size}<br>{escape(worth)}"
        picture = end_view_svg(log, colours, units)
        yield f"<figure>{picture}<figcaption>{caption}</figcaption></figure>"
    yield "</div>"


def write_report(
    path: PathLike,
    answers: Iterable[Answer],
    totals: Totals,
    journal: Journal,
    left: int,
) -> None:
    """Write the report atomically. `left` logs have not been tried yet."""
    points = {
        log.key: (
            log.small_end_diameter,
            log.recovery,
            leading_figure(log.result).amount / log.volume,
        )
        for log in answers
        if isinstance(log, BatchLog)
    }
    colours = palette.grade_colours(journal.setup)
    parts = [_HEAD, *_summary(totals, journal, left)]
    if points:
        chart = diameter_chart(list(points.values()), totals)
        parts += ["<h2>Recovery and value</h2>", chart, _class_table(totals)]
    if totals.whole.board_volume:
        parts += _product_mix(totals, colours)
    if points:
        keys = sorted(points, key=points.__getitem__)
        count = min(_PICTURES, len(points))
        spread = (round(i * (len(keys) - 1) / max(1, count - 1)) for i in range(count))
        shown = [journal.read(keys[i]) for i in spread]
        parts += _gallery(shown, len(keys), colours, totals.setup.display)
    write_bytes(path, "\n".join([*parts, "</html>\n"]).encode(errors="replace"))
