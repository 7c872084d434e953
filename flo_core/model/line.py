"""What a saw line can cut, and how exactly it does so."""

from dataclasses import dataclass
from statistics import fmean

from flo_core.model.product import Section
from flo_core.support.checks import (
    check_count,
    check_count_range,
    check_flag,
    check_list,
    check_number,
    check_size,
    shown,
)
from flo_core.support.errors import InputError
from flo_core.support.limits import MAX_KERF, MAX_LOG_DIAMETER
from flo_core.support.records import make_plain

_TIGHTEST_CURVE = 1  # m


@dataclass(frozen=True)
class Line:
    """The kerfs and limits of a saw line (thesis 3.1.4 and 3.1.5).

    The first breakdown saws the vertical planes of a pattern and the second the
    horizontal ones. Ranges are (least, most); those of side cuts are per side.

    Attributes
    ----------
    kerf
        In mm, of every blade that has no kerf of its own below.
    first_kerf, second_kerf
        Of the blades of the first and of the second breakdown.
    main_cut_kerf
        Of the blades between main cuts.
    vertical_kerfs, horizontal_kerfs
        Of the blade inside each side cut, from the main block outwards.
    edger_kerf
        Between boards of one side cut.
    symmetric_side_cuts
        Opposite sides have the same number of cuts, of the same thicknesses.
    nested_side_cuts
        A side cut's boards lie within the extent of the cut inside it, at the
        same skew.
    thinner_outwards
        No side cut is thicker than the cut inside it.
    centre_cut
        The log's centre lies in a kerf between two main cuts, or in one between
        two boards of a main cut.
    core_sizes
        Sawn (thickness, width) pairs. A main board of one covers the centre.
    horns_down_above, horns_down_window
        A log with more sweep than the first, in mm per m, is sawn within the
        second, in degrees, of lying with its ends down.
    vertical_skew_steps
        A vertical cut's boards may be skewed by this many slope steps either way.
    edger
        Side boards are edged after they are seen, so errors cost them less.
    re_edging
        A main board that errors have spoiled may be ripped to a narrower product.
    least_curve_radius
        In m. The second breakdown may follow a parabola of at least this radius.
    """

    kerf: float = 4
    main_cuts: tuple[int, int] = (1, 3)
    vertical_cuts: tuple[int, int] = (0, 2)
    horizontal_cuts: tuple[int, int] = (0, 2)
    boards_per_side_cut: int = 1
    narrow_main_boards: bool = True
    boards_per_main_cut: int | None = None
    first_kerf: float | None = None
    second_kerf: float | None = None
    main_cut_kerf: float | None = None
    vertical_kerfs: tuple[float, ...] = ()
    horizontal_kerfs: tuple[float, ...] = ()
    edger_kerf: float | None = None
    symmetric_side_cuts: bool = False
    nested_side_cuts: bool = False
    thinner_outwards: bool = False
    centre_cut: bool = False
    core_sizes: tuple[tuple[float, float], ...] = ()
    horns_down_above: float | None = None
    horns_down_window: float = 30
    vertical_skew_steps: int = 0
    edger: bool = False
    re_edging: bool = False
    least_curve_radius: float | None = None

    def __post_init__(self) -> None:
        make_plain(self)
        self._check_kerfs()
        self._check_core_sizes()
        check_count_range(self.main_cuts, "main_cuts", 1, 5)
        check_count_range(self.vertical_cuts, "vertical_cuts", 0, 10)
        check_count_range(self.horizontal_cuts, "horizontal_cuts", 0, 10)
        check_count(self.boards_per_side_cut, "boards_per_side_cut", 1, 20)
        if self.boards_per_main_cut is not None:
            check_count(self.boards_per_main_cut, "boards_per_main_cut", 1, 100)
        for key in (
            "narrow_main_boards",
            "symmetric_side_cuts",
            "nested_side_cuts",
            "thinner_outwards",
            "centre_cut",
            "edger",
            "re_edging",
        ):
            check_flag(getattr(self, key), key)
        if self.horns_down_above is not None:
            check_number(self.horns_down_above, "horns_down_above", 0)
        check_number(self.horns_down_window, "horns_down_window", 0, 180)
        check_count(self.vertical_skew_steps, "vertical_skew_steps", 0, 10)
        self._check_curve_radius()

    def _check_curve_radius(self) -> None:
        key, radius = "least_curve_radius", self.least_curve_radius
        if radius is None:
            return
        check_number(radius, key)
        if radius < _TIGHTEST_CURVE:
            cause = f"is in m and must be at least {_TIGHTEST_CURVE}, not {radius:g}"
            raise InputError(f"{cause}; to saw straight, leave it out", key)

    def _check_kerfs(self) -> None:
        check_size(self.kerf, "kerf", 0, MAX_KERF)
        for key in ("first_kerf", "second_kerf", "main_cut_kerf", "edger_kerf"):
            if getattr(self, key) is not None:
                check_size(getattr(self, key), key, 0, MAX_KERF)
        for key in ("vertical_kerfs", "horizontal_kerfs"):
            check_list(getattr(self, key), key, "[4.2, 3.6]")
            for kerf in getattr(self, key):
                check_size(kerf, key, 0, MAX_KERF)

    def _check_core_sizes(self) -> None:
        check_list(self.core_sizes, "core_sizes", "[[40, 100]]")
        for size in self.core_sizes:
            if not isinstance(size, tuple) or len(size) != 2:
                cause = f"each size must be [thickness, width], not {shown(size)}"
                raise InputError(cause, "core_sizes")
            for extent in size:
                check_size(extent, "core_sizes", 1, MAX_LOG_DIAMETER)
        if self.core_sizes and self.centre_cut:
            cause = "the centre cannot lie both in a kerf and in a core board"
            raise InputError(f"{cause}; drop this or centre_cut", "core_sizes")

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


@dataclass(frozen=True)
class SawingErrors:
    """Errors of measuring and handling. The defaults are the thesis' table 4.1.

    All are standard deviations, in mm or for `rotation` in degrees, except two
    percentages. `knot_detection` is the share of scanned knots that are really there: a
    draw removes the rest, so a lower figure earns more. `missed_knots` is the share of
    real knots that the scan lacks: a draw adds them, so a higher figure earns less.
    """

    knot_diameter: float = 2
    dead_knot_border: float = 10
    knot_length: float = 5
    knot_detection: float = 98
    rotation: float = 3
    alignment: float = 4
    missed_knots: float = 0

    def __post_init__(self) -> None:
        make_plain(self)
        check_number(self.missed_knots, "missed_knots", 0, 50)
        for key in ("knot_diameter", "dead_knot_border", "knot_length", "alignment"):
            check_number(getattr(self, key), key, 0, 100)
        check_number(self.rotation, "rotation", 0, 45)
        check_number(self.knot_detection, "knot_detection", 0, 100)
        if 0 < self.knot_detection <= 1:
            cause = f"is a percentage: write {self.knot_detection * 100:g}"
            raise InputError(f"{cause}, not {self.knot_detection:g}", "knot_detection")
