"""The outer shape of a log in a few figures."""

import math
from dataclasses import dataclass

import numpy as np

from flo_core.model.geometry import dense_radii, polygons
from flo_core.model.pattern import Placement, View, turned


@dataclass(frozen=True)
class LogShape:
    """A log's axis and size. Lengths are in mm, in the log file's coordinates.

    Attributes
    ----------
    axis_origin, axis_slope
        The least-squares line through the slices' centroids: (x, z) at y = 0, and
        its change per mm of y.
    middle
        The y halfway along the log.
    small_end_diameter, large_end_diameter
        Of the circles with the areas of the two end slices.
    sweep
        The height of the parabola fitted to the centroids, per m of length.
    horns_down
        The rotation, in degrees, at which the bow points up and the ends down.
    volume
        In m³.
    bow
        The height of that parabola.
    mean_rise
        The mean of 1 - t² over the slices, where t runs from -1 to 1 along the log.
    is_butt_first
        Whether the first slice is the large end. Of equal ends, the first is.
    """

    axis_origin: tuple[float, float]
    axis_slope: tuple[float, float]
    middle: float
    small_end_diameter: float
    large_end_diameter: float
    sweep: float
    horns_down: float
    volume: float
    bow: float
    mean_rise: float
    is_butt_first: bool

    def placement(self, view: View) -> Placement:
        """Where a view's frame lies. Slopes pivot about the middle of the axis.

        A bowed frame lies lower by `lift`, which centres it on the straightened log.
        """
        tilt = turned(view.slope, view.rotation)
        lift = turned((0.0, self.lift(view.bow)), view.rotation)
        x = self.axis_origin[0] - tilt[0] * self.middle - lift[0]
        z = self.axis_origin[1] - tilt[1] * self.middle - lift[1]
        slope = (self.axis_slope[0] + tilt[0], self.axis_slope[1] + tilt[1])
        return Placement(view.rotation, (x, z), slope, view.bow)

    def view(self, placement: Placement) -> View:
        """The view with a placement's rotation, slope and bow."""
        tilt = np.subtract(placement.slope, self.axis_slope)
        du, dv = turned((tilt[0], tilt[1]), -placement.rotation)
        return View(placement.rotation, (round(du, 12), round(dv, 12)), placement.bow)

    def centre(self, placement: Placement) -> tuple[float, float]:
        """The middle of the axis in a placement's frame, as the main boards see it."""
        x, z = np.add(self.axis_origin, np.multiply(self.axis_slope, self.middle))
        u, v = placement.to_pattern(x, self.middle, z)
        return float(u), float(v) - self.lift(placement.bow)

    def lift(self, bow: float) -> float:
        """The mean height of a bow over the line between its ends, in mm."""
        return bow * self.mean_rise

    def fitted_bow(self, rotation: float, largest: float) -> float:
        """The bow, of at most `largest` mm, that follows the log best at a rotation."""
        upwards = self.bow * math.cos(math.radians(rotation - self.horns_down))
        return math.copysign(min(round(abs(upwards), 1), largest), upwards) + 0.0


def measure_shape(y: np.ndarray, pith: np.ndarray, outline: np.ndarray) -> LogShape:
    """Measure a log from its slices, given as in `Log`."""
    x, z = polygons(np.zeros_like(pith), dense_radii(outline))
    next_x, next_z = np.roll(x, -1, axis=1), np.roll(z, -1, axis=1)
    triangles = (x * next_z - next_x * z) / 2
    areas = triangles.sum(axis=1)
    moments = [((a + b) * triangles).sum(axis=1) for a, b in ((x, next_x), (z, next_z))]
    centroids = pith + np.column_stack(moments) / (3 * areas[:, None])

    middle, half_length = (y[0] + y[-1]) / 2, (y[-1] - y[0]) / 2
    along = (y - middle) / half_length
    tilt, centre = np.polyfit(along, centroids, 1)
    slope = tilt / half_length
    origin = centre - slope * middle
    bow = -np.polyfit(along, centroids, 2)[0] if len(y) > 2 else np.zeros(2)
    small, large = np.sort(2 * np.sqrt(areas[[0, -1]] / math.pi))
    return LogShape(
        axis_origin=(float(origin[0]), float(origin[1])),
        axis_slope=(float(slope[0]), float(slope[1])),
        middle=float(middle),
        small_end_diameter=float(small),
        large_end_diameter=float(large),
        sweep=float(np.hypot(*bow) / (2 * half_length) * 1000),
        horns_down=(math.degrees(math.atan2(bow[1], bow[0])) - 90) % 360,
        volume=float(np.trapezoid(areas, y)) * 1e-9,
        bow=float(np.hypot(*bow)),
        mean_rise=float(np.mean(1 - along**2)),
        is_butt_first=bool(areas[0] >= areas[-1] * (1 - 1e-9)),
    )
