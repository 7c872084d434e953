"""Colours that mean the same in every picture, card and view."""

from flo_core.model.setup import Setup

# After Okabe and Ito's set and Paul Tol's light scheme, both made for colour-blind
# readers. All are light enough for black labels, and labels name the grade too.
_GRADE_COLOURS = (
    *("#44BB99", "#56B4E9", "#E69F00", "#CC79A7", "#EE8866", "#BBCC33"),
    *("#7799DD", "#AADDFF", "#FFBBCC", "#AA99DD", "#EEDD88", "#AAAA88"),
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
