"""The saw cards of a result, a library or a plan. None is written unchecked.

The checkers and matplotlib are imported only to write, so the window may hold cards.
"""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from flo_core.io.contents import recorded_setup, stored_kind
from flo_core.io.formats.library_file import read_library
from flo_core.io.formats.plan_file import read_plan
from flo_core.io.formats.result_file import read_result
from flo_core.io.formats.setup_file import read_setup
from flo_core.model.library import Library
from flo_core.model.log import Log
from flo_core.model.plan import Plan
from flo_core.model.result import Result
from flo_core.model.setup import Setup
from flo_core.support.checks import check_number
from flo_core.support.errors import InputError, located
from flo_core.support.writing import PathLike


class Card(NamedTuple):
    """What one page shows. With `log`, its size, its two ends and its knots too."""

    result: Result
    setup: Setup
    log: Log | None = None
    title: str = ""


def library_cards(library: Library, alternative: int = 0) -> list[Card]:
    """A card for each class's pattern or, from 1, for that alternative to it."""
    return [
        Card(library.result(entry, alternative), library.setup)
        for entry in library.entries
        if alternative < len(entry.patterns) and entry.pattern.boards
    ]


def plan_cards(plan: Plan) -> list[Card]:
    """A card for each pattern of a plan, numbered as in its tables."""
    cards = []
    for number, sawing in enumerate(plan.sawings, 1):
        title = (
            f"pattern {number}, class {plan.setup.display.size.text(sawing.diameter)}"
        )
        cards.append(Card(plan.result(sawing), plan.setup, title=title))
    return cards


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
    from flo_core.grading.checker import check_result
    from flo_core.grading.ideal_checker import check_ideal
    from flo_core.grading.layout_rules import layout_faults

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


def write_cards(cards: Card | Library | Plan | Iterable[Card], path: PathLike) -> None:
    """Write saw cards: a PDF with a page for each, or an SVG of a single one.

    A plan's PDF starts with its summary. Raises `InputError`, and writes nothing, if
    any pattern fails the checker.
    """
    if isinstance(cards, Library):
        pages = library_cards(cards)
    elif isinstance(cards, Plan):
        pages = plan_cards(cards)
    else:
        pages = [cards] if isinstance(cards, Card) else list(cards)
    check_card_name(path)
    is_svg = Path(path).suffix.lower() == ".svg"
    plan = cards if isinstance(cards, Plan) and not is_svg else None
    if not pages and plan is None:
        raise InputError("there is no pattern to make a saw card of")
    if is_svg and len(pages) > 1:
        cause = f"there are {len(pages)} cards to write, but an SVG holds one"
        raise InputError(f"{cause}; choose one, or use PDF", str(path))
    check_cards(pages)

    from flo_core.reports.saw_card import draw_cards

    draw_cards(pages, path, plan)
