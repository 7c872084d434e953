"""What a setting is called on a screen, and what it is shown in.

A stored comparison keeps the keys, which read as in a setup's file. The names follow
from the keys' declarations.
"""

import re

from flo_core.model.grade import RULES
from flo_core.model.product import Product
from flo_core.model.setup import SETUP_PARTS
from flo_core.support.keys import Key, keys_of, shown_unit
from flo_core.support.units import Unit, Units

PRICES = "prices"
# The parts of a knot count and of a knot cluster: a name, and what it is shown in.
_RULE_PARTS = {
    "most": ("most knots", ""),
    "above": ("least size", "size"),
    "total": ("sum of sizes", "size"),
    "within": ("stretch", "length"),
    "on": ("surface", ""),
    "per": ("counted per", ""),
    "dead": ("only dead knots", ""),
}
# Scripts rely on `flo compare --values` taking these otherwise than the form does.
_TYPED_AS = {
    "search.pitch": "size",
    "search.trim_step": "length",
    "search.slope_step": "",
    "search.interval_step": "",
    "search.split_step": "",
    "search.shift_step": "",
    "line.horns_down_above": "",
    "line.core_sizes": "",
}
# A grade's name may hold points too.
_GRADE_KEY = re.compile(
    rf"grades\.(?P<grade>.+?)(?:\.(?P<rule>knot_measure|{'|'.join(RULES)})"
    r"(?:\.(?P<number>\d+)\.(?P<part>\w+))?)?",
    re.DOTALL,
)
# By its row, perhaps with what it is after that; or by what it is alone.
_PRODUCT_KEYS = (
    re.compile(
        r"products\.(?P<row>\d+)\.(?P<key>\w+)(?: \((?P<name>.*)\))?", re.DOTALL
    ),
    re.compile(r"(?P<name>.*, (?:main|side)(?: \(\d+\))?): (?P<key>\w+)", re.DOTALL),
)
_TABLE_KEY = re.compile(r"(?P<table>\w+)\.(?P<key>\w+)(?:\.(?P<end>least|most))?")


def _product_match(key: str) -> re.Match[str] | None:
    matches = (form.fullmatch(key) for form in _PRODUCT_KEYS)
    return next((m for m in matches if m and m["key"] in keys_of(Product)), None)


def declared_key(key: str) -> Key | None:
    """Of a product's key, or of a table's."""
    if match := _product_match(key):
        return keys_of(Product)[match["key"]]
    if (match := _TABLE_KEY.fullmatch(key)) and match["table"] in SETUP_PARTS:
        return keys_of(SETUP_PARTS[match["table"]].kind).get(match["key"])
    return None


def _grade_name(match: re.Match[str]) -> str:
    name = f"Grade {match['grade']}"
    if not (rule := match["rule"]):
        return name
    label = RULES[rule].label.lower() if rule in RULES else "knot measure"
    if part := match["part"]:
        entry = f"{label.removesuffix('s')} {match['number']}"
        label = f"{entry}, {_RULE_PARTS[part][0] if part in _RULE_PARTS else part}"
    return f"{name}: {label}"


def setting_name(key: str) -> str:
    """``Kerf`` for ``line.kerf``, and so for any key or option of a search."""
    declared = declared_key(key)
    if declared and (match := _product_match(key)):
        product = match["name"] or f"Product {match['row']}"
        return f"{product}: {declared.label.lower()}"
    if declared and (match := _TABLE_KEY.fullmatch(key)):
        name = f"{declared.label}, {match['end']}" if match["end"] else declared.label
        if match["table"] in ("line", "money"):
            return name
        return f"{SETUP_PARTS[match['table']].title}: {name[0].lower()}{name[1:]}"
    if match := _GRADE_KEY.fullmatch(key):
        return _grade_name(match)
    if key == PRICES:
        return "All prices"
    if key.startswith(f"{PRICES}."):
        return f"Prices of grade {key.partition('.')[2]}"
    if key in SETUP_PARTS:
        return SETUP_PARTS[key].title
    return key.replace("_", " ").capitalize() if key.isidentifier() else key


def setting_unit(key: str, units: Units) -> Unit:
    """What a setting is shown and typed in. That of a plain number has no name."""
    stored, shown_as = "", None
    if declared := declared_key(key):
        stored, shown_as = declared.unit, _TYPED_AS.get(key, declared.shown_as)
    elif key.partition(".")[0] == PRICES:
        stored = "%"
    elif (match := _GRADE_KEY.fullmatch(key)) and match["rule"] in RULES:
        kind = RULES[match["rule"]].kind
        if match["part"] in _RULE_PARTS:
            shown_as = _RULE_PARTS[match["part"]][1]
        elif kind in ("size", "length"):
            shown_as = kind
        elif kind == "percent":
            stored = "%"
    name = units.currency if stored == "money" else stored
    return shown_unit(stored, shown_as, units) or Unit(name, decimals=6)
