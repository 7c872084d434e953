"""An A4 page to write on, in mm from its top left corner."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from flo_core.reports.figure_files import text_width
from flo_core.support.wording import one_line

WIDTH, HEIGHT = 210, 297
LEFT, RIGHT = 12, 198
INK, MUTED, BAND, WARNING = "#1C2430", "#5F6B7A", "#F0F2F5", "#855A00"


class Page:
    """Writes from the top down. `y` is where the next part starts."""

    def __init__(self, height: float = HEIGHT) -> None:
        self.figure = Figure(figsize=(WIDTH / 25.4, height / 25.4))
        self.axes = self.figure.add_axes(
            (0, 0, 1, 1), xlim=(0, WIDTH), ylim=(height, 0)
        )
        self.axes.set_axis_off()
        self.height = height
        self.y = 0.0

    def write(
        self, x: float, y: float, text: str, points: float, room: float, **style: Any
    ) -> None:
        """One line in `room` mm: smaller if need be, and at last cut short."""
        text, is_bold = one_line(text), style.get("weight") == "bold"
        if (width := text_width(text, points, is_bold)) > room:
            share = room / width
            if share < 0.3:
                text, share = f"{text[: int(len(text) * share / 0.3) - 2]}…", 0.3
            points *= share
        style = {"va": "center", "color": INK, "parse_math": False, **style}
        self.axes.text(x, y, text, fontsize=points, **style)

    def band(self, height: float) -> None:
        corner = (LEFT, self.y)
        self.axes.add_patch(Rectangle(corner, RIGHT - LEFT, height, fc=BAND, lw=0))

    def plot(self, x: float, y: float, width: float, height: float) -> Axes:
        """Axes of their own, with this top left corner."""
        corner = (x / WIDTH, 1 - (y + height) / self.height)
        return self.figure.add_axes((*corner, width / WIDTH, height / self.height))
