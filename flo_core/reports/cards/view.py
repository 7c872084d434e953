"""The picture of a saw card: the pattern in its wood, and how to lay the log."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Patch

from flo_core.reports import palette
from flo_core.reports.cards import words
from flo_core.reports.cards.card import Card
from flo_core.reports.cards.passes import faces, saw_passes
from flo_core.reports.log_text import clockwise_turn
from flo_core.reports.picture import draw_boards, draw_wood, drawn_reach

INK = "#1C2430"
BLADE = "#B2182B"
_LABEL_POINTS = 14


def _draw_class(axes: Axes, card: Card) -> list[Line2D | Patch]:
    """Its thinnest and its thickest log, at both ends."""
    units = card.setup.display
    entries: list[Line2D | Patch] = []
    logs = zip(card.log_ends, ("Thinnest", "Thickest"), (1.8, 0.7), strict=True)
    for ends, name, width in logs:
        styles = dict(zip(reversed(ends), ("--", "-"), strict=True))
        for diameter, style in sorted(styles.items()):
            end = "small" if style == "-" else "large"
            label = f"{name}, {end} end {units.diameter.figure(diameter)}"
            axes.add_patch(Circle((0, 0), diameter / 2, fc=(palette.WOOD, 0.45), lw=0))
            angles = np.linspace(0, 2 * np.pi, 181)
            ring = (diameter / 2 * np.cos(angles), diameter / 2 * np.sin(angles))
            entries += axes.plot(
                *ring, style, color=palette.BARK, lw=width, label=label
            )
    return entries


def number_pass(axes: Axes, x: float, y: float, number: int, points: float) -> None:
    ring = {"boxstyle": "circle,pad=0.22", "fc": BLADE, "lw": 0}
    middle: dict[str, Any] = {"ha": "center", "va": "center_baseline"}
    axes.text(
        x,
        y,
        str(number),
        size=points,
        color="white",
        weight="bold",
        bbox=ring,
        **middle,
    )


def _draw_saws(axes: Axes, card: Card, reach: float) -> None:
    """The first saw cuts through the log, and the second through the cant."""
    boards = card.result.boards
    first, second, *_ = saw_passes(boards, card.setup.line)
    blade: dict[str, Any] = {"color": BLADE, "lw": 0.5, "zorder": 2.5}
    axes.vlines(np.ravel(faces(first)), -reach, reach, **blade)
    number_pass(axes, first.middle, 1.03 * reach, 1, 11)
    cant = [board for board in boards if board.cut == "main"]
    left, right = min(b.x for b in cant), max(b.x + b.dx for b in cant)
    for span in ((left, right), (0.97 * reach, 1.03 * reach)):
        axes.hlines(np.ravel(faces(second)), *span, **blade)
    number_pass(axes, 1.08 * reach, second.middle, 2, 11)


def draw_pattern(axes: Axes, card: Card) -> list[Line2D | Patch]:
    """The end view. Gives the entries of its legend."""
    result, boards = card.result, card.result.boards
    if card.log_ends:
        entries = _draw_class(axes, card)
    else:
        # The boards would hide the knots, and the sawyer has no use for them.
        entries = draw_wood(axes, result, card.log and replace(card.log, knots=()))
    reach = 1.01 * drawn_reach(axes, boards)
    axes.set(xlim=(-1.01 * reach, 1.13 * reach), ylim=(-1.04 * reach, 1.1 * reach))
    colours = palette.grade_colours(card.setup, boards)
    draw_boards(axes, boards, colours, card.setup.display, _LABEL_POINTS)
    if any(board.cut == "main" for board in boards):
        _draw_saws(axes, card, reach)
        axes.plot(*words.axis_of(card), "+", color=BLADE, ms=9, mew=1, zorder=3.5)
    if any(board.rip for board in boards):
        entries.append(Patch(fc="white", ec=INK, hatch="////", label="Ripped off"))
    return entries


def draw_turn(page: Axes, x: float, y: float, radius: float, rotation: float) -> None:
    """A dial: which way the top of the scanned log goes. The page's y runs down."""
    page.add_patch(Circle((x, y), radius, fc=palette.WOOD, ec=palette.BARK, lw=1.2))
    turn = clockwise_turn(rotation)
    angles = np.radians(np.linspace(0, turn, 60))
    east, south = np.sin(angles), -np.cos(angles)
    page.plot([x, x], [y, y - radius - 4], color=INK, lw=0.8, ls=(0, (3, 2)))
    page.plot([x, x + radius * east[-1]], [y, y + radius * south[-1]], color=INK, lw=2)
    if turn:
        xs, ys = x + (radius + 2.5) * east, y + (radius + 2.5) * south
        page.plot(xs, ys, color=BLADE, lw=2.4)
        arrowhead = (3, 0, -turn - math.copysign(90, turn))
        page.plot(xs[-1], ys[-1], marker=arrowhead, color=BLADE, markersize=12)


def draw_horns_down(page: Axes, x: float, y: float, half_length: float) -> None:
    """A swept log from the side, resting on its ends."""
    along = np.linspace(-1, 1, 30)
    underside = y + 5 - 5 * (1 - along**2)
    xs = x + half_length * along
    page.fill_between(xs, underside, underside - 7, fc=palette.WOOD, ec=palette.BARK)
    page.plot([xs[0] - 2, xs[-1] + 2], [y + 5.3] * 2, color=INK, lw=1)
