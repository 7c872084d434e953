"""Every cell that a user can type in: its label, its unit and what it means."""

from collections.abc import Iterator
from dataclasses import MISSING

from app.document.typed.rows import Field, RowFormat
from flo_core.model.grade import RULES, Grade
from flo_core.model.library.tally import TallyRow
from flo_core.model.plan import Order, YardLogs
from flo_core.model.product import Product
from flo_core.model.rules import KNOT_MEASURES
from flo_core.model.setup import SETUP_PARTS
from flo_core.support.keys import KeyKind, defaults_of, keys_of

# By the kind of a rule's limit: the kind of its cell, its unit, and how to write it.
_RULE_CELLS = {
    "size": ("limit", "mm", "A size, or a share of the surface's width, as in 10%+20."),
    "percent": ("number", "%", ""),
    "length": ("number", "mm", ""),
    "flag": ("flag", "", "Write yes or no."),
    "counts": (
        "knot counts",
        "mm",
        "As in: 4 above 10 on face per metre; 1 dead on edge. Without per metre, over"
        " the whole length.",
    ),
    "clusters": (
        "knot clusters",
        "mm",
        "As in: 60 within 150 on face; 50% dead within 300 on edge.",
    ),
}
# By the kind of a key: the kind of its cell, and how to write it.
_KEY_CELLS: dict[KeyKind, tuple[str, str]] = {
    "number": ("number", ""),
    "size": ("number", ""),
    "count": ("number", ""),
    "size range": ("number range", "Write them with 'to' between."),
    "count range": ("range", "As in 1 to 3."),
    "sizes": ("numbers", "A list, with commas between."),
    "counts": ("numbers", "As in 3, 2, 1."),
    "sections": ("sizes", "Each is thickness × width, with commas between."),
    "flag": ("flag", ""),
    "text": ("text", ""),
    "choice": ("word", ""),
}


def _declared(kind: type, title: str = "") -> RowFormat:
    """The cells of the keys that a class of the model declares."""
    fields = []
    for name, key in keys_of(kind).items():
        cell, advice = _KEY_CELLS[key.kind]
        if key.choices:
            advice = f"One of: {', '.join(key.choices)}."
            advice += f" Without one: {key.unset}." if key.unset else ""
        elif name == "lengths":
            advice = "A list, or a range as in 8-20 step 2 or 2700-5700 step 300."
        fields.append(
            Field(
                name,
                key.label,
                cell,
                key.unit,
                f"{key.help} {advice}".strip(),
                required=not (key.unset or key.kind == "flag")
                and defaults_of(kind).get(name, MISSING) is not None,
                shown_as=key.shown_as,
                unset=key.unset,
                choices=key.choices,
                group=key.group or title,
                is_advanced=key.is_advanced,
                least=key.least,
                most=key.most,
            )
        )
    return RowFormat(kind, tuple(fields))


def _rule_fields(*defects: str) -> Iterator[Field]:
    """The cells of the model's rules about some defects."""
    for key, rule in RULES.items():
        if rule.defect in defects:
            kind, unit, advice = _RULE_CELLS[rule.kind]
            yield Field(key, rule.label, kind, unit, f"{rule.meaning} {advice}".strip())


PRODUCT = _declared(Product)
# The parts of a setup that are forms, by their names in `Setup`.
FORMS = {key: _declared(part.kind, part.title) for key, part in SETUP_PARTS.items()}
LINE, MONEY = FORMS["line"], FORMS["money"]

# One field a line reads as the table that it is.
# ruff: noqa: E501
# fmt: off
_KNOT_MEASURE = Field("knot_measure", "Knot measure", "word", "", " ".join(["What a knot's size is.", *(f"{name}: {meaning}." for name, meaning in KNOT_MEASURES.items()), "Empty means section, which understates a spike knot."]))
GRADE = RowFormat(Grade, (
    *_rule_fields("wane"),
    _KNOT_MEASURE,
    *_rule_fields("knots"),
    *_rule_fields("heartwood", "pith", "splits"),
))

YARD = RowFormat(YardLogs, (
    Field("diameter", "Diameter", "number", "mm", "At the small end.", True, "diameter"),
    Field("length", "Length", "number", "mm", "Of each log.", True, "length"),
    Field("logs", "Logs", "number", "", "How many there are. Empty for one."),
    Field("cost", "Cost", "number", "per m³", "What the wood costs, by volume.", False, "solid_price"),
    Field("cost_per_log", "Cost per log", "number", "money", "What each log costs on top of that."),
    Field("large_end_diameter", "Large end", "number", "mm", "Optional: gives a truer volume.", False, "diameter"),
))

ORDER = RowFormat(Order, (
    Field("thickness", "Thickness", "number", "mm", "Nominal.", True),
    Field("width", "Width", "number", "mm", "Nominal.", True),
    Field("volume", "Volume", "number", "m³", "How much is ordered.", True),
    Field("grade", "Grade", "text", "", "Empty if any grade will do."),
    Field("price", "Price", "number", "per m³", "Empty for the setup's price."),
    Field("length", "Length", "number", "mm", "Empty if any length will do.", False, "length"),
    Field("name", "Name", "text", "", "Optional: the order or the customer."),
))

TALLY_ROW = RowFormat(TallyRow, (
    Field("thickness", "Thickness", "number", "mm", "Nominal.", True),
    Field("width", "Width", "number", "mm", "Nominal.", True),
    Field("grade", "Grade", "text", "", "As the setup names it.", True),
    Field("volume", "Volume", "number", "m³", "To give pieces, import or paste a table.", True),
))
# fmt: on
