"""Units as the trade writes them. All text here is `folded` already."""

import re
from functools import lru_cache
from typing import Literal, NamedTuple

from flo_core.support import units

# What a column measures, named by the unit of the values that the reader gives.
Quantity = Literal["", "mm", "mm/m", "m³", "per m³", "per piece", "%"]


class Unit(NamedTuple):
    """`size` is in the quantity's own unit.

    Some prices and amounts become m³ only with a board's size. Their `basis` says
    what is counted, and `size` then converts to pieces, metres or square metres.
    """

    name: str
    size: float = 1
    basis: Literal["", "piece", "metre", "square metre"] = ""

    def cubic_metres(self, thickness: float, width: float, length: float) -> float:
        """The volume of one of what is counted, for a board's size in mm."""
        volumes = {
            "": 1e9,
            "piece": thickness * width * length,
            "metre": thickness * width * 1e3,
            "square metre": thickness * 1e6,
        }
        return volumes[self.basis] / 1e9


INCH = Unit("in", units.INCH)
FOOT = Unit("ft", units.FOOT)
_FOOT_IN_METRES = units.FOOT / 1000

_METRE = r"m|met(?:re|er|ri|ro|ria)s?|mètres?|metern"
_FEET = r"ft|foot|feet|'|fuss|fot|pieds?|piedi"
_INCHES = r'in|ins|inch|inches|"|zoll|tum|tommer?|tuumaa?|pouces?|pollici'
_PIECES = (
    r"pcs?|pces?|pieces?|each|ea|logs?|boards?|stk|stück|stck|st|styck|kpl|pièces?"
    r"|pz|pezz[oi]|cad"
)
_AMOUNTS = {
    Unit("m³"): r"(?:m3|cbm|kbm|cum|mc|fm|efm|festmeter|kubikmeter|cubicmet(?:re|er)s?"
    r"|mètres?cubes?|metr[oi]cub[oi])(?:f|s|sub|fub|sob|fpb|sv|solid)?",
    Unit("MBF", units.MBF): r"mbf|mfbm|mbm|m(?:bd|board)(?:ft|feet)"
    r"|(?:1,?000|thousand)(?:bf|fbm|bdft|boardfeet)|thousand",
    Unit("BF", units.BOARD_FOOT): r"bf|fbm|bft|bdft|board(?:ft|foot|feet)",
    Unit("ft³", units.CUBIC_FOOT): r"ft3|cuft|cft|cubic(?:ft|foot|feet)",
    Unit("piece", 1, "piece"): _PIECES,
    Unit("m", 1, "metre"): rf"(?:lin(?:ear|eal)?|running|lauf|löp|løpe)?(?:{_METRE})"
    r"|lm|lfm|lfdm|lpm|jm|ml",
    Unit(
        "ft", _FOOT_IN_METRES, "metre"
    ): r"lf|lft|(?:lin(?:ear|eal)?)?(?:ft|foot|feet)",
    Unit("m²", 1, "square metre"): r"m2|sqm|qm|kvm|mq|squaremet(?:re|er)s?",
}
_FORMS: dict[str, dict[Unit, str]] = {
    "mm": {
        Unit("mm"): r"mm|millim[eè]t(?:re|er|ri|ern)s?",
        Unit("cm", 10): r"cm|[cz]entim[eè]t(?:re|er|ri|ern)s?",
        Unit("dm", 100): r"dm|de[cz]imet(?:re|er)s?",
        Unit("m", 1000): _METRE,
        INCH: _INCHES,
        FOOT: _FEET,
    },
    "mm/m": {
        Unit("mm/m"): r"mm/m|‰",
        Unit("cm/m", 10): r"cm/(?:m|lfm)",
        Unit("%", 10): r"%|percent",
        Unit("in/ft", 1000 / 12): rf"(?:{_INCHES})/(?:{_FEET})",
        Unit("in/10 ft", 100 / 12): rf"(?:{_INCHES})/10(?:{_FEET})",
    },
    "m³": _AMOUNTS,
    "per m³": {
        Unit(f"per {amount.name}", 1 / amount.size, amount.basis): rf"/?(?:{form})"
        for amount, form in _AMOUNTS.items()
    },
    "per piece": {Unit("per piece"): rf"/?(?:{_PIECES})"},
    "%": {Unit("%"): r"%|percent|prozent|procent"},
    "": {Unit(""): rf"{_PIECES}|no|n|#"},
}
AMERICAN_UNITS = ("in", "ft", "MBF", "BF", "per MBF", "per BF", "per ft")

CURRENCY = re.compile(
    r"(?<![a-z])(?:us|ca?|au?|nz|r)\$|[€$£¥]|(?<![a-z])(?:euros?|eur|usd|dollars?|gbp"
    r"|sek|nok|dkk|kr|kronor|kroner|chf|s?fr|cad|aud|nzd|zar|r|pln|zł|czk|kč|huf|ron"
    r"|brl|clp|jpy|cny)(?![a-z])\.?"
)
_CURRENCY_CODE = re.compile(r"^(?!cts)[a-z]{3} ?(?=/)")  # Any, as in ISK/m³; not cents.
_PER = re.compile(r"\b(?:per|pro|par|pr|je|al|le|la|au|a)\b\.?")


def units_of(quantity: str) -> list[Unit]:
    """Every unit of a quantity, its own first."""
    return list(_FORMS[quantity])


@lru_cache(maxsize=1024)
def find_unit(written: str, quantity: str) -> Unit | None:
    """The unit that is written, or None if it is not one of this quantity."""
    if quantity.startswith("per "):
        written = _CURRENCY_CODE.sub("", CURRENCY.sub("", written))
    squeezed = re.sub(r"[\s.,^()\[\]]", "", _PER.sub("/", written))
    for unit, form in _FORMS[quantity].items():
        if re.fullmatch(form, squeezed):
            return unit
    return None
