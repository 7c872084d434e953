"""One A4 page for the mill's manager: the gain, where it is, and what it rests on."""

import textwrap
from collections.abc import Sequence
from datetime import date
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Rectangle
from matplotlib.ticker import FuncFormatter, MaxNLocator

from flo_core.model.library import FixedPattern, Library
from flo_core.model.library.gains import ClassGain
from flo_core.reports import palette
from flo_core.reports.figure_files import write_pages
from flo_core.reports.gains.words import NO_YEARLY_VOLUME, GainWords, is_clear, rounded
from flo_core.reports.page import BAND, INK, LEFT, MUTED, RIGHT, WARNING, Page
from flo_core.reports.picture import draw_boards, drawn_reach
from flo_core.support.errors import InputError
from flo_core.support.writing import PathLike

# On the page, in mm from its top left corner.
_ROOM = RIGHT - LEFT
_PATTERNS_TOP, _CLASS_HEIGHT, _PICTURE = 69, 52, 38
_CHART_HEIGHT, _BOTTOM = 33, 288
_CLASSES_DRAWN = 4
_SIZES_DRAWN = 8
_GAIN, _LOSS = "#157A55", "#B92D24"


def _write_head(page: Page, words: GainWords) -> None:
    page.write(LEFT, 15, "What better patterns are worth", 19, 135, weight="bold")
    page.write(RIGHT, 12.5, str(date.today()), 8.5, 48, ha="right", color=MUTED)
    page.write(RIGHT, 17, words.setup.name, 8.5, 48, ha="right", color=MUTED)
    headlines = words.headlines()
    widths = [74, 53, 53] if len(headlines) > 1 else [_ROOM]
    left: float = LEFT
    for number, (headline, width) in enumerate(zip(headlines, widths, strict=False)):
        page.axes.add_patch(Rectangle((left, 24), width, 27, fc=BAND, lw=0))
        x, room, gain = left + 3.5, width - 7, headline.gain
        colour = (_GAIN if gain.value > 0 else _LOSS) if is_clear(gain) else MUTED
        page.write(x, 28.5, headline.name, 9, room)
        points = 12 if number else 17
        page.write(x, 36, headline.figure, points, room, weight="bold", color=colour)
        page.write(x, 43, headline.interval, 7.5, room, color=MUTED)
        page.write(x, 47, headline.detail, 7.5, room, color=MUTED)
        left += width + 3
    page.write(LEFT, 55.5, words.verdict(), 9, _ROOM)


def _draw_pair(
    page: Page, library: Library, words: GainWords, own: ClassGain, x: float, y: float
) -> None:
    """A class's two patterns to one scale, in the two ends of a middling log."""
    part = words.leading(own.part) if words.yearly_volume else ""
    title = f"{words.class_name(own)} {words.units.size.name}"
    page.write(x, y, title, 9.5, 40, weight="bold")
    gain = f"{words.per_volume(own.earned.gain.value, '+')} {words.volume_unit}"
    page.write(x + 89, y, part or gain, 9.5, 46, ha="right", weight="bold")
    small = (own.lower + own.upper) / 2
    ends = (small + library.log_growth(own.lower, own.upper), small)
    sides: list[tuple[str, FixedPattern, float]] = [
        ("Today", own.today, own.earned.before),
        ("Best", own.best, own.earned.after),
    ]
    views = [page.plot(x + 3 + 45 * n, y + 2.5, _PICTURE, _PICTURE) for n in (0, 1)]
    for axes in views:
        for diameter, style in zip(ends, ("--", "-"), strict=True):
            wood = {"fc": (palette.WOOD, 0.55), "ec": palette.BARK, "lw": 0.5}
            axes.add_patch(Circle((0, 0), diameter / 2, ls=style, **wood))
    reach = 1.02 * drawn_reach(views[0], (*own.today.boards, *own.best.boards))
    colours = palette.grade_colours(words.setup)
    for n, (axes, (name, pattern, earned)) in enumerate(zip(views, sides, strict=True)):
        axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
        axes.set_axis_off()
        draw_boards(axes, pattern.boards, colours, words.units, 6, is_brief=True)
        middle = x + 3 + 45 * n + _PICTURE / 2
        caption = f"{name}: {words.per_volume(earned)} {words.volume_unit}"
        page.write(middle, y + _PICTURE + 4.5, caption, 7.5, 43, ha="center")
        label = words.pattern_name(pattern.boards)
        page.write(middle, y + _PICTURE + 7.8, label, 6.5, 43, ha="center", color=MUTED)


