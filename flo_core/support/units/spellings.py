"""Units and currencies as the trade writes them. All text here is `folded` already."""

import re

METRE = r"m|met(?:re|er|ri|ro|ria)s?|mètres?|metern"
MILLIMETRE = r"mm|millim[eè]t(?:re|er|ri|ern)s?"
CENTIMETRE = r"cm|[cz]entim[eè]t(?:re|er|ri|ern)s?"
DECIMETRE = r"dm|de[cz]imet(?:re|er)s?"
FEET = r"ft|foot|feet|'|fuss|fot|pieds?|piedi"
INCHES = r'in|ins|inch|inches|"|zoll|tum|tommer?|tuumaa?|pouces?|pollici'
PERCENT = r"%|percent|prozent|procent"
PIECES = (
    r"pcs?|pces?|pieces?|each|ea|logs?|boards?|stk|stück(?:zahl)?|stck|st|styck|kpl"
    r"|pièces?|pz|pezz[oi]|cad|(?:no|number)of(?:pieces|pcs|boards)|piececount"
)
CUBIC_METRE = (
    r"(?:m3|cbm|kbm|cum|mc|fm|efm|festmeter|kubikmeter|cubicmet(?:re|er)s?"
    r"|mètres?cubes?|metr[oi]cub[oi])(?:f|s|sub|fub|sob|fpb|sv|solid)?"
)
MBF = (
    r"mbf|mfbm|mbm|m(?:bd|board)(?:ft|feet)"
    r"|(?:1,?000|thousand)(?:bf|fbm|bdft|boardfeet)|thousand"
)
BOARD_FOOT = r"bf|fbm|bft|bdft|board(?:ft|foot|feet)"
CUBIC_FOOT = r"ft3|cuft|cft|cubic(?:ft|foot|feet)"
RUNNING_METRE = (
    rf"(?:lin(?:ear|eal)?|running|lauf|löp|løpe)?(?:{METRE})(?:linéaire|lineare)?"
    r"|lm|lfm|lfdm|lpm|jm|ml"
)
RUNNING_FOOT = r"lf|lft|(?:lin(?:ear|eal)?|running)?(?:ft|foot|feet)"
SQUARE_METRE = r"m2|sqm|qm|kvm|mq|squaremet(?:re|er)s?|(?:qu|kv)adratmeter"

CURRENCY = re.compile(
    r"(?<![a-z])(?:us|ca?|au?|nz|r)\$|[€$£¥]|(?<![a-z])(?:euros?|eur|usd|dollars?|gbp"
    r"|sek|nok|dkk|kr|kronor|kroner|chf|s?fr|cad|aud|nzd|zar|r|pln|zł|czk|kč|huf|ron"
    r"|brl|clp|jpy|cny)(?![a-z])\.?"
)
_CURRENCY_CODE = re.compile(r"^(?!cts|ore)[a-z]{3} ?(?=/)")  # Any, as in ISK/m³.
_PER = re.compile(r"\b(?:per|pro|par|pr|je|al|le|la|au|a)\b\.?")


def squeezed(written: str, is_price: bool) -> str:
    """A unit as the patterns above have it: ``/m3`` of ``EUR per m^3``."""
    if is_price:
        written = _CURRENCY_CODE.sub("", CURRENCY.sub("", written))
    return re.sub(r"[\s.,^()\[\]]", "", _PER.sub("/", written))
