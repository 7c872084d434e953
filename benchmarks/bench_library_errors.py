"""How often the errors of libraries, sortings and gains reach the truth.

    python benchmarks/bench_library_errors.py library
    python benchmarks/bench_library_errors.py yard

The logs are synthetic. The truth is what the same patterns give in many further logs.
`mill` has an edger. `nordic`, given the thesis' errors and the same money, has none.
"""

import argparse
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
from report import parse_options, print_head, print_row

from flo_core import generate_log, read_setup, today_against_best
from flo_core.io.inputs import list_logs
from flo_core.model.library import FixedPattern, Library, SimulatedOutput
from flo_core.model.line import SawingErrors
from flo_core.model.log import Log
from flo_core.model.setup import Setup
from flo_core.studies.libraries import sorting
from flo_core.studies.libraries.from_logs import library_from_logs
from flo_core.studies.libraries.ideal import ideal_library
from flo_core.studies.libraries.judging import LaidLog, SawnLog, Standing
from flo_core.studies.libraries.look_alikes import log_figures, look_alikes
from flo_core.studies.libraries.steps import step_edges, step_maps
from flo_core.studies.libraries.survey import Workers, survey_logs
from flo_core.studies.libraries.verdict import Verdict
from flo_core.support.estimates import Estimate

CLASS = (220, 240)  # mm
YARD = (150, 190)  # mm: thin logs are quick
USUAL_SHARE = 0.05  # of the boards' volume: rarer products are counted apart


def setups() -> dict[str, Setup]:
    mill = read_setup("mill")
    nordic = replace(read_setup("nordic"), errors=SawingErrors(), money=mill.money)
    return {"mill": mill, "nordic": nordic}


def some_logs(limits: tuple[int, int], count: int, seed: int) -> list[Log]:
    rng = np.random.default_rng(seed)
    return [
        generate_log(
            int(rng.integers(2**31)),
            round(rng.uniform(limits[0] + 0.3, limits[1] - 0.3), 1),
            float(rng.choice((3100, 3700, 4300))),
            "pine",
            36,
        )
        for _ in range(count)
    ]


class Hits:
    """By kind of figure, how many of its errors lay between it and the truth."""

    def __init__(self) -> None:
        self._distances: dict[str, list[float]] = defaultdict(list)

    def add(self, kind: str, estimate: Estimate, truth: float) -> None:
        if estimate.stderr is not None:
            distance = abs(estimate.value - truth) / max(estimate.stderr, 1e-12)
            self._distances[kind].append(distance)

    def cells(self, kinds: Sequence[str]) -> Iterator[str]:
        for own in (np.array(self._distances[kind]) for kind in kinds):
            yield f"{np.mean(own <= 2):.0%}" if len(own) else ""


