"""How much work each stage of the search by expected value gets."""

from typing import NamedTuple

from flo_core.grading.edging import has_edging
from flo_core.model.setup import Setup

# With few sizes and lengths, a defect costs a board much of its value. The maps are
# then noisier and take more looks to rank, but each look is also quicker.
_FEW_OFFERS = 300


class Effort(NamedTuple):
    """How many views go on to each stage, and the rounds of the race.

    In each round, so many patterns meet so many more draws.
    """

    looked_at_again: int
    in_full: int
    rounds: tuple[tuple[int, int], ...]
    sloped: int = 5
    refined: int = 3


def effort_for(setup: Setup) -> Effort:
    effort = Effort(12, 5, ((5, 100), (2, 200)))
    if sum(map(len, setup.offers.values())) <= _FEW_OFFERS:
        effort = Effort(16, 7, ((7, 100), (3, 200), (2, 200)))
    if has_edging(setup.line):
        # A draw costs several times as much with an edger, which also evens them out.
        effort = effort._replace(rounds=((4, 30), (2, 60)))
    return effort
