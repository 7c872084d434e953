"""The limits on ideal patterns: the ``[icpp]`` table of a setup."""

from dataclasses import dataclass

from flo_core.model.checks import check_count


@dataclass(frozen=True)
class IcppLimits:
    """Limits on an ideal pattern in a circle (thesis 7.1)."""

    boards_per_block: int = 20

    def __post_init__(self) -> None:
        check_count(self.boards_per_block, "boards_per_block", 1, 100)
