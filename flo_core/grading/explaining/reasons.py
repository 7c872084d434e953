"""Why a board fails a rule: the measure, the limit and the defect at fault."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Failure:
    """A rule that a board breaks.

    Attributes
    ----------
    rule
        Its key in the setup.
    measured, limit
        In mm; in percent for ``wane_length`` and ``heartwood``; a number for
        ``knot_counts``.
    text
        The same as a sentence, in the setup's units.
    surface
        The name of the surface at fault, if there is one.
    stretch
        The file's y from and to which the defect lies.
    knots
        The knots at fault, by index in the log.
    is_of_dead_parts
        Whether the rule measures only the dead parts of those.
    """

    rule: str
    measured: float
    limit: float
    text: str
    surface: str | None
    stretch: tuple[float, float]
    knots: tuple[int, ...] = ()
    is_of_dead_parts: bool = False
