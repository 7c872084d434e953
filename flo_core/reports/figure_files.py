"""Figures to files: whole or not at all, and legible whatever names they show."""

import io
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

from matplotlib import font_manager
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from flo_core.support.wording import printable
from flo_core.support.writing import PathLike, replacing

_OWN_FAMILY = "DejaVu Sans"  # It comes with matplotlib.
_STAND_INS = (
    "Last Resort",
    "LastResort",
    "cm",
    "STIX",
)  # boxes, and fonts for formulas


@cache
def _letters_of(family: str) -> frozenset[int]:
    with suppress(OSError, RuntimeError, ValueError):
        style = font_manager.FontProperties(family=[family])
        file = font_manager.findfont(style, fallback_to_default=False)
        return frozenset(FT2Font(file).get_charmap())
    return frozenset()


@cache
def _family_with(letter: str) -> str | None:
    """A font of this computer that has a letter, if there is any."""
    others = sorted({font.name for font in font_manager.fontManager.ttflist})
    for family in (_OWN_FAMILY, *others):
        is_stand_in = family.lstrip(".").startswith(_STAND_INS) or "Emoji" in family
        if not is_stand_in and ord(letter) in _letters_of(family):
            return family
    return None


def _make_legible(text: Text) -> None:
    """Borrow the letters that our font lacks from another, or else mark their place."""
    text.set_parse_math(
        False
    )  # Users' names are text, whatever dollar signs they hold.
    words = printable(text.get_text()).replace("\t", " ").replace("\r", "")
    families = {letter: _family_with(letter) for letter in set(words) - {"\n"}}
    unknown = {ord(letter): "\ufffd" for letter, own in families.items() if not own}
    text.set_text(words.translate(unknown))
    if borrowed := {own for own in families.values() if own} - {_OWN_FAMILY}:
        text.set_fontfamily([_OWN_FAMILY, *sorted(borrowed)])


def text_width(text: str, points: float, is_bold: bool = False) -> float:
    """In mm. A letter of another font counts as a wide one."""
    own = _letters_of(_OWN_FAMILY)
    known = "".join(letter if ord(letter) in own else "W" for letter in text)
    weight = "bold" if is_bold else "normal"
    style = font_manager.FontProperties(
        family=[_OWN_FAMILY], weight=weight, size=points
    )
    width, _, _ = text_to_path.get_text_width_height_descent(known, style, False)
    return width * 25.4 / 72


def _legible(figure: Figure) -> Figure:
    for text in figure.findobj(Text):
        _make_legible(text)
    return figure


def figure_bytes(figure: Figure, kind: str, dpi: int) -> bytes:
    """The content of a ``png``, ``svg`` or ``pdf`` file."""
    content = io.BytesIO()
    _legible(figure).savefig(content, format=kind, dpi=dpi)
    return content.getvalue()


def _write(content: bytes, path: PathLike) -> None:
    # matplotlib is given no file, since it meets a full disk with errors of its own.
    with replacing(path) as scratch:
        scratch.write_bytes(content)


def write_figure(figure: Figure, path: PathLike, dpi: int = 130) -> None:
    """Write a figure in the format that the file's name ends in."""
    _write(figure_bytes(figure, Path(path).suffix.lower().lstrip("."), dpi), path)


def write_pages(figures: Iterable[Figure], path: PathLike, dpi: int = 200) -> None:
    """Write a PDF with a page for each figure."""
    content = io.BytesIO()
    with PdfPages(content) as pages:
        for figure in figures:
            pages.savefig(_legible(figure), dpi=dpi)
    _write(content.getvalue(), path)
