"""Saw cards: the page that hangs at the saw, for a log, a class or a plan.

`card` says what a page shows, `passes` and `words` put that into words, `view` and
`page` draw it, and `files` reads, checks and writes cards.
"""

from flo_core.reports.cards.card import Card, class_card, library_cards, plan_cards
from flo_core.reports.cards.files import (
    Cards,
    card_pages,
    cards_of_class,
    check_card_name,
    check_cards,
    read_cards,
    write_cards,
)

__all__ = [
    "Card",
    "Cards",
    "card_pages",
    "cards_of_class",
    "check_card_name",
    "check_cards",
    "class_card",
    "library_cards",
    "plan_cards",
    "read_cards",
    "write_cards",
]
