"""The views that the staged search looks at."""

from flo_core.model.pattern import View
from flo_core.search.exact.all_views import spread_rotations
from flo_core.search.staged.tuning import StageTuning
from flo_core.search.task import Task


def _along_the_log(task: Task, view: View, tuning: StageTuning) -> View:
    """A view with the bow that follows the log, unless that is slight."""
    largest = task.setup.line.largest_bow(task.log.length)
    bow = task.log.shape.fitted_bow(view.rotation, largest)
    return view._replace(bow=bow if abs(bow) >= tuning.least_bow else 0.0)


def first_view(task: Task, tuning: StageTuning) -> View:
    """As near to horns down as the rotations come, as a sawyer would start."""

    def turn_from_horns(rotation: float) -> float:
        return abs((rotation - task.log.shape.horns_down + 90) % 180 - 90)

    return _along_the_log(task, View(min(task.rotations, key=turn_from_horns)), tuning)


def every_rotation(task: Task, tuning: StageTuning) -> list[View]:
    """A view at each rotation, in an order that suits a search which is cut short."""
    return [_along_the_log(task, View(r), tuning) for r in spread_rotations(task)]


def between_steps(task: Task, view: View, tuning: StageTuning) -> list[View]:
    """The views half a step of rotation to either side, where the line allows them."""
    step = task.setup.search.rotation_step
    if step > tuning.widest_refined_step or task.only_rotation is not None:
        return []
    views = []
    for angle in (round(view.rotation + half * step, 6) for half in (-0.5, 0.5)):
        if angle < 0 and task.allows_rotation(angle + 180):  # The same, upside down.
            views.append(View(angle + 180, (0.0 - view.slope[0], 0.0 - view.slope[1])))
        elif task.allows_rotation(angle):
            views.append(View(angle % 360, view.slope))
    return [_along_the_log(task, near, tuning) if view.bow else near for near in views]


def neighbouring_slopes(task: Task, view: View) -> list[View]:
    """A view, and those one step of slope from it."""
    step = task.setup.search.slope_step / 1000
    return [
        view._replace(slope=slope)
        for slope in task.slopes
        if abs(slope[0] - view.slope[0]) + abs(slope[1] - view.slope[1]) < 1.5 * step
    ]
