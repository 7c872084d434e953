"""Draw the diagrams of the manual.

    python docs/make_drawings.py

They are sketches with made-up sizes, in mm, and need no search.
"""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Rectangle

from flo_core.reports import palette

FOLDER = Path(__file__).parent / "pictures"
INK, MEASURE = "#222222", "#b3261e"
MAIN, VERTICAL, HORIZONTAL = "#9cc3e6", "#b5d9a8", "#f2c987"
KERF = 5


def new_axes(figure, place, x_range, z_range):
    axes = figure.add_axes(place, aspect="equal", xlim=x_range, ylim=z_range)
    axes.set_axis_off()
    return axes


def board(axes, x, z, dx, dz, colour):
    axes.add_patch(Rectangle((x, z), dx, dz, fc=colour, ec=INK, lw=0.8, zorder=2))


def stack(axes, x, z, width, thicknesses):
    """Main boards, from z upwards."""
    for thickness in thicknesses:
        board(axes, x, z, width, thickness, MAIN)
        z += thickness + KERF


def point_at(axes, text, target, place, align="left"):
    arrow = {"arrowstyle": "->", "color": INK, "lw": 0.8, "shrinkB": 0}
    axes.annotate(text, target, place, arrowprops=arrow, ha=align, va="center")


def dimension(axes, start, end, colour=INK):
    arrow = {"arrowstyle": "<->", "color": colour, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", start, end, arrowprops=arrow)


def draw_end_view(axes):
    axes.add_patch(
        Circle((0, 0), 178, fc=(palette.WOOD, 0.4), ec=palette.BARK, ls="--")
    )
    axes.add_patch(Circle((0, 0), 160, fc=palette.WOOD, ec=palette.BARK))
    stack(axes, -105, -102, 100, [47, 47, 47, 48])
    stack(axes, 0, -102, 105, [37, 37, 37, 37, 36])
    board(axes, -135, -75, 25, 150, VERTICAL)
    board(axes, 110, -75, 25, 150, VERTICAL)
    board(axes, -90, 107, 180, 22, HORIZONTAL)
    board(axes, -47, 134, 95, 17, HORIZONTAL)
    board(axes, -90, -129, 180, 22, HORIZONTAL)
    outline = {"fill": False, "ec": MEASURE, "lw": 1.8, "zorder": 3}
    axes.add_patch(Rectangle((0, -102), 105, 204, **outline))

    point_at(axes, "Horizontal cuts: top", (60, 118), (200, 150))
    point_at(axes, "A main cut: one stack of boards", (105, 90), (200, 90))
    point_at(axes, "Vertical cut: right", (124, 20), (200, 20))
    point_at(axes, "Kerf", (60, -62.5), (200, -62.5))
    point_at(axes, "Horizontal cut: bottom", (60, -118), (200, -140))
    point_at(axes, "Large end of the log", (-114, 137), (-200, 150), "right")
    point_at(axes, "Small end", (-133, 89), (-200, 100), "right")
    point_at(axes, "Vertical cut: left", (-124, 20), (-200, 20), "right")
    point_at(axes, "A main board", (-70, -80), (-200, -100), "right")
    dimension(axes, (-105, -190), (105, -190))
    axes.text(0, -204, "The main block", ha="center", va="center")
    for name, tip in (("x", (-295, -190)), ("z", (-340, -145))):
        point_at(axes, "", tip, (-340, -190))
        axes.text(tip[0] + 4, tip[1], name, va="center")


def draw_trim(axes):
    """The log from the side, shortened."""
    axes.fill(
        [-300, 300, 300, -300], [-50, -36, 36, 50], fc=palette.WOOD, ec=palette.BARK
    )
    board(axes, -300, 10, 600, 20, "white")
    board(axes, -240, 10, 480, 20, HORIZONTAL)
    axes.add_patch(Circle((-272, 20), 7, fc=palette.DEAD_KNOT, zorder=3))
    dimension(axes, (-240, 62), (240, 62))
    axes.text(0, 74, "The trim: the part of a board that is sold", ha="center")
    point_at(axes, "A knot that is trimmed off", (-272, 14), (-240, -20))
    axes.text(-308, 0, "Large\nend", ha="right", va="center")
    axes.text(308, 0, "Small\nend", va="center")


def pattern():
    figure = Figure(figsize=(8.6, 6.4))
    draw_end_view(new_axes(figure, (0, 0.3, 1, 0.7), (-400, 440), (-220, 190)))
    draw_trim(new_axes(figure, (0, 0, 1, 0.28), (-400, 440), (-60, 100)))
    return figure


def draw_mark(axes, title, centres, radii):
    """A knot's circles on a face 100 mm wide, and its size by each measure."""
    face = Rectangle((0, -28), 100, 56, fc=palette.WOOD, ec="none")
    axes.add_patch(face)
    axes.vlines([0, 100], -28, 28, color=INK, lw=1)
    for centre, radius in zip(centres, radii, strict=True):
        circle = Circle(
            (centre, 0), radius, fc=(palette.SOUND_KNOT, 0.3), ec=INK, lw=0.3
        )
        axes.add_patch(circle)
        circle.set_clip_path(face)
    starts, ends = (centres - radii).clip(0, 100), (centres + radii).clip(0, 100)
    widest = np.argmax(ends - starts)
    section, across = ends[widest] - starts[widest], ends.max() - starts.min()
    dimension(axes, (starts[widest], 20), (ends[widest], 20))
    dimension(axes, (starts.min(), -20), (ends.max(), -20), MEASURE)
    axes.text(50, 36, title, ha="center", weight="bold")
    axes.text(50, -40, f"section: {section:.0f} mm", ha="center", color=INK)
    axes.text(50, -51, f"across: {across:.0f} mm", ha="center", color=MEASURE)
    axes.text(50, -62, f"mean: {(section + across) / 2:.0f} mm", ha="center")


def knot_measures():
    figure = Figure(figsize=(8.6, 2.9))
    marks = {
        "Round knot": ([50], [10]),
        "Spike knot": (np.linspace(12, 82, 15), np.linspace(2, 10, 15)),
        "Arris knot, over a corner": (np.linspace(71, 99, 8), np.linspace(5, 12, 8)),
    }
    for number, (title, (centres, radii)) in enumerate(marks.items()):
        axes = new_axes(figure, (number / 3, 0, 1 / 3, 1), (-8, 108), (-68, 48))
        draw_mark(axes, title, np.array(centres), np.array(radii))
    return figure


def block_bound():
    figure = Figure(figsize=(8.6, 3.9))
    real = new_axes(figure, (0, 0, 0.5, 1), (-210, 210), (-190, 190))
    real.text(0, 172, "A real pattern", ha="center", weight="bold")
    stack(real, -125, -90, 100, [40, 40, 40, 45])
    stack(real, -20, -70, 150, [40, 40, 40])
    board(real, -125, 95, 255, 25, HORIZONTAL)
    board(real, -125, -120, 255, 25, HORIZONTAL)
    real.text(2, 107, "T at the highest stack's top", ha="center", va="center")
    real.text(2, -108, "B at the lowest stack's bottom", ha="center", va="center")
    real.text(0, -165, "The horizontal cuts tie the stacks together.", ha="center")

    bound = new_axes(figure, (0.5, 0, 0.5, 1), (-210, 210), (-190, 190))
    bound.text(0, 172, "Its bound", ha="center", weight="bold")
    for x, width, start, thicknesses, share in (
        (-140, 100, -90, [40, 40, 40, 45], "40%"),
        (-5, 150, -70, [40, 40, 40], "60%"),
    ):
        stack(bound, x, start, width, thicknesses)
        over = start + sum(thicknesses) + KERF * len(thicknesses)
        for z, name in ((over, "T*"), (start - 30, "B*")):
            board(bound, x, z, width, 25, HORIZONTAL)
            text = f"{share} of {name}"
            bound.text(x + width / 2, z + 12, text, ha="center", va="center")
    bound.text(0, -165, "Each stack takes its share, and is solved alone.", ha="center")
    return figure


def main():
    drawings = {
        "pattern": pattern,
        "knot-measures": knot_measures,
        "block-bound": block_bound,
    }
    for name, draw in drawings.items():
        draw().savefig(FOLDER / f"{name}.png", dpi=110)


if __name__ == "__main__":
    main()
