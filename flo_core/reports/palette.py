"""Colours that mean the same in every picture, card and view."""

from collections.abc import Iterable

from flo_core.model.pattern import Board
from flo_core.model.setup import Setup

# After Okabe and Ito's set and Paul Tol's light scheme, both made for colour-blind
# readers. The earlier a colour, the further it is from those before it. All are light
# enough for black labels, and labels name the grade too.
_GRADE_COLOURS = (
    "#2FBF8F",  # green
    "#56B4E9",  # sky blue
    "#F0962D",  # orange
    "#E08AC8",  # pink
    "#C3D633",  # lime
    "#A08CF5",  # violet
    "#F5836E",  # salmon
    "#9FE8E0",  # pale turquoise
    "#C2A070",  # tan
    "#FFC4D2",  # pale pink
    "#7799DD",  # slate blue
    "#EEDD88",  # straw
)
# So many of the first colours differ in hue from each other at a glance.
_CLEAREST = 4

UNGRADED = "#BBBBBB"
BARK = "#7A5230"
WOOD = "#F1DDB5"
HEARTWOOD = "#D9A066"
PITH = "#3B2A1A"
SPLIT = "#2A2A72"
SOUND_KNOT = "#F2C500"
DEAD_KNOT = "#D7261E"

_USUAL_CHANCE = 0.9  # A class's board that comes less often is pale.
_PALE = 0.4


def is_seldom(board: Board) -> bool:
    """Whether many of its class's logs do not give a board."""
    return board.chance is not None and board.chance < _USUAL_CHANCE


def paled(colour: str) -> str:
    """Mixed with white, so that dark labels can be read on it in either theme."""
    parts = (255 - _PALE * (255 - part) for part in bytes.fromhex(colour[1:]))
    return f"#{bytes(map(round, parts)).hex()}"


def grade_colours(setup: Setup, boards: Iterable[Board] = ()) -> dict[str, str]:
    """A colour for each grade, by its place in the setup.

    For one pattern, give its `boards`. Their grades then get the colours that differ
    most: a late grade borrows that of an early one which the pattern does not hold.
    """
    count = len(_GRADE_COLOURS)
    colours = {name: _GRADE_COLOURS[i % count] for i, name in enumerate(setup.grades)}
    held = {board.grade for board in boards}
    present = [name for name in colours if name in held]
    clearest = _GRADE_COLOURS[: max(_CLEAREST, len(present))]
    early = list(colours)[: len(clearest)]
    lenders = [name for name in early if name not in held]
    borrowers = [name for name in present if name not in early]
    for borrower, lender in zip(borrowers, lenders, strict=False):
        colours[borrower], colours[lender] = colours[lender], colours[borrower]
    return colours
