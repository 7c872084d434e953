"""Reading and writing saw cards. None is written unchecked.

The checkers and matplotlib are imported only to write, so the window may hold cards.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

from flo_core.io.contents import recorded_setup, stored_kind
from flo_core.io.formats.library_file import read_library
from flo_core.io.formats.plan_file import read_plan
from flo_core.io.formats.result_file import read_result
from flo_core.io.formats.setup_file import read_setup
from flo_core.model.library import Library
from flo_core.model.log import Log
from flo_core.model.plan import Plan
from flo_core.model.setup import Setup
from flo_core.reports.cards.card import Card, library_cards, plan_cards
from flo_core.support.checks import check_number
from flo_core.support.errors import InputError, located
from flo_core.support.writing import PathLike

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Cards = Card | Library | Plan | Iterable[Card]


def _result_card(path: PathLike, log: Log | None, setup: Setup | None) -> Card:
    result = read_result(path)
    with located(str(path)):
        own_setup = recorded_setup(result)
        if own_setup and setup:
            raise InputError("it records its own setup, so drop --setup")
        if result.placement is None:
            if log:
                raise InputError("--log is for a pattern that was found in a log")
            if result.boards:
                check_number(result.run.get("diameter"), "diameter", 0)
    return Card(result, own_setup or setup or read_setup(), log)


def read_cards(
    path: PathLike,
    log: Log | None = None,
    setup: Setup | None = None,
    alternative: int = 0,
) -> list[Card]:
    """The cards of a saved result, library or plan."""
    kind = stored_kind(path)
    if alternative and kind != "library":
        raise InputError("--alternative is for a library", str(path))
    if kind not in ("library", "plan"):
        return [_result_card(path, log, setup)]
    if log:
        raise InputError("--log is for a pattern that was found in a log", str(path))
    if setup:
        raise InputError("it records its own setup, so drop --setup", str(path))
    if kind == "library":
        return library_cards(read_library(path), alternative)
    return plan_cards(read_plan(path))


def cards_of_class(cards: Sequence[Card], diameter: float) -> list[Card]:
    """Those for one diameter class. Raises `InputError` if there is none."""
    diameters = [card.result.run.get("diameter") for card in cards]
    if diameter not in diameters:
        unit = cards[0].setup.display.size
        cause = f"has no such pattern for {unit.text(diameter)}"
        if listed := ", ".join(unit.figure(d) for d in dict.fromkeys(diameters) if d):
            cause += f"; it has {listed}"
        raise InputError(cause)
    return [card for card in cards if card.result.run.get("diameter") == diameter]


def card_faults(card: Card) -> list[str]:
    """What the checker finds. Without its log, only a pattern's layout is checked."""
    from flo_core.grading.checkers.checker import check_result
    from flo_core.grading.checkers.ideal_checker import check_ideal
    from flo_core.grading.checkers.layout_rules import layout_faults

    result = card.result
    if result.placement is None:
        diameter, solver = result.run.get("diameter", 0), result.run.get("solver", "")
        return check_ideal(card.setup, diameter, result.boards, solver)
    if card.log is None:
        return layout_faults(result.boards, card.setup.line)
    return check_result(card.log, card.setup, result)


def check_cards(cards: Iterable[Card]) -> None:
    """Raise `InputError` at the first pattern that fails the checker."""
    for card in cards:
        if faults := card_faults(card):
            place = [card.title] if card.title else []
            raise InputError(f"the pattern fails the checker: {faults[0]}", *place)


def check_card_name(path: PathLike) -> None:
    if Path(path).suffix.lower() not in (".pdf", ".svg"):
        raise InputError("a saw card's name must end in .pdf or .svg", str(path))


def _listed(cards: Cards) -> list[Card]:
    if isinstance(cards, Library):
        return library_cards(cards)
    if isinstance(cards, Plan):
        return plan_cards(cards)
    return [cards] if isinstance(cards, Card) else list(cards)


def card_pages(cards: Cards) -> Iterator["Figure"]:
    """A page for each card, after a plan's summary. All are checked first."""
    listed = _listed(cards)
    if not listed and not isinstance(cards, Plan):
        raise InputError("there is no pattern to make a saw card of")
    check_cards(listed)

    from flo_core.reports.cards.page import card_figure
    from flo_core.reports.plan_summary import summary_pages

    summary = summary_pages(cards) if isinstance(cards, Plan) else ()
    return chain(summary, map(card_figure, listed))


def write_cards(cards: Cards, path: PathLike) -> None:
    """Write saw cards: a PDF with a page for each, or an SVG of a single one.

    A plan's PDF starts with its summary. Raises `InputError`, and writes nothing, if
    any pattern fails the checker.
    """
    from flo_core.reports.figure_files import write_figure, write_pages

    check_card_name(path)
    if Path(path).suffix.lower() == ".pdf":
        write_pages(card_pages(cards), path)
        return
    listed = _listed(cards)
    if len(listed) > 1:
        cause = f"there are {len(listed)} cards to write, but an SVG holds one"
        raise InputError(f"{cause}; choose one, or use PDF", str(path))
    write_figure(next(card_pages(listed)), path, dpi=200)
