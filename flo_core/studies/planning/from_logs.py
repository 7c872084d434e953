"""A plan that keeps its promises: some logs choose it, and others say what it gives."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from flo_core.grading.checkers.ideal_checker import broken_limits
from flo_core.maps.class_maps import class_pitch
from flo_core.maps.unpriced import UnpricedMaps
from flo_core.model.library import FROM_LOGS, FixedPattern, Library
from flo_core.model.plan import LogClass, Plan
from flo_core.model.product import Product
from flo_core.model.setup import Setup
from flo_core.studies.libraries.judging import LaidLog, SawnLog, WorkingPrices
from flo_core.studies.libraries.naming import named_boards, without_idle_cuts
from flo_core.studies.libraries.survey import Workers
from flo_core.studies.planning.class_sample import ClassSample, SampleLog
from flo_core.studies.planning.linear_program import best_shares
from flo_core.studies.planning.market import Candidates, Market, WayToSaw
from flo_core.studies.planning.outcome import plan_of
from flo_core.studies.planning.price_search import PriceSearch
from flo_core.studies.planning.reasons import (
    Supply,
    doubt_reason,
    plan_notes,
    shortfall_reason,
)
from flo_core.studies.planning.risks import made_for, reserves_for, with_risk
from flo_core.studies.planning.trials import ClassTrial, real_class, sawn_candidate
from flo_core.studies.planning.whole_logs import whole_logs
from flo_core.support.estimates import LEAST_FAMILIES
from flo_core.support.notes import Note

Answer = TypeVar("Answer")

# Of a class's choosing logs, so many have maps and so many try each round's patterns:
# in the whole yard, and at least and at most in one class.
_MAPPED, _TRYING = (128, 8, 16), (240, 8, 24)
# Logs differ far more than draws do, so time is better spent on more logs.
_TRIAL_DRAWS, _FINAL_DRAWS = 1, 2
_MAPS_PER_TASK, _SAWINGS_PER_TASK = 8, 24  # logs
_LIBRARY_PATTERNS, _LIBRARY_PATTERNS_ALONE = 3, 6
_MOST_VOLUME_GAP = 0.1
_MAPS, _TRIAL, _FINAL = range(3)  # streams of random numbers


class Choices(NamedTuple):
    """As the arguments of `make_plan`."""

    library: Library | None
    new_patterns: bool
    within_line: bool
    least_run: int
    time_limit: float


class _Task(NamedTuple):
    """Some logs of class `c`, from its `first`, and the patterns to saw them with."""

    c: int
    first: int
    logs: Sequence[SampleLog]
    patterns: Sequence[FixedPattern] = ()


def _share(sizes: tuple[int, int, int], classes: int) -> int:
    in_yard, least, most = sizes
    return min(most, max(least, in_yard // classes))


def _map_logs(
    setup: Setup, seed: int, task: _Task
) -> tuple[int, int, list[UnpricedMaps]]:
    rng = np.random.default_rng([seed, _MAPS, task.c, task.first])
    pitch = class_pitch(setup, is_rough=True)
    maps = [UnpricedMaps.of(log.build(), setup, pitch, rng) for log in task.logs]
    return task.c, task.first, maps


def _saw_logs(
    setup: Setup, products: Sequence[Product], seed: int, task: _Task
) -> tuple[int, int, list[list[SawnLog]]]:
    """By log and pattern, what the line makes when it works to `products`' prices."""
    rng = np.random.default_rng([seed, _FINAL, task.c, task.first])
    prices, sawn = WorkingPrices(setup, products), []
    for log in task.logs:
        laid = LaidLog(log.build(), setup, rng, log.standing, _FINAL_DRAWS)
        sawn.append([laid.saw(pattern, prices) for pattern in task.patterns])
    return task.c, task.first, sawn


def _for_each_log(
    work: Callable[[_Task], tuple[int, int, list[Answer]]],
    classes: Sequence[_Task],
    size: int,
    stage: str,
    workers: Workers,
) -> list[list[Answer]]:
    """By class and log, `size` at a time. Logs are missing if it is cancelled."""
    parts = [(own, first) for own in classes for first in range(0, len(own.logs), size)]

    def tasks() -> Iterator[_Task]:
        for own, first in parts:
            logs = own.logs[first : first + size]
            sources = workers.portable(log.source for log in logs)
            packed = [g._replace(source=s) for g, s in zip(logs, sources, strict=True)]
            yield own._replace(first=first, logs=packed)

    done: dict[tuple[int, int], list[Answer]] = {}
    workers.monitor.progress(stage, 0)
    for c, first, answers in workers.map(work, tasks(), len(parts)) if parts else ():
        done[c, first] = answers
        workers.monitor.progress(stage, len(done) / len(parts))
    by_class: list[list[Answer]] = [[] for _ in classes]
    for c, first in sorted(done):
        by_class[c] += done[c, first]
    return by_class


