"""Building a library of ideal patterns, one independent task per diameter."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

from flo_core.icpp.exact.warm_up import prepare_solver
from flo_core.icpp.problem import check_grade
from flo_core.icpp.solve import ranked_patterns
from flo_core.model.library import FixedPattern, Library, LibraryEntry
from flo_core.model.setup import Setup
from flo_core.support.checks import check_size, tenths
from flo_core.support.errors import InputError
from flo_core.support.limits import MAX_LOG_DIAMETER
from flo_core.support.monitor import Monitor

_MAX_DIAMETERS = 2_000

# Like the built-in `map`, but free to run elsewhere and to answer in any order.
Mapper = Callable[
    [Callable[[float], LibraryEntry], Sequence[float]], Iterable[LibraryEntry]
]


def diameter_range(first: float, last: float, step: float) -> list[float]:
    """From `first` in steps of `step` as far as `last`, in mm."""
    check_size(first, "first diameter", 0.1, MAX_LOG_DIAMETER)
    check_size(last, "last diameter", 0.1, MAX_LOG_DIAMETER)
    check_size(step, "step", 0.1, MAX_LOG_DIAMETER)
    if first > last:
        raise InputError(f"the first diameter, {first:g}, exceeds the last, {last:g}")
    sizes = range(tenths(first), tenths(last) + 1, tenths(step))
    if len(sizes) > _MAX_DIAMETERS:
        cause = f"gives {len(sizes):,} diameters; the limit is {_MAX_DIAMETERS:,}"
        raise InputError(cause, "step")
    return [size / 10 for size in sizes]


def library_entry(
    setup: Setup,
    diameter: float,
    *,
    solver: str = "exact",
    alternatives: int = 0,
    grade: str | None = None,
    time_limit: float | None = None,
    monitor: Monitor | None = None,
) -> LibraryEntry:
    """The best pattern of one diameter, and the next best with other main boards."""
    best, *others = ranked_patterns(
        setup,
        diameter,
        solver,
        alternatives=alternatives,
        grade=grade,
        time_limit=time_limit,
        monitor=monitor,
    )
    return LibraryEntry(
        diameter,
        FixedPattern(best.boards, made_by=best.run["solver"]),
        tuple(FixedPattern(other.boards, made_by="exact") for other in others),
        best.bound,
        best.proven,
        best.run["solver"],
        best.notes,
    )


def build_library(
    setup: Setup,
    diameters: Sequence[float],
    *,
    solver: str = "exact",
    alternatives: int = 0,
    grade: str | None = None,
    time_limit: float | None = None,
    mapper: Mapper | None = None,
    monitor: Monitor | None = None,
) -> Library:
    """A library with an entry for each diameter, or if cancelled, for those done.

    Parameters
    ----------
    time_limit
        In seconds, for each diameter.
    mapper
        Runs the tasks, which can be pickled, instead of this thread.
    monitor
        Is given each `LibraryEntry` as it arrives.
    """
    check_grade(setup, grade)
    monitor = monitor or Monitor()
    if solver == "exact":
        prepare_solver(monitor)
    task = partial(
        library_entry,
        setup,
        solver=solver,
        alternatives=alternatives,
        grade=grade,
        time_limit=time_limit,
        monitor=None if mapper else monitor.silent(),
    )
    library = Library(setup, grade=grade, name=setup.name)
    sizes = sorted(set(diameters))
    monitor.progress("Building the library", 0)
    for done, entry in enumerate((mapper or map)(task, sizes), 1):
        if monitor.is_cancelled:
            break
        library = library.with_entry(entry)
        monitor.report(entry)
        monitor.progress("Building the library", done / len(sizes))
    return library
