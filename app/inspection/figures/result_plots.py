"""The plots of a result: its search, its rotations and its spread."""

import numpy as np

from app.inspection.figures.figures_view import STAGE_NAMES
from app.inspection.inspection import Inspection
from app.widgets.drawing import pen
from app.widgets.plots import Plot
from app.widgets.theme import colours, tinted
from flo_core.model.result import Result
from flo_core.reports.summary import figures, shown_bound


def _found(inspection: Inspection) -> Result:
    """The search's own result, once there is a pattern to show."""
    return inspection.sawn.result if inspection.sawn and inspection.boards else Result()


def draw_history(inspection: Inspection, plot: Plot) -> None:
    """The best score so far against time, under the bound."""
    found = _found(inspection)
    if not found.history:
        plot.message = "The search's progress shows here."
        return
    # The last step runs on to the end of the search.
    last_time, last_score = found.history[-1]
    seconds = found.seconds.get("maps", 0) + found.seconds.get("search", 0)
    end = max(seconds, last_time)
    times, scores = np.array([*found.history, (end, last_score)]).T
    stroke = pen(colours().accent, 2)
    plot.line(times, scores, stroke, stepMode="right")
    unseen = pen(colours().accent, 0.01, dashed=True)
    plot.line(times[:-1], scores[:-1], unseen, dots=5)
    plot.keys = [("Best so far, as the search estimates it", stroke)]
    plot.name_points(
        times[:-1], scores[:-1], [STAGE_NAMES.get(s, s) for s in found.stages]
    )
    top = scores.max()
    if (bound := shown_bound(found)) is not None:
        bound_stroke = pen(colours().muted, 1, dashed=True)
        plot.rule(bound, bound_stroke)
        plot.keys = [*plot.keys, ("Bound", bound_stroke)]
        top = max(top, bound)
    bottom = min(scores.min(), top - 0.03 * abs(top))
    plot.box.setRange(xRange=(0, end), yRange=(bottom, top), padding=0.08)


def draw_rotations(inspection: Inspection, plot: Plot) -> None:
    """Rough and full estimates do not compare, so only one kind makes the curve."""
    found = _found(inspection)
    if len(found.by_rotation) < 2:
        plot.message = (
            "How each turn of the log does shows here, after a search of several."
        )
        return
    angles, best = np.array(found.by_rotation).T
    is_rough = np.isin(angles, found.rough_rotations)
    stroke = pen(colours().accent, 1.4)
    if is_rough.sum() > 1:
        plot.line(angles[is_rough], best[is_rough], stroke)
        in_full = pen(tinted(colours().accent, 0.25), 3)
        for angle in angles[~is_rough]:
            plot.rule(angle, in_full, upright=True)
        plot.keys = [("Estimate", stroke), ("Searched in full", in_full)]
    else:
        plot.line(angles[~is_rough], best[~is_rough], stroke, dots=4)
        plot.keys = [("Best found", stroke)]
    shown = pen(colours().text, 1, dashed=True)
    plot.rule(inspection.placement.rotation % 360, shown, upright=True)
    plot.keys = [*plot.keys, ("Shown", shown)]
    plot.box.autoRange(padding=0.08)
    plot.box.setXRange(angles.min(), angles.max(), padding=0.04)


def draw_spread(inspection: Inspection, plot: Plot) -> None:
    result = inspection.result
    if result is None or not result.draws or result.expected_value is None:
        plot.message = "The spread of value under the line's errors shows here."
        if inspection.setup.errors is None:
            plot.message += " State them in Setup, under Line."
        return
    leading, nominal_figure, *_ = figures(result)
    name = leading.name.removeprefix("Expected ")
    plot.x_title = inspection.units.money_heading(f"{name} in each draw of errors")
    counts, edges = np.histogram(result.draws, 20)
    widths = 0.9 * np.diff(edges)
    plot.bars(colours().accent, 0.6, x0=edges[:-1], width=widths, height=counts)
    expected = pen(colours().text, 1.5)
    nominal = pen(colours().text, 1.2, dashed=True)
    plot.rule(leading.amount, expected, upright=True)
    plot.rule(nominal_figure.amount, nominal, upright=True)
    plot.keys = [
        ("Draws", colours().accent),
        ("Expected", expected),
        ("As planned", nominal),
    ]
    span = (min(edges[0], nominal_figure.amount), max(edges[-1], nominal_figure.amount))
    plot.box.setRange(xRange=span, yRange=(0, counts.max()), padding=0.05)
