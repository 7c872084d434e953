"""What a saw card shows."""

from typing import NamedTuple

from flo_core.model.library import PER_LOG_NOTE, Library, LibraryEntry
from flo_core.model.library.output import SimulatedOutput
from flo_core.model.log import Log
from flo_core.model.plan import Plan
from flo_core.model.result import Result
from flo_core.model.setup import Setup


class Card(NamedTuple):
    """What one page shows. With `log`, its size and its two ends too.

    Attributes
    ----------
    instructions
        Sentences for the sawyer, beyond the passes.
    log_ends
        For a class: the small and the large end of its thinnest log, and of its
        thickest, in mm.
    output
        For a class: what its logs gave.
    """

    result: Result
    setup: Setup
    log: Log | None = None
    title: str = ""
    instructions: tuple[str, ...] = ()
    log_ends: tuple[tuple[float, float], ...] = ()
    output: SimulatedOutput | None = None


def class_card(library: Library, entry: LibraryEntry, rank: int = 0) -> Card:
    """The card of a class's pattern or, from rank 1, of that alternative to it."""
    pattern = entry.patterns[rank]
    return Card(
        library.result(entry, rank),
        library.setup,
        instructions=(PER_LOG_NOTE,) if pattern.side_boards == "per-log" else (),
        log_ends=library.log_ends(entry) if pattern.for_logs else (),
        output=pattern.simulated,
    )


def library_cards(library: Library, alternative: int = 0) -> list[Card]:
    """A card for each class's pattern or, from 1, for that alternative to it."""
    return [
        class_card(library, entry, alternative)
        for entry in library.entries
        if alternative < len(entry.patterns) and entry.pattern.boards
    ]


def plan_cards(plan: Plan) -> list[Card]:
    """A card for each pattern of a plan, numbered as in its tables."""
    cards = []
    for number, sawing in enumerate(plan.sawings, 1):
        result = plan.result(sawing)
        title = f"Pattern {number}"
        cards.append(Card(result, plan.setup, title=title, instructions=result.notes))
    return cards
