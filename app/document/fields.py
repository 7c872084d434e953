"""Every cell that a user can type in: its label, its unit and what it means."""

from collections.abc import Iterator

from app.document.rows import Field, RowFormat
from flo_core.model.grade import RULES, Grade
from flo_core.model.icpp_limits import IcppLimits
from flo_core.model.line import Line, SawingErrors
from flo_core.model.money import Money
from flo_core.model.plan import Order, YardLogs
from flo_core.model.product import Product
from flo_core.model.rules import KNOT_MEASURES
from flo_core.model.setup import SearchSettings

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
_GREEN = "The green size that is cut, where it differs from the size that is paid for."


def _rule_fields(*defects: str) -> Iterator[Field]:
    """The cells of the model's rules about some defects."""
    for key, rule in RULES.items():
        if rule.defect in defects:
            kind, unit, advice = _RULE_CELLS[rule.kind]
            yield Field(key, rule.label, kind, unit, f"{rule.meaning} {advice}".strip())


# One field a line reads as the table that it is.
# ruff: noqa: E501
# fmt: off
PRODUCT = RowFormat(Product, (
    Field("role", "Role", "word", "", "main for the main cuts, side for the side cuts.", True),
    Field("thickness", "Thickness", "number", "mm", "The nominal size that is paid for.", True),
    Field("width", "Width", "number", "mm", "The nominal size that is paid for.", True),
    Field("lengths", "Lengths", "numbers", "mm", "A list, or a range such as 2700-5700 step 300.", True, "length"),
    Field("grade", "Grade", "text", "", "One of the grades on the Grades page.", True),
    Field("price", "Price", "number", "per m³", "By the volume of the nominal size.", True),
    Field("name", "Name", "text", "", "Optional: your own name or article number."),
    Field("sawn_thickness", "Sawn thickness", "number", "mm", _GREEN),
    Field("sawn_width", "Sawn width", "number", "mm", _GREEN),
))

_KNOT_MEASURE = Field("knot_measure", "Knot measure", "word", "", " ".join(["What a knot's size is.", *(f"{name}: {meaning}." for name, meaning in KNOT_MEASURES.items()), "Empty means section, which understates a spike knot."]))
GRADE = RowFormat(Grade, (
    *_rule_fields("wane"),
    _KNOT_MEASURE,
    *_rule_fields("knots"),
    *_rule_fields("heartwood", "pith", "splits"),
))

LINE = RowFormat(Line, (
    Field("main_cuts", "Main cuts", "range", "", "The least and the most stacks side by side in the main block.", True),
    Field("vertical_cuts", "Vertical cuts a side", "range", "", "The least and the most side cuts to the left, and to the right.", True),
    Field("horizontal_cuts", "Horizontal cuts a side", "range", "", "The least and the most side cuts above, and below.", True),
    Field("boards_per_main_cut", "Boards per main cut", "number", "", "The most boards in a stack. Empty for no limit."),
    Field("boards_per_side_cut", "Boards per side cut", "number", "", "The most boards that the edger takes from one side cut.", True),
    Field("core_sizes", "Core sizes", "sizes", "mm", "A main board of one of these sawn sizes covers the centre, as in 40 × 100, 45 × 100."),
    Field("narrow_main_boards", "Narrower boards in a main cut", "flag", "", "A main cut may hold boards narrower than itself."),
    Field("symmetric_side_cuts", "Symmetric side cuts", "flag", "", "Opposite sides have the same cuts, of the same thicknesses."),
    Field("nested_side_cuts", "Nested side cuts", "flag", "", "A side cut's boards lie within the extent of the cut inside it."),
    Field("thinner_outwards", "Thinner outwards", "flag", "", "No side cut is thicker than the cut inside it."),
    Field("centre_cut", "Saw through the centre", "flag", "", "The log's centre lies in a kerf between two main boards."),
    Field("kerf", "Kerf", "number", "mm", "Of every blade that has no kerf of its own below.", True),
    Field("first_kerf", "First breakdown", "number", "mm", "The kerf of the blades that saw the vertical planes."),
    Field("second_kerf", "Second breakdown", "number", "mm", "The kerf of the blades that saw the horizontal planes."),
    Field("main_cut_kerf", "Between main cuts", "number", "mm", "The kerf of the blades that split the main block."),
    Field("vertical_kerfs", "Each vertical cut", "numbers", "mm", "The kerf inside each vertical cut, from the block outwards, as in 4.2, 3.6."),
    Field("horizontal_kerfs", "Each horizontal cut", "numbers", "mm", "The kerf inside each horizontal cut, from the block outwards."),
    Field("edger_kerf", "Edger", "number", "mm", "The kerf between the boards of one side cut."),
    Field("edger", "Edge side boards once seen", "flag", "", "The edger takes the best side boards from each flitch as it really is, so errors cost less."),
    Field("re_edging", "Rip spoiled main boards", "flag", "", "A main board that errors have spoiled may be ripped to a narrower product. No pattern plans for that."),
    Field("least_curve_radius", "Least curve radius", "number", "m", "The second breakdown may follow a curve of at least this radius. Empty for straight sawing."),
    Field("horns_down_above", "Horns down above", "number", "mm/m", "A log with more sweep than this is sawn with its ends down. Empty for never."),
    Field("horns_down_window", "Horns down within", "number", "°", "How far such a log may be turned from horns down.", True),
    Field("vertical_skew_steps", "Edger skew steps", "number", "", "How many slope steps the boards of a vertical cut may be skewed either way.", True),
))

