"""What a test sawing gave, as the mill counted it."""

from dataclasses import dataclass

from flo_core.support.checks import check_number, check_size, check_text
from flo_core.support.limits import MAX_LOG_DIAMETER


@dataclass(frozen=True)
class TallyRow:
    """The m³ that came out of one size and grade, at the size that is paid for."""

    thickness: float
    width: float
    grade: str
    volume: float

    def __post_init__(self) -> None:
        for key in ("thickness", "width"):
            check_size(getattr(self, key), key, 1, MAX_LOG_DIAMETER)
        check_text(self.grade, "grade")
        check_number(self.volume, "volume", 0, 1e9)