def _draw_classes(page: Page, library: Library, words: GainWords) -> None:
    gains = words.gains
    drawn = sorted(gains.classes, key=lambda own: -own.part.value)[:_CLASSES_DRAWN]
    title = "The patterns"
    if len(drawn) < len(gains.classes):
        title = f"The {len(drawn)} of {len(gains.classes)} classes that gain most"
        total = gains.patterns.gain.value
        share = sum(own.part.value for own in drawn) / total if total > 0 else 0
        title += f" give {share:.0%} of the gain" if 0 < share <= 1 else ""
    page.write(LEFT, _PATTERNS_TOP - 5.5, title, 11, _ROOM, weight="bold")
    for number, own in enumerate(drawn):
        x, y = LEFT + 97 * (number % 2), _CLASS_HEIGHT * (number // 2)
        _draw_pair(page, library, words, own, x, _PATTERNS_TOP + 1 + y)

    y = _PATTERNS_TOP + (len(drawn) + 1) // 2 * _CLASS_HEIGHT + 1
    page.y = y + 12
    held = {b.grade for own in drawn for b in (*own.today.boards, *own.best.boards)}
    grades = [
        pair for pair in palette.grade_colours(words.setup).items() if pair[0] in held
    ]
    step = min(16, 70 / max(1, len(grades)))
    for number, (grade, colour) in enumerate(grades):
        left = LEFT + step * number
        page.axes.add_patch(Rectangle((left, y - 1.2), 2.4, 2.4, fc=colour, lw=0))
        page.write(left + 3.2, y, grade, 6.5, step - 4, color=MUTED)
    key = "Boards as they usually come. Pale: not in every log. Hatched: ripped off."
    page.write(RIGHT, y, key, 6.5, 112, ha="right", color=MUTED)


def _chart(page: Page, left: float, width: float) -> Axes:
    axes = page.plot(left, page.y + 2, width, _CHART_HEIGHT)
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set(color=MUTED, linewidth=0.5)
    axes.tick_params(labelsize=6.5, length=2, width=0.5, color=MUTED, labelcolor=INK)
    return axes


def _chart_title(page: Page, x: float, title: str, detail: str) -> None:
    page.write(x, page.y - 5, title, 11, 89, weight="bold")
    page.write(x, page.y - 0.8, detail, 7, 89, color=MUTED)


def _draw_by_class(page: Page, words: GainWords) -> None:
    classes, size = words.gains.classes, words.units.size
    if words.yearly_volume:
        gains = [own.part.times(words.yearly_volume) for own in classes]
    else:
        gains = [
            o.earned.gain.times(words.units.solid_price.number(1)) for o in classes
        ]
    unit = words.year_unit if words.yearly_volume else words.volume_unit
    detail = f"{unit}, with 95% intervals, by lower limit ({size.name})"
    _chart_title(page, LEFT, "The gain in each class", detail)
    axes = _chart(page, LEFT + 13, 76)
    colours = [_GAIN if gain.value >= 0 else _LOSS for gain in gains]
    axes.bar(
        range(len(gains)), [gain.value for gain in gains], color=colours, alpha=0.8
    )
    for number, gain in enumerate(gains):
        if gain.interval:
            axes.plot([number] * 2, gain.interval, color=INK, lw=0.6)
    axes.axhline(0, color=MUTED, lw=0.5)
    named = range(0, len(classes), -(-len(classes) // 10))
    axes.set_xticks(named, [size.figure(classes[n].lower) for n in named])
    axes.yaxis.set_major_locator(MaxNLocator(5))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda at, _: f"{at + 0:,.10g}"))


def _draw_mix(page: Page, words: GainWords) -> None:
    left = LEFT + 97
    _chart_title(
        page, left, "What there would be to sell", f"Change in {words.mix_unit}"
    )
    shifts = words.size_shifts()
    largest = sorted(shifts, key=lambda s: -abs(s.volume.gain.value))[:_SIZES_DRAWN]
    drawn = [shift for shift in shifts if shift in largest]
    changes = np.array([words.boards(shift.volume.gain.value) for shift in drawn])
    axes = _chart(page, left + 15, 74)
    bars = axes.barh(range(len(drawn)), changes, color="#56B4E9")
    axes.bar_label(bars, [rounded(change) for change in changes], size=6.5, padding=2)
    axes.axvline(0, color=MUTED, lw=0.5)
    axes.set_yticks(range(len(drawn)), [words.mix_name(shift) for shift in drawn])
    reach = 1.5 * (np.abs(changes).max(initial=0) or 1)
    axes.set(xticks=[], xlim=(-reach, reach), ylim=(max(1, len(drawn)) - 0.4, -0.6))
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.tick_params(length=0)
    grades = ", ".join(
        f"{shift.grade} {rounded(words.boards(shift.volume.gain.value))}"
        for shift in words.gains.mix
        if shift.grade
    )
    y = page.y + _CHART_HEIGHT + 5
    page.write(left, y, grades and f"By grade: {grades}", 7, 89)


def _wrapped(
    paragraphs: Sequence[tuple[str, str]], points: float
) -> list[tuple[str, str]]:
    letters = int(_ROOM / (0.19 * points))
    return [
        (line, colour)
        for text, colour in paragraphs
        for line in textwrap.wrap(text, letters)
    ]


def _write_basis(page: Page, words: GainWords) -> None:
    for number, (line, _) in enumerate(_wrapped([(words.mix_sentence(), INK)], 8)):
        page.write(LEFT, page.y - 11.5 + 3.7 * number, line, 8, _ROOM)
    page.write(LEFT, page.y, "What the figures rest on", 11, _ROOM, weight="bold")
    lines = words.basis()
    if limits := words.new_limits():
        lines.append(f"The new classes would start at {limits}.")
    if not words.yearly_volume:
        lines.append(NO_YEARLY_VOLUME)
    paragraphs = [(text, WARNING) for text in words.warnings()]
    paragraphs += [(text, INK) for text in lines]
    top = page.y + 5
    for points in np.arange(7.5, 2, -0.5).tolist():  # It must stay one page.
        wrapped, height = _wrapped(paragraphs, points), 0.47 * points
        if top + len(wrapped) * height <= _BOTTOM + height:
            break
    for number, (line, colour) in enumerate(wrapped):
        page.write(LEFT, top + number * height, line, points, _ROOM, color=colour)


def gain_figure(library: Library) -> Figure:
    """The page of a library's `gains`."""
    words, page = GainWords(library), Page()
    _write_head(page, words)
    _draw_classes(page, library, words)
    _draw_by_class(page, words)
    _draw_mix(page, words)
    page.y += _CHART_HEIGHT + 22
    _write_basis(page, words)
    return page.figure


def write_gain_page(library: Library, path: PathLike) -> None:
    """Write one PDF page on what a library gains over today's patterns.

    `library` is one that `today_against_best` gave.
    """
    if Path(path).suffix.lower() != ".pdf":
        raise InputError("the page's name must end in .pdf", str(path))
    write_pages([gain_figure(library)], path)
