"""What a saw line can cut, and how exactly it does so."""

from dataclasses import dataclass
from statistics import fmean
from typing import Annotated

from flo_core.model.product import Section
from flo_core.support.errors import InputError
from flo_core.support.keys import Key, check_declared, keys_of
from flo_core.support.limits import MAX_KERF, MAX_LOG_DIAMETER

NOTATIONS = ("saws", "centre")
SCANNERS = ("ct", "shape")


@dataclass(frozen=True)
class Line:
    """The kerfs and limits of a saw line (thesis 3.1.4 and 3.1.5).

    The first breakdown saws the vertical planes of a pattern and the second the
    horizontal ones.
    """

    # fmt: off
    kerf: Annotated[float, Key(
        "Kerf", "size",
        "The width of the cut, for every blade that has no kerf of its own.",
        least=0, most=MAX_KERF, unit="mm", is_always_written=True,
    )] = 4
    main_cuts: Annotated[tuple[int, int], Key(
        "Main cuts", "count range",
        "The least and the most stacks side by side in the main block.",
        least=1, most=5, is_always_written=True,
    )] = (1, 3)
    vertical_cuts: Annotated[tuple[int, int], Key(
        "Vertical cuts a side", "count range",
        "The least and the most side cuts to the left, and to the right.",
        least=0, most=10, is_always_written=True,
    )] = (0, 2)
    horizontal_cuts: Annotated[tuple[int, int], Key(
        "Horizontal cuts a side", "count range",
        "The least and the most side cuts above, and below.",
        least=0, most=10, is_always_written=True,
    )] = (0, 2)
    boards_per_side_cut: Annotated[int, Key(
        "Boards per side cut", "count",
        "The most boards that the edger takes from one side cut.",
        least=1, most=20, is_always_written=True,
    )] = 1
    narrow_main_boards: Annotated[bool, Key(
        "Narrower boards in a main cut", "flag",
        "A main cut may hold narrower boards, besides one of its full width.",
        group="Rules of the pattern", is_advanced=True, is_always_written=True,
    )] = True
    boards_per_main_cut: Annotated[int | None, Key(
        "Boards per main cut", "count",
        "The most boards in a stack.",
        least=1, most=100, unset="no limit", group="Rules of the pattern",
        is_advanced=True,
    )] = None
    first_kerf: Annotated[float | None, Key(
        "First saw's kerf", "size",
        "Of the first breakdown, which saws the vertical planes.",
        least=0, most=MAX_KERF, unit="mm", unset="the kerf",
        group="Kerf of each blade", is_advanced=True,
    )] = None
    second_kerf: Annotated[float | None, Key(
        "Second saw's kerf", "size",
        "Of the second breakdown, which saws the horizontal planes.",
        least=0, most=MAX_KERF, unit="mm", unset="the kerf",
        group="Kerf of each blade", is_advanced=True,
    )] = None
    main_cut_kerf: Annotated[float | None, Key(
        "Kerf between main cuts", "size",
        "Of the blades that split the main block.",
        least=0, most=MAX_KERF, unit="mm", unset="first saw's",
        group="Kerf of each blade", is_advanced=True,
    )] = None
    vertical_kerfs: Annotated[tuple[float, ...], Key(
        "Vertical cuts' kerfs", "sizes",
        "The kerf inside each vertical cut, from the block outwards.",
        least=0, most=MAX_KERF, unit="mm", unset="first saw's",
        group="Kerf of each blade", is_advanced=True,
    )] = ()
    horizontal_kerfs: Annotated[tuple[float, ...], Key(
        "Horizontal cuts' kerfs", "sizes",
        "The kerf inside each horizontal cut, from the block outwards.",
        least=0, most=MAX_KERF, unit="mm", unset="second saw's",
        group="Kerf of each blade", is_advanced=True,
    )] = ()
    edger_kerf: Annotated[float | None, Key(
        "Edger's kerf", "size",
        "Between the boards of one side cut.",
        least=0, most=MAX_KERF, unit="mm", unset="the kerf",
        group="Kerf of each blade", is_advanced=True,
    )] = None
    symmetric_side_cuts: Annotated[bool, Key(
        "Symmetric side cuts", "flag",
        "Opposite sides have the same thicknesses in the same order.",
        group="Rules of the pattern", is_advanced=True,
    )] = False
    nested_side_cuts: Annotated[bool, Key(
        "Nested side cuts", "flag",
        "A side cut's boards lie within the cut inside it, at the same skew.",
        group="Rules of the pattern", is_advanced=True,
    )] = False
    thinner_outwards: Annotated[bool, Key(
        "Thinner outwards", "flag",
        "No side cut is thicker than the cut inside it.",
        group="Rules of the pattern", is_advanced=True,
    )] = False
    centre_cut: Annotated[bool, Key(
        "Saw through the centre", "flag",
        "The middle of the log's axis lies in a kerf of the main block.",
        group="Rules of the pattern", is_advanced=True,
    )] = False
    core_sizes: Annotated[tuple[tuple[float, float], ...], Key(
        "Core sizes", "sections",
        "A main board of one of these sawn sizes covers the log's centre.",
        least=1, most=MAX_LOG_DIAMETER, unit="mm", unset="none",
        group="Rules of the pattern", is_advanced=True,
    )] = ()
    horns_down_above: Annotated[float | None, Key(
        "Horns down above", "number",
        "A log with more sweep than this is sawn with its ends down.",
        least=0, unit="mm/m", unset="never", group="Crooked logs", is_advanced=True,
    )] = None
    horns_down_window: Annotated[float, Key(
        "Horns down within", "number",
        "How far either way such a log may be turned from horns down.",
        least=0, most=180, unit="°", group="Crooked logs", is_advanced=True,
    )] = 30
    vertical_skew_steps: Annotated[int, Key(
        "Edger skew steps", "count",
        "A vertical cut's boards may be skewed by this many slope steps.",
        least=0, most=10, group="Crooked logs", is_advanced=True,
    )] = 0
    edger: Annotated[bool, Key(
        "Edge side boards once seen", "flag",
        "The edger takes the best side boards from each flitch as it really is.",
        group="Edging and curves",
    )] = False
    re_edging: Annotated[bool, Key(
        "Rip main boards", "flag",
        "A main board may be ripped to a narrower product that is worth more.",
        group="Edging and curves",
    )] = False
    least_curve_radius: Annotated[float | None, Key(
        "Least curve radius", "number",
        "The second breakdown may follow a curve of at least this radius.",
        least=1, unit="m", unset="straight", group="Edging and curves",
        if_less="is too tight, as it is in m; to saw straight, leave it out",
    )] = None
    scanner: Annotated[str | None, Key(
        "Scanner", "choice",
        "What a pattern is chosen from: with ct the log's inside too, and with shape"
        " its outline and species alone.",
        choices=SCANNERS, unset="ct if the knots were measured",
    )] = None
    loss: Annotated[float, Key(
        "Loss after sawing", "number",
        "The share of the boards' volume that is lost in drying and handling, and sold"
        " as chips.",
        least=0, most=90, unit="%",
    )] = 0
    mirrored: Annotated[bool, Key(
        "Mirrored patterns", "flag",
        "A pattern is its own mirror image, left to right and bottom to top. With an"
        " edger, side cuts need match only in thickness.",
    )] = False
    cant_height: Annotated[tuple[float, float] | None, Key(
        "Cant height", "size range",
        "The least and the most sawn width of the main block, which the second saw"
        " must cut through.",
        least=0, most=MAX_LOG_DIAMETER, unit="mm", unset="any",
    )] = None
    notation: Annotated[str, Key(
        "Patterns are written", "choice",
        "With saws, saw by saw, as in 25/150/25 and 19 2*50 19. With centre, as in"
        " 2 ex 50x150 and its sides. Both forms are always read.",
        choices=NOTATIONS,
    )] = "saws"
    # fmt: on

    def __post_init__(self) -> None:
        check_declared(self)
        if self.core_sizes and self.centre_cut:
            cause = "the centre cannot lie both in a kerf and in a core board"
            raise InputError(f"{cause}; drop one of the two rules", "core_sizes")

    @property
    def kept_share(self) -> float:
        """The share of the sawn boards that is left to sell, after `loss`."""
        return 1 - self.loss / 100

    def _or_kerf(self, *kerfs: float | None) -> float:
        return next((kerf for kerf in kerfs if kerf is not None), self.kerf)

    @property
    def kerf_between_main_cuts(self) -> float:
        return self._or_kerf(self.main_cut_kerf, self.first_kerf)

    @property
    def kerf_between_main_boards(self) -> float:
        return self._or_kerf(self.second_kerf)

    @property
    def kerf_between_side_boards(self) -> float:
        return self._or_kerf(self.edger_kerf)

    def kerf_inside(self, vertical: bool, depth: int) -> float:
        """The kerf on the inner face of a side cut; `depth` 0 is the innermost."""
        blades = self.vertical_kerfs if vertical else self.horizontal_kerfs
        if depth < len(blades):
            return blades[depth]
        return self._or_kerf(self.first_kerf if vertical else self.second_kerf)

    def largest_bow(self, log_length: float) -> float:
        """How far the second breakdown can bow over a log, both in mm."""
        if self.least_curve_radius is None:
            return 0.0
        return log_length**2 / (8000 * self.least_curve_radius)

    def sawdust_area(self, section: Section) -> float:
        """The mm² of kerf that go with a board: one along a face, one along an edge.

        A side board may lie in any side cut, so its face takes the mean of their kerfs.
        """
        if section.role == "main":
            face, edge = self.kerf_between_main_boards, self.kerf_between_main_cuts
        else:
            vertical, horizontal = self.vertical_cuts[1], self.horizontal_cuts[1]
            kerfs = [self.kerf_inside(True, depth) for depth in range(vertical)]
            kerfs += [self.kerf_inside(False, depth) for depth in range(horizontal)]
            face, edge = fmean(kerfs or [self.kerf]), self.kerf_between_side_boards
        return face * section.width + edge * section.thickness + face * edge


