"""Colours that mean the same in every picture, card and view."""

from flo_core.model.setup import Setup

# From Okabe and Ito's set and Paul Tol's muted scheme, which colour-blind readers
# can tell apart.
_GRADE_COLOURS = (
    *("#009E73", "#56B4E9", "#E69F00", "#CC79A7", "#0072B2", "#D55E00"),
    *("#999933", "#8877CC", "#88CCBB", "#AA4499", "#DDCC77", "#999999"),
)
UNGRADED = "#BBBBBB"
BARK = "#7A5230"
WOOD = "#F1DDB5"
HEARTWOOD = "#D9A066"
PITH = "#3B2A1A"
SPLIT = "#2A2A72"
SOUND_KNOT = "#F2C500"
DEAD_KNOT = "#D7261E"


def grade_colours(setup: Setup) -> dict[str, str]:
    """A colour for each grade, by its place in the setup."""
    count = len(_GRADE_COLOURS)
    return {name: _GRADE_COLOURS[i % count] for i, name in enumerate(setup.grades)}