def figures(output: SimulatedOutput) -> dict[tuple[str, Hashable], Estimate]:
    """Each figure of a library that has an error, by its kind and its name."""
    found: dict[tuple[str, Hashable], Estimate] = {
        ("Value", ""): Estimate(output.value, output.value_stderr),
        ("Net value", ""): Estimate(output.earned, output.earned_stderr),
        ("Recovery", ""): Estimate(output.recovery, output.recovery_stderr),
    }
    for own in output.mix:
        kind = "Shares" if own.share >= USUAL_SHARE else "Rare ones"
        found[kind, own.grade or (own.thickness, own.width)] = Estimate(
            own.share, own.stderr
        )
    for row in output.products:
        kind = "Products" if row.volume >= USUAL_SHARE * output.volume else "Rare ones"
        found[kind, (row.product, row.value / row.metres // 1e-4)] = Estimate(
            row.metres, row.stderr
        )
    return found


def judged_like(
    setup: Setup, pattern: FixedPattern, log: Log, rng: np.random.Generator
) -> list[SawnLog]:
    """A log, and two generated like it, as one family."""
    model = log_figures(log)
    own = [log, *(like.build() for like in look_alikes([model], CLASS, 2, rng, 1))]
    return [
        LaidLog(one, setup, rng, Standing(1, model, one is not log)).saw(pattern)
        for one in own
    ]


def bench_library(pool: int, trials: int) -> None:
    kinds = ("Value", "Net value", "Recovery", "Shares", "Products", "Rare ones")
    print_head(
        f"Within two errors of the truth, in {trials} samples from {pool} logs",
        "Setup",
        "Judging logs",
        *kinds,
    )
    for name, setup in setups().items():
        rng = np.random.default_rng(0)
        (entry,) = library_from_logs(
            setup,
            some_logs(CLASS, min(24, pool), 1),
            limits=CLASS[:1],
            alternatives=0,
            least_logs=2,
            processes=1,
        ).entries
        families = [
            judged_like(setup, entry.pattern, log, rng)
            for log in some_logs(CLASS, pool, 2)
        ]
        whole = Verdict(setup, (family[0] for family in families)).output()
        assert whole is not None
        truths = {
            key: (kind, own.value) for (kind, key), own in figures(whole).items() if key
        }
        totals = {
            kind: own.value for (kind, key), own in figures(whole).items() if not key
        }
        for given, each in ((4, 1), (12, 1), (40, 1), (5, 3)):
            hits = Hits()
            for _ in range(trials):
                logs = (
                    replace(log, standing=log.standing._replace(family=number))
                    for number, drawn in enumerate(rng.integers(pool, size=given))
                    for log in families[drawn][:each]
                )
                output = Verdict(setup, logs).output()
                assert output is not None
                for (kind, key), own in figures(output).items():
                    kind, truth = (
                        truths.get(key, ("Rare ones", 0))
                        if key
                        else (kind, totals[kind])
                    )
                    hits.add(kind, own, truth)
            generated = f" and {given * (each - 1)} generated" if each > 1 else ""
            print_row(name, f"{given}{generated}", *hits.cells(kinds))


class Population:
    """Many further logs of the yard, and what any way to saw them earns per m³."""

    def __init__(self, setup: Setup, count: int) -> None:
        rng, logs = np.random.default_rng(0), some_logs(YARD, count, 10**6)
        self._laid = [LaidLog(log, setup, rng, draws=2) for log in logs]
        self._diameters = [log.shape.small_end_diameter for log in logs]
        self._volume = sum(log.shape.volume for log in logs)
        self._earned: dict[tuple[int, FixedPattern], float] = {}

    def earns(self, patterns: Mapping[float, FixedPattern]) -> float:
        """With each pattern from its lower limit on, and the first below that too."""
        total = 0.0
        for number, diameter in enumerate(self._diameters):
            lower = max((d for d in patterns if d <= diameter), default=min(patterns))
            key = (number, FixedPattern(patterns[lower].boards))
            if key not in self._earned:
                self._earned[key] = self._laid[number].earns(key[1])
            total += self._earned[key]
        return total / self._volume


def by_limit(library: Library) -> dict[float, FixedPattern]:
    return {entry.diameter: entry.pattern for entry in library.entries}


def sorting_hits(
    hits: Hits, setup: Setup, logs: list[Log], seed: int, truth: Population
) -> None:
    """The patterns behind the curve are chosen again, as the sorting chose them."""
    workers = Workers(processes=1)
    survey = survey_logs(setup, list_logs(logs), workers, print)
    edges = step_edges([log.diameter for log in survey.figures], 3, 10)
    steps = sorting.sorting_steps(survey, edges, 0, seed)
    found = sorting.find_sorting(setup, steps, seed, workers)
    means = step_maps(setup, steps, seed, workers)
    assert found is not None
    assert means is not None
    chosen = sorting.every_class(setup, steps, means, workers)
    assert chosen is not None
    volume = np.mean([log.volume for log in survey.logs])
    for runs in sorting.best_sortings(chosen, len(steps), 3)[::2]:
        patterns = {steps[r[0]].lower: FixedPattern(chosen[r].boards) for r in runs}
        point = found.by_classes[len(runs) - 1]
        estimate = Estimate(point.value, point.stderr)
        hits.add("Sorting", estimate, volume * truth.earns(patterns))


def bench_yard(given: int, further: int, seeds: int) -> None:
    kinds = ("Sorting", "Gain of patterns", "Gain of both")
    print_head(
        f"Within two errors of the truth, in {seeds} yards of {given} logs",
        "Setup",
        *kinds,
        "Mean gain said, per m³",
        "True",
    )
    for name, setup in setups().items():
        truth, hits, said, real = Population(setup, further), Hits(), [], []
        today = ideal_library(setup, (150, 170), within_line=True, processes=1)
        now = truth.earns(by_limit(today))
        for seed in range(seeds):
            logs = some_logs(YARD, given, seed)
            sorting_hits(hits, setup, logs, seed, truth)
            best = today_against_best(today, logs, least_logs=2, seed=seed, processes=1)
            assert best is not None
            said.append(best.gains.patterns.gain.value)
            real.append(truth.earns(by_limit(best)) - now)
            hits.add(kinds[1], best.gains.patterns.gain, real[-1])
            both = truth.earns(by_limit(best.with_new_limits())) - now
            hits.add(kinds[2], best.gains.together.gain, both)
        print_row(
            name, *hits.cells(kinds), f"{np.mean(said):.2f}", f"{np.mean(real):.2f}"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("part", nargs="?", choices=("library", "yard"))
    parser.add_argument("--seeds", type=int, default=30, help="yards to make")
    given = parse_options(parser, "")
    if given.part != "yard":
        bench_library(*((4, 1) if given.tiny else (200, 400)))
    if given.part != "library":
        bench_yard(*((6, 2, 1) if given.tiny else (24, 200, given.seeds)))


if __name__ == "__main__":
    main()