def limit_name(key: str) -> str:
    """What the window's form calls a key of the line, in quotes for a sentence."""
    return f"'{keys_of(Line)[key].label}'"


@dataclass(frozen=True)
class SawingErrors:
    """Errors of measuring and handling. The defaults are the thesis' table 4.1."""

    # fmt: off
    knot_diameter: Annotated[float, Key(
        "Knot diameter", "number",
        "The standard deviation of a knot's diameter, the same along its path.",
        least=0, most=100, unit="mm", group="Errors of the scanner", is_advanced=True,
        is_always_written=True,
    )] = 2
    dead_knot_border: Annotated[float, Key(
        "Dead knot border", "number",
        "The standard deviation of where a dead knot turns dead.",
        least=0, most=100, unit="mm", group="Errors of the scanner", is_advanced=True,
        is_always_written=True,
    )] = 10
    knot_length: Annotated[float, Key(
        "Knot length", "number",
        "The standard deviation of a knot's length.",
        least=0, most=100, unit="mm", group="Errors of the scanner", is_advanced=True,
        is_always_written=True,
    )] = 5
    knot_detection: Annotated[float, Key(
        "Scanned knots that are real", "number",
        "A draw removes the other knots, so a lower figure earns more.",
        least=0, most=100, unit="%", group="Errors of the scanner", is_advanced=True,
        is_always_written=True,
    )] = 98
    rotation: Annotated[float, Key(
        "Rotation error", "number",
        "The standard deviation of the log turner.",
        least=0, most=45, unit="°", is_always_written=True,
    )] = 3
    alignment: Annotated[float, Key(
        "Alignment error", "number",
        "The standard deviation of the log's position, sideways and upwards.",
        least=0, most=100, unit="mm", is_always_written=True,
    )] = 4
    missed_knots: Annotated[float, Key(
        "Knots that the scan missed", "number",
        "The share of real knots that the scan lacks. A draw adds copies of"
        " scanned knots at random places, so a higher figure earns less.",
        least=0, most=50, unit="%", group="Errors of the scanner", is_advanced=True,
    )] = 0
    # fmt: on

    def __post_init__(self) -> None:
        check_declared(self)
        if 0 < self.knot_detection <= 1:
            cause = f"is a percentage: write {self.knot_detection * 100:g}"
            raise InputError(f"{cause}, not {self.knot_detection:g}", "knot_detection")


NO_ERRORS = SawingErrors(0, 0, 0, 100, 0, 0)
