"""The report's pictures, as HTML that needs no other file."""

import base64
from collections.abc import Mapping, Sequence
from html import escape

from flo_core.model.pattern import Board
from flo_core.reports import palette
from flo_core.reports.outlines import outlines_reach
from flo_core.studies.batch.sawing import BatchLog
from flo_core.studies.batch.totals import Totals
from flo_core.support.units import Units

_INK = "#1F2933"
_DOT = "#3B7EA1"


def _rectangle(board: Board, fill: str) -> str:
    """SVG's y points down, so z is negated."""
    return (
        f'<rect x="{board.x:g}" y="{-board.z - board.dz:g}" width="{board.dx:g}"'
        f' height="{board.dz:g}" fill="{fill}"/>'
    )


def _board_svg(sawn: Board, colour: str, units: Units) -> str:
    """What a rip takes off is left white."""
    board, offcuts = sawn.kept, _rectangle(sawn, "#fff") if sawn.rip else ""
    if not board.grade:
        return _rectangle(sawn, colour)
    size = units.section(board.thickness, board.width)
    length = units.length.text(board.length or 0)
    tip = f"{size} × {length}, {board.grade}: {units.money(board.value, 2)}"
    across, along = sorted((board.dx, board.dz))
    label = f"{size} {board.grade}{', ripped' if sawn.rip else ''}"
    font = min(13, 0.7 * across, along / (0.6 * len(label)))
    middle = f"{board.x + board.dx / 2:g} {-board.z - board.dz / 2:g}"
    turn = " rotate(-90)" if board.dz > board.dx else ""
    return (
        f"<g><title>{escape(tip)}</title>{offcuts}{_rectangle(board, colour)}"
        f'<text transform="translate({middle}){turn}"'
        f' font-size="{font:.1f}">{escape(label)}</text></g>'
    )


def end_view_svg(log: BatchLog, colours: Mapping[str, str], units: Units) -> str:
    """A log's two ends, and its pattern."""
    reach = 1.03 * outlines_reach(log.ends)
    parts = [
        f'<polygon points="{" ".join(f"{u:g},{-v:g}" for u, v in end)}"'
        f' fill="{palette.WOOD}" stroke="{palette.BARK}" {style}/>'
        for end, style in zip(
            log.ends, ('fill-opacity="0.4" stroke-dasharray="5 4"', ""), strict=False
        )
    ]
    parts += (
        _board_svg(board, colours.get(board.grade, palette.UNGRADED), units)
        for board in log.result.boards
    )
    box = f"{-reach:.0f} {-reach:.0f} {2 * reach:.0f} {2 * reach:.0f}"
    name = escape(f"The pattern of {log.id}")
    return f'<svg viewBox="{box}" role="img" aria-label="{name}">{"".join(parts)}</svg>'


def diameter_chart(points: Sequence[tuple[float, float, float]], totals: Totals) -> str:
    """Recovery and value against diameter. A point is (mm, share, value per m³)."""
    from matplotlib.figure import Figure  # Slow to import, and needed only here.

    from flo_core.reports.figure_files import figure_bytes

    units = totals.setup.display
    per_volume = units.solid_price.number
    classes = sorted(totals.by_class.items())
    diameters = [units.diameter.number(diameter) for diameter, _, _ in points]
    middles = [
        units.diameter.number(least + totals.class_width / 2) for least, _ in classes
    ]
    panels = {
        "Recovery (%)": (
            [100 * share for _, share, _ in points],
            [100 * part.recovery for _, part in classes],
        ),
        f"{totals.leading_name} per {units.solid_volume.name} of log": (
            [per_volume(value) for _, _, value in points],
            [per_volume(part.earnings_per_log_volume) for _, part in classes],
        ),
    }
    figure = Figure(figsize=(10, 3.4), layout="constrained")
    opacity = min(0.8, max(0.1, 8 / len(points) ** 0.5))
    for axes, (name, (own, means)) in zip(
        figure.subplots(1, 2), panels.items(), strict=True
    ):
        axes.scatter(diameters, own, 14, _DOT, alpha=opacity, lw=0, label="Log")
        axes.plot(middles, means, color=_INK, lw=1.2, label="Diameter class")
        axes.set(xlabel=units.diameter.heading("Small-end diameter"), ylabel=name)
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(alpha=0.25)
    figure.legend(
        *axes.get_legend_handles_labels(),
        loc="outside upper right",
        ncols=2,
        frameon=False,
    )
    content = figure_bytes(figure, "png", dpi=150)
    source = f"data:image/png;base64,{base64.b64encode(content).decode()}"
    return f'<img src="{source}" alt="Recovery and value of each log against diameter">'
