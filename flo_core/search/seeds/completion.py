"""The best completion of a seed pattern (thesis 5.2 to 5.4).

Side cuts are solved exactly, where the thesis fills them greedily.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from flo_core.maps.cache import MapCache
from flo_core.model.pattern import View
from flo_core.search.parts.main_cuts import MainCuts, Stack
from flo_core.search.parts.side_plan import Profile
from flo_core.search.parts.stack_kernels import load_cuts
from flo_core.search.parts.view_parts import ViewParts
from flo_core.search.seeds import kernels
from flo_core.search.seeds.space import SeedPattern, SeedSpace
from flo_core.search.task import Candidate, Task
from flo_core.support.checks import tenths
from flo_core.support.errors import InputError

_CACHE_BYTES = 3 * 2**30


class Completed(NamedTuple):
    """A seed pattern's value, 0 if it gives no boards, and the way to those boards."""

    value: float
    candidate: Callable[[], Candidate] | None = None


def _vertical_rewards(parts: ViewParts, outward: int, profile: Profile) -> np.ndarray:
    sides = parts.vertical
    faces = parts.main.across.positions()
    return sides.rewards(np.array([sides.whole_span]), faces, outward, [profile])[0, 0]


def _horizontal_rewards(
    parts: ViewParts, left: int, right: int
) -> tuple[np.ndarray, np.ndarray]:
    below, above = parts.horizontal_rewards(np.array([[left, right]]))
    heights = len(parts.main.heights)
    return below.reshape(-1, heights), above.reshape(-1, heights)


class _MainCuts(NamedTuple):
    """A sequence of main cuts. All but `extent` have an entry for each cut."""

    widths: list[int]  # indices into `MainCuts.widths`
    offsets: list[int]  # from the block's left face
    course_ranges: np.ndarray  # (cuts, 2)
    shares: np.ndarray
    extent: int


def _block_of(main: MainCuts, mains: tuple[int, ...]) -> _MainCuts:
    widths = [main.widths.index(width) for width in mains]
    blocks = main.blocks([widths])
    first = main.table.first_course
    return _MainCuts(
        widths=widths,
        offsets=blocks.offsets[0, : len(mains)].tolist(),
        course_ranges=np.array([first[width : width + 2] for width in widths]),
        shares=blocks.shares[0],
        extent=int(blocks.extents[0]),
    )


class _CachedParts:
    """A view's parts, with the side cuts that seed patterns keep asking for.

    Caches of bound methods would form cycles, which keep a gigabyte of maps alive.
    """

    def __init__(self, parts: ViewParts) -> None:
        self.parts = parts
        self.vertical = lru_cache(512)(partial(_vertical_rewards, parts))
        self.horizontal = lru_cache(512)(partial(_horizontal_rewards, parts))