SEARCH = RowFormat(SearchSettings, (
    Field("rotation_step", "Rotation step", "number", "°", "Between the rotations that are tried.", True),
    Field("pitch", "Map pitch", "number", "mm", "Between the cells of a V-Map. Twice the pitch is several times quicker.", True, ""),
    Field("trim_step", "Trim step", "number", "mm", "A board may start at any multiple of this along the log.", True),
    Field("slope_step", "Slope step", "number", "mm/m", "Between the slopes that are tried.", True),
    Field("horizontal_slope_steps", "Slope steps sideways", "number", "", "How many steps the pattern may slope either way from the log's axis.", True),
    Field("vertical_slope_steps", "Slope steps upwards", "number", "", "How many steps the pattern may slope up or down from the log's axis.", True),
    Field("knot_draws", "Knot draws", "number", "", "Draws of knot errors at each angle of the expected-value maps. More lower the noise, at that many times the work.", True),
    Field("interval_step", "Interval step", "number", "mm", "The interval of the thesis' algorithm 2.", True),
    Field("split_step", "Split step", "number", "mm", "The spacing of the splits of the thesis' algorithm 3.", True),
    Field("shift_step", "Shift step", "number", "mm", "Between the shifts of the main block that are tried.", True),
    Field("shift_steps", "Shift steps", "number", "", "How many shifts are tried either way.", True),
    Field("encoding", "Encoding", "word", "", "How widths are variables: width-list or width-presence.", True),
    Field("split_seeds", "Splits are part of the seed", "flag", "", "The search chooses the splits, instead of the seed's completion."),
))

ERRORS = RowFormat(SawingErrors, (
    Field("rotation", "Rotation", "number", "°", "The standard deviation of the log turner.", True),
    Field("alignment", "Alignment", "number", "mm", "The standard deviation of the log's position across the saws.", True),
    Field("knot_diameter", "Knot diameter", "number", "mm", "The standard deviation of the scanner's knot diameters.", True),
    Field("knot_length", "Knot length", "number", "mm", "The standard deviation of the scanner's knot lengths.", True),
    Field("dead_knot_border", "Dead knot border", "number", "mm", "The standard deviation of where a knot turns dead.", True),
    Field("knot_detection", "Scanned knots that are real", "number", "%", "A draw removes the others, so a lower figure earns more.", True),
    Field("missed_knots", "Knots that the scan missed", "number", "%", "The share of real knots that the scan lacks. A draw adds them, so a higher figure earns less.", True),
))

MONEY = RowFormat(Money, (
    Field("currency", "Currency", "text", "", "Only a label, such as EUR."),
    Field("chips", "Chips", "number", "per m³", "What chips sell for, by solid volume.", True, "solid_price"),
    Field("sawdust", "Sawdust", "number", "per m³", "What sawdust sells for, by solid volume.", True, "solid_price"),
    Field("log_cost", "Log cost", "number", "per m³", "What the mill pays, by the log's volume.", True, "solid_price"),
    Field("board_cost", "Cost per board", "number", "money", "What it costs to handle one more board.", True),
))

ICPP = RowFormat(IcppLimits, (
    Field("main_cuts", "Main cuts", "range", "", "The least and the most blocks of an ideal pattern: 1 or 2.", True),
    Field("boards_per_block", "Boards per block", "number", "", "The most boards in a block.", True),
    Field("boards_per_vertical_cut", "Per vertical cut", "numbers", "", "The most boards in each vertical cut, from the block outwards."),
    Field("boards_per_horizontal_cut", "Per horizontal cut", "numbers", "", "The most boards in each horizontal cut, from the block outwards."),
    Field("compulsory_side_cuts", "Side cuts are compulsory", "flag", "", "Each side that may have a cut must have one."),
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
# fmt: on

# The parts of a setup that are forms, by their names in `Setup`.
FORMS = {"line": LINE, "search": SEARCH, "errors": ERRORS, "icpp": ICPP, "money": MONEY}
