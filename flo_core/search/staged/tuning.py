"""The constants of the staged search. `benchmarks/tune_stages.py` compares others."""

from dataclasses import dataclass

from flo_core.grading.edging import has_edging
from flo_core.model.setup import Setup


@dataclass(frozen=True)
class StageTuning:
    """How much work each stage gets.

    Attributes
    ----------
    rough_pitch
        In mm: the cells of rough maps, however small the line's errors are.
    rough_gap
        Degrees between the samples of the quick look, and of an early pattern.
    least_weight
        Rough maps leave out the angles that have less of the rotation error than this.
    least_bow
        In mm. A log is followed where it bows so much, and is else sawn straight.
    looked_at_again, second_samples
        So many views get a second look, each on about so many samples.
    sloped, refined
        So many of those then climb to better slopes, and are tried half a step of
        rotation to either side.
    straightened
        So many of the best are also tried straight, if they are bowed.
    widest_refined_step
        In degrees. Half of a wider step is no longer near.
    in_full, full_samples
        So many views are searched in full, each on about so many samples for each of
        the setup's `knot_draws`.
    few_samples
        In place of `full_samples` for the vertical cuts, which earn little, and where
        small errors need cells below `rough_pitch`.
    patterns_per_view, least_share
        A view sends so many patterns to the race, each with other main widths. Only
        those enter that have this share of the best score on the maps.
    showing_draws
        The common draws on which an early pattern must beat the one on show.
    rounds
        The race: in each round, at most so many patterns have met so many draws in all.
    sure_margin
        A pattern leaves the race once it is so many standard errors behind.
    """

    rough_pitch: float = 4.0
    rough_gap: float = 5.0
    least_weight: float = 0.05
    least_bow: float = 2.0
    looked_at_again: int = 12
    second_samples: int = 9
    sloped: int = 5
    refined: int = 3
    straightened: int = 2
    widest_refined_step: float = 15.0
    in_full: int = 4
    full_samples: int = 24
    few_samples: int = 8
    patterns_per_view: int = 2
    least_share: float = 0.975
    showing_draws: int = 32
    rounds: tuple[tuple[int, int], ...] = ((8, 64), (4, 160), (2, 352))
    sure_margin: float = 2.0

    def __post_init__(self) -> None:
        draws = [self.showing_draws, *(count for _, count in self.rounds)]
        if not self.rounds or draws != sorted(draws):
            raise ValueError(
                "each round must have at least the draws of the one before"
            )
        if min(self.in_full, self.patterns_per_view, self.showing_draws) < 1:
            raise ValueError("a race needs a view, a pattern and a draw")


# Without an edger, one knot or a little wane costs a board more. The maps are then
# noisier and take more looks to rank, but a draw takes a fraction of the time.
_WITHOUT_EDGING = StageTuning(
    looked_at_again=16,
    second_samples=12,
    in_full=6,
    full_samples=32,
    least_share=0.96,
    rounds=((10, 128), (5, 384), (2, 896)),
)


def tuning_for(setup: Setup) -> StageTuning:
    return StageTuning() if has_edging(setup.line) else _WITHOUT_EDGING