class SeedCompleter:
    """Completes seed patterns, on one thread."""

    def __init__(self, task: Task, main: MainCuts, space: SeedSpace) -> None:
        self._task = task
        self._main = main
        search = task.setup.search
        table = main.table
        grid = main.up
        thinnest = (int(table.rises.min()) * grid.step - main.kerf) / 10
        if search.interval_step > thinnest:  # (5.14)
            cause = f"must not exceed the thinnest main board, {thinnest:g} mm"
            raise InputError(cause, "[search]", "interval_step")
        most_in_half = len(main.heights) // int(table.rises.min()) + 1
        most = table.most_boards or 2 * most_in_half
        self._intervals = kernels.Intervals(
            np.array(main.heights) // max(tenths(search.interval_step), grid.step),
            (most // 2, most - most // 2),
        )
        steps = np.arange(-space.anchor_steps, space.anchor_steps + 1)
        anchors = np.unique(self._heights(steps * tenths(search.split_step)))
        most_cuts = task.setup.line.main_cuts[1]
        self._anchors = np.tile(anchors, (most_cuts, 1))
        most_courses = int(np.diff(table.first_course).max())
        self._columns = np.empty(
            (most_cuts, 2, most_courses, len(main.heights)), np.float32
        )
        self._centre_limits = np.empty((most_cuts, 2), np.int64)
        self._block = lru_cache(4096)(partial(_block_of, main))
        maps = len(table.rises) + 3 * len(task.maps.sections)
        self._capacity = _CACHE_BYTES // (4 * maps * task.maps.lattice.size**2)
        self._views: MapCache[_CachedParts] = MapCache(self._capacity)

    def parts(self, view: View) -> ViewParts:
        return self._cached_parts(view).parts

    def prepare(
        self, progress: Callable[[float], None], should_stop: Callable[[], bool]
    ) -> None:
        """Compute the unsloped maps on every thread, as far as memory allows."""

        def compute(view: View) -> None:
            if not should_stop():
                self._cached_parts(view)

        views = [View(rotation) for rotation in self._task.rotations[: self._capacity]]
        with ThreadPoolExecutor(self._task.threads, "flo-maps") as pool:
            for done, _ in enumerate(pool.map(compute, views), 1):
                progress(done / len(views))

    def complete(self, pattern: SeedPattern) -> Completed:
        """The best boards for a seed pattern."""
        cached = self._cached_parts(pattern.view)
        block = self._block(pattern.mains)
        left, right = pattern.face, pattern.face + block.extent
        faces = [left + offset for offset in block.offsets]
        cuts = list(zip(block.widths, faces, strict=True))
        sides, verticals = self._vertical_cuts(cached, pattern, left, right)
        if sides == -np.inf or not self._main.may_saw(cuts):
            return Completed(0.0)
        parts = cached.parts
        line = self._task.setup.line
        if line.horizontal_cuts[1] == 0 and not pattern.anchors:
            # Nothing ties the cuts together, so algorithm 1 is exact for each.
            free = slice(None)
            stacks = [
                self._main.stack(parts.cut_maps, *cut, free, free) for cut in cuts
            ]
            value = sides + sum(stack.value for stack in stacks)
            return Completed(
                max(value, 0.0), partial(parts.candidate, cuts, stacks, 0, verticals)
            )

        self._load(parts, cuts)
        anchors = self._anchors
        if pattern.anchors:
            anchors = self._heights(np.array(pattern.anchors))[:, None]
        below, above = cached.horizontal(left, right)
        value, (profile, start, end), choices = kernels.complete_block(
            self._columns,
            self._main.table.rises,
            block.course_ranges,
            self._centre_limits,
            block.shares,
            anchors[: len(cuts)],
            self._intervals,
            below,
            above,
        )

        def candidate() -> Candidate:
            self._load(parts, cuts)
            stacks = []
            for cut, (choice, is_on_start, is_on_end) in enumerate(choices.tolist()):
                start_before, end_from = self._centre_limits[cut]
                starts = range(start, start + 1 if is_on_start else start_before)
                ends = range(end if is_on_end else end_from, end + 1)
                stacks.append(
                    self._stack(cut, block, anchors[cut, choice], starts, ends)
                )
            return parts.candidate(cuts, stacks, profile, verticals)

        return Completed(max(sides + value, 0.0), candidate)

    def _cached_parts(self, view: View) -> _CachedParts:
        task = self._task
        return self._views.get(
            view,
            lambda: _CachedParts(ViewParts(task, self._main, view, task.setup.line)),
        )

    def _heights(self, over_axis: np.ndarray) -> np.ndarray:
        grid = self._main.up
        return ((grid.centre + over_axis) // grid.step).clip(
            0, len(self._main.heights) - 1
        )

    def _vertical_cuts(
        self, cached: _CachedParts, pattern: SeedPattern, left: int, right: int
    ) -> tuple[float, tuple[Profile, Profile]]:
        """Their value and thicknesses. Outer cuts that hold no board are left out."""
        line = self._task.setup.line
        step = self._main.across.step

        def trimmed(
            outward: int, face: int, profile: tuple[int, ...]
        ) -> tuple[float, tuple[int, ...]]:
            while True:
                value = float(cached.vertical(outward, profile)[face // step])
                if value > -np.inf or len(profile) <= line.vertical_cuts[0]:
                    return value, profile
                profile = profile[:-1]

        left_value, left_cuts = trimmed(-1, left, pattern.left)
        if line.symmetric_side_cuts:
            # A cut that the right side loses is lost on the left too.
            right_value, right_cuts = trimmed(1, right, left_cuts)
            left_value, left_cuts = trimmed(-1, left, right_cuts)
            right_cuts = left_cuts
        else:
            right_value, right_cuts = trimmed(1, right, pattern.right)
        return left_value + right_value, (left_cuts, right_cuts)

    def _load(self, parts: ViewParts, cuts: list[tuple[int, int]]) -> None:
        table = self._main.table
        load_cuts(
            self._columns, self._centre_limits, table, parts.cut_maps, np.array(cuts)
        )

    def _stack(
        self, cut: int, block: _MainCuts, anchor: int, starts: range, ends: range
    ) -> Stack:
        """Run algorithm 2 again for a loaded cut, and read off its two best halves."""
        first_course, stop_course = block.course_ranges[cut]
        rises = self._main.table.rises[first_course:stop_course]
        intervals = self._intervals
        kept = kernels.new_sequences(intervals)
        holder = np.zeros(len(intervals.of_reach), np.int64)
        value = 0.0
        steps = []
        for side, limits in ((kernels.BELOW, starts), (kernels.ABOVE, ends)):
            count = kernels.stack_from(
                kept, holder, self._columns[cut], rises, anchor, side, intervals
            )
            is_above = side == kernels.ABOVE
            entries = range(1 if is_above else 0, count)
            fitting = [entry for entry in entries if int(kept.limit[entry]) in limits]
            entry = max(fitting, key=lambda entry: kept.value[entry])
            value += float(kept.value[entry])
            while entry:
                inner = int(kept.inner[entry])
                start = int(min(kept.limit[entry], kept.limit[inner]))
                course = int(first_course + kept.course[entry])
                is_central = is_above and inner == 0
                steps.append((course, start, is_central))
                entry = inner
        return Stack(value, sorted(steps, key=lambda step: step[1]))