def _library_patterns(
    setup: Setup, log_class: LogClass, choices: Choices
) -> list[FixedPattern]:
    """Those of the class and the next thinner ones, with side boards as they are."""
    if (library := choices.library) is None:
        return []
    entry = library.class_of(log_class.diameter)
    every = [*(entry.patterns if entry else ()), *library.fitting(log_class.diameter)]
    patterns = dict.fromkeys(
        replace(pattern, simulated=None, promised=None, side_boards="fixed")
        for pattern in every
        if pattern.boards
        and not (choices.within_line and broken_limits(setup, pattern.boards))
    )
    most = _LIBRARY_PATTERNS if choices.new_patterns else _LIBRARY_PATTERNS_ALONE
    return list(patterns)[:most]


def _trials(
    market: Market,
    samples: Sequence[ClassSample],
    choices: Choices,
    seed: int,
    workers: Workers,
) -> list[ClassTrial]:
    setup, monitor = market.setup, workers.monitor
    mapped = _share(_MAPPED, len(samples)) if choices.new_patterns else 0
    maps = _for_each_log(
        partial(_map_logs, setup, seed),
        [_Task(c, 0, own.choosing[:mapped]) for c, own in enumerate(samples)],
        _MAPS_PER_TASK,
        "Making the maps of each class",
        workers,
    )
    trials = []
    for c, sample in enumerate(samples):
        rng = np.random.default_rng([seed, _TRIAL, c])
        logs, laid = [], []
        for own in sample.choosing[: _share(_TRYING, len(samples))]:
            if not monitor.is_cancelled:
                logs.append(own.build())
                laid.append(LaidLog(logs[-1], setup, rng, own.standing, _TRIAL_DRAWS))
        mapped_logs = list(zip(logs, maps[c], strict=False))
        given = _library_patterns(setup, sample.pile.log_class, choices)
        trials.append(ClassTrial(market, sample.pile, laid, mapped_logs, given))
    return trials


class _Sawn(NamedTuple):
    """The classes, and each one's patterns with their output in one set of logs."""

    classes: list[LogClass]
    candidates: Candidates


def _summed(
    market: Market,
    samples: Sequence[ClassSample],
    patterns: Sequence[Sequence[FixedPattern]],
    sawn: Sequence[Sequence[Sequence[SawnLog]]],
) -> _Sawn:
    """`sawn` is by class, log and pattern."""
    classes, candidates = [], []
    for sample, own, logs in zip(samples, patterns, sawn, strict=True):
        firsts = [log[0] for log in logs]
        is_generated = any(log.standing.is_generated for log in firsts)
        basis = "generated" if is_generated else "logs"
        classes.append(log_class := real_class(sample.pile, firsts))
        candidates.append(
            [
                sawn_candidate(market, log_class, p, [log[n] for log in logs], basis)
                for n, p in enumerate(own)
            ]
        )
    return _Sawn(classes, candidates)


def _saw_all(
    market: Market,
    samples: Sequence[ClassSample],
    patterns: Sequence[Sequence[FixedPattern]],
    products: Sequence[Product],
    seed: int,
    workers: Workers,
) -> tuple[_Sawn, _Sawn] | None:
    """The patterns in all choosing logs, and in the judging ones. None if cancelled."""
    tasks = [
        _Task(c, 0, [*sample.choosing, *sample.judging] if own else [], own)
        for c, (sample, own) in enumerate(zip(samples, patterns, strict=True))
    ]
    work = partial(_saw_logs, market.setup, products, seed)
    stage = "Judging the plan in other logs"
    sawn = _for_each_log(work, tasks, _SAWINGS_PER_TASK, stage, workers)
    if workers.monitor.is_cancelled:
        return None
    halves = [(own, len(s.choosing)) for own, s in zip(sawn, samples, strict=True)]
    return (
        _summed(market, samples, patterns, [own[:half] for own, half in halves]),
        _summed(market, samples, patterns, [own[half:] for own, half in halves]),
    )


