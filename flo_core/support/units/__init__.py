"""The units that figures are shown and typed in. Files and Python stay in mm."""

from dataclasses import dataclass, replace

from flo_core.support.checks import check_choice
from flo_core.support.units.unit import (
    BOARD_FOOT,
    CUBIC_FOOT,
    FOOT,
    INCH,
    MBF,
    Unit,
    nearest_tenth,
    unit_named,
)

__all__ = [
    "BOARD_FOOT",
    "CUBIC_FOOT",
    "FOOT",
    "INCH",
    "MBF",
    "METRIC",
    "UNIT_SYSTEMS",
    "Unit",
    "Units",
    "nearest_tenth",
]

UNIT_SYSTEMS = ("mm", "inches")

_MILLIMETRES = unit_named("mm", "mm")
_INCHES = unit_named("in", "mm")
_FRACTIONS = replace(_INCHES, decimals=3, has_fractions=True)
_FEET = replace(unit_named("ft", "mm"), decimals=2)
_CUBIC_METRES = replace(unit_named("m³", "m³"), decimals=4)


@dataclass(frozen=True)
class Units:
    """How a mill reads its figures: `system` is ``mm`` or ``inches``."""

    system: str = "mm"
    currency: str = ""

    def __post_init__(self) -> None:
        check_choice(self.system, "units", UNIT_SYSTEMS)

    @property
    def is_inches(self) -> bool:
        return self.system == "inches"

    @property
    def size(self) -> Unit:
        """Across a log: thicknesses, widths, kerfs, positions and knots."""
        return _FRACTIONS if self.is_inches else _MILLIMETRES

    @property
    def diameter(self) -> Unit:
        """A log's measured diameter, which is never a fraction."""
        return _INCHES if self.is_inches else replace(_MILLIMETRES, decimals=0)

    @property
    def length(self) -> Unit:
        """Along a log."""
        return _FEET if self.is_inches else _MILLIMETRES

    @property
    def log_length(self) -> Unit:
        """What figures *per length of log* count, and a curve's radius. Stored in m."""
        if self.is_inches:
            return Unit("ft", FOOT / 1000, is_american=True)
        return Unit("m")

    @property
    def sweep(self) -> Unit:
        """Also taper and slope. Stored in mm per m."""
        if self.is_inches:
            return replace(unit_named("in/ft", "mm/m"), decimals=3)
        return unit_named("mm/m", "mm/m")

    @property
    def board_volume(self) -> Unit:
        """Of boards at the size that is paid for."""
        if self.is_inches:
            return replace(unit_named("BF", "m³"), name="bd ft")
        return _CUBIC_METRES

    @property
    def solid_volume(self) -> Unit:
        """Of logs, chips, sawdust and boards as they are sawn."""
        if self.is_inches:
            return replace(unit_named("ft³", "m³"), decimals=2)
        return _CUBIC_METRES

    @property
    def board_price(self) -> Unit:
        """Stored per m³ of the size that is paid for."""
        return self._price("MBF" if self.is_inches else "m³")

    @property
    def solid_price(self) -> Unit:
        """Of logs, chips and sawdust. Stored per m³."""
        return self._price("ft³" if self.is_inches else "m³")

    def _price(self, volume: str) -> Unit:
        name = f"{self.currency}/{volume}" if self.currency else f"per {volume}"
        return replace(unit_named(f"per {volume}", "per m³"), name=name, decimals=2)

    def section(self, thickness: float, width: float) -> str:
        """``45 × 100``, or ``2 × 4``."""
        return f"{self.size.figure(thickness)} × {self.size.figure(width)}"

    def money(self, amount: float, decimals: int = 3) -> str:
        """An amount, with the currency after it if there is one."""
        return f"{amount:,.{decimals}f} {self.currency}".rstrip()

    def money_heading(self, name: str) -> str:
        """``Value (EUR)``, or without a currency the name alone."""
        return f"{name} ({self.currency})" if self.currency else name


METRIC = Units()