def _whole_logs(
    market: Market, chosen: _Sawn, least_run: int, workers: Workers
) -> list[list[int]]:
    """The logs for each pattern, with a reserve that suits each order's error."""
    reserves: Sequence[float] = ()
    for _ in range(2):  # The errors depend a little on the reserves.
        model, solution, _ = best_shares(market, *chosen, reserves)
        reserves = reserves_for(market, *chosen, model.counts(solution))
    return whole_logs(market, *chosen, least_run, workers.monitor, reserves)


def _named(candidate: WayToSaw) -> WayToSaw:
    """An ideal pattern of a library becomes a class's, as its boards are renamed."""
    assert candidate.verdict is not None
    pattern = replace(candidate.pattern, for_logs=True)
    boards = named_boards(pattern, candidate.verdict)
    if pattern.made_by == FROM_LOGS:  # The mill's own patterns stay as they are sawn.
        boards = without_idle_cuts(boards, candidate.verdict.setup.line)
    return candidate._replace(pattern=replace(pattern, boards=boards))


def _sample_notes(
    setup: Setup, judged: _Sawn, logs: Sequence[Sequence[int]], choices: Choices
) -> Iterator[Note]:
    unlike, families = [], set()
    for log_class, own, counts in zip(*judged, logs, strict=True):
        if sum(counts) and (verdict := own[0].verdict) is not None:
            families |= {log.standing.family or id(log) for log in verdict.logs}
            volume = verdict.per_metre(verdict.volumes).value * log_class.mean_length
            if abs(volume / 1000 / log_class.volume - 1) > _MOST_VOLUME_GAP:
                unlike.append(setup.display.size.text(log_class.diameter))
    if unlike:
        text = "The logs that were sawn differ in volume from the yard's by over"
        text += f" {_MOST_VOLUME_GAP:.0%}, in the classes from {', '.join(unlike)}."
        yield Note(
            f"{text} Recovery and profit are off there.", "unlike-logs", "warning"
        )
    if 0 < len(families) < LEAST_FAMILIES:
        text = f"All logs are generated from fewer than {LEAST_FAMILIES}, so the errors"
        yield Note(f"{text} are too small.", "few-logs", "warning")
    entries = choices.library.entries if choices.library else ()
    if any(p.side_boards == "per-log" for entry in entries for p in entry.patterns):
        text = "A plan's side boards are fixed, though the library's vary by log."
        yield Note(text, "fixed-side-boards")


def plan_from_logs(
    market: Market,
    samples: Sequence[ClassSample],
    choices: Choices,
    seed: int,
    workers: Workers,
) -> Plan:
    """Choose prices, patterns and numbers of logs, and judge them in other logs."""
    least_run = choices.least_run
    samples = [
        own if own.pile.log_class.logs >= least_run else ClassSample(own.pile, [], [])
        for own in samples
    ]
    trials = _trials(market, samples, choices, seed, workers)
    search = PriceSearch(market, trials, workers, choices.new_patterns)
    best = search.best(choices.time_limit)
    products = market.setup.products if best is None else best.prices.products()
    both = None
    if best is not None and not workers.monitor.is_cancelled:
        patterns = search.patterns_for(best)
        both = _saw_all(market, samples, patterns, products, seed, workers)
    tried = _Sawn(search.classes, best.candidates if best else [[] for _ in samples])
    chosen, judged = both or (tried, tried)

    logs = _whole_logs(market, chosen, least_run, workers)
    named = [
        [_named(one) if count else one for one, count in zip(own, counts, strict=True)]
        for own, counts in zip(judged.candidates, logs, strict=True)
    ]
    plan = plan_of(market, judged.classes, named, logs, least_run)
    intended = plan_of(market, *chosen, logs, least_run)
    goods = [search.goods_of(c) for c in range(len(samples))]
    deliveries = []
    for delivery, aim in zip(plan.deliveries, intended.deliveries, strict=True):
        order = delivery.order
        if both is not None:
            delivery = with_risk(delivery, made_for(market, order, *judged, logs))
        reason = doubt_reason(delivery)
        if delivery.shortfall and aim.shortfall:
            wanted = market.goods_for(order)
            supplies = [
                Supply(log_class, not own.isdisjoint(wanted), sum(counts))
                for log_class, own, counts in zip(
                    judged.classes, goods, logs, strict=True
                )
            ]
            reason = shortfall_reason(
                market.setup, order, supplies, "logs", search.was_cut_short, least_run
            )
        deliveries.append(replace(delivery, reason=reason))
    plan = replace(plan, deliveries=tuple(deliveries), prices=products)
    notes = _sample_notes(market.setup, judged, logs, choices)
    return replace(plan, notes=(*plan_notes(plan, search.was_cut_short), *notes))
