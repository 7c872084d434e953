"""Whether plans keep their promises in fresh logs, and how long they take.

    python benchmarks/bench_plan.py promises [--seeds N] [--cases mill plain few]
    python benchmarks/bench_plan.py time --release CHECKOUT

All logs are synthetic pine. A yard's own logs are never shown to the plan: they are
sawn afterwards, once each, by a line whose price list is the plan's.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from report import print_head, print_row

from flo_core import generate_log, make_plan, read_setup, write_log
from flo_core.model.log import Log
from flo_core.model.output import offer_volume
from flo_core.model.plan import Delivery, Order, Plan, YardLogs
from flo_core.studies.libraries.judging import LaidLog

WIDTH, LENGTH = 20, 4800  # mm, of a class and of a log
# For each 200 logs of the yard: an easy order, a grade, a length, and a scarce grade.
ORDERS = (
    Order(47, 150, 4),
    Order(50, 200, 2, "G4-2"),
    Order(25, 100, 0.6, length=3600),
    Order(38, 150, 0.6, "G4-1"),
)


class Case(NamedTuple):
    title: str
    has_edger: bool
    classes: tuple[float, ...]
    given: int  # logs of each class
    in_yard: int  # likewise


CASES = {
    "mill": Case("`mill`, one class, 48 logs given", True, (240,), 48, 120),
    "plain": Case("The same without edger or re-edging", False, (240,), 48, 120),
    "few": Case("`mill`, two classes, 6 logs given of each", True, (220, 280), 6, 60),
}


def class_logs(lower: float, count: int, rng: np.random.Generator) -> list[Log]:
    logs: list[Log] = []
    while len(logs) < count:
        size = round(lower + rng.uniform(0, WIDTH), 1)
        log = generate_log(int(rng.integers(10**9)), size, LENGTH, "pine")
        if lower <= round(log.shape.small_end_diameter, 1) < lower + WIDTH - 0.1:
            logs.append(log)
    return logs


def orders_for(logs: int) -> list[Order]:
    return [replace(order, volume=order.volume * logs / 200) for order in ORDERS]


def really_made(plan: Plan, yard: dict[float, list[Log]], rng: np.random.Generator):
    """The m³ for each order, and of all boards, when the yard is sawn as planned."""
    line = replace(plan.setup, products=plan.prices)
    made, boards = np.zeros(len(plan.deliveries)), 0.0
    piles = {lower: iter(logs) for lower, logs in yard.items()}
    for sawing in plan.sawings:
        for _ in range(sawing.logs):
            laid = LaidLog(next(piles[sawing.diameter]), line, rng, draws=1)
            for offer, pieces in laid.saw(sawing.pattern).pieces.items():
                product, volume = offer.product, pieces * offer_volume(offer)
                boards += volume
                made += [
                    volume
                    * ((product.thickness, product.width) == (o.thickness, o.width))
                    * (o.grade in ("", product.grade))
                    * (o.length in (None, offer.length))
                    for o in (delivery.order for delivery in plan.deliveries)
                ]
    return made, boards


def one_plan(case: Case, seed: int):
    """Each delivery with what the yard gives for it, and the error of all boards."""
    setup, classes, size = read_setup("mill"), case.classes, case.in_yard
    line = replace(setup.line, edger=case.has_edger, re_edging=case.has_edger)
    rng = np.random.default_rng(seed)
    given = [log for lower in classes for log in class_logs(lower, case.given, rng)]
    yard = {lower: class_logs(lower, size, rng) for lower in classes}
    rows = [
        YardLogs(round(log.shape.small_end_diameter, 1), log.length)
        for logs in yard.values()
        for log in logs
    ]
    plan = make_plan(
        replace(setup, line=line),
        rows,
        orders_for(len(rows)),
        time_limit=3600,  # so that a busy computer changes nothing
        logs=given,
        class_width=WIDTH,
        seed=seed,
        processes=1,
    )
    made, boards = really_made(plan, yard, rng)
    pairs = list(zip(plan.deliveries, made.tolist(), strict=True))
    return pairs, plan.totals.board_volume / boards - 1


def errors_off(delivery: Delivery, made: float) -> float:
    """By how many of its errors the yard beat all that the plan makes for an order."""
    promised = delivery.volume + delivery.spare
    return (made - promised) / (promised * delivery.volume_stderr / delivery.volume)


def print_promises(case: Case, plans) -> None:
    pairs = [pair for own, _ in plans for pair in own]
    held = sum(made >= d.volume - 2 * d.volume_stderr - 1e-9 for d, made in pairs)
    off = np.abs([errors_off(d, made) for d, made in pairs if d.volume_stderr])
    safe, warned = (
        [made >= d.order.volume for d, made in pairs if bool(d.reason) == is_warned]
        for is_warned in (False, True)
    )
    boards = np.array([excess for _, excess in plans])
    print_row(
        case.title,
        len(plans),
        f"{held} of {len(pairs)}",
        f"{np.sum(off <= 1)} and {np.sum(off <= 2)} of {len(off)}",
        f"{sum(safe)} of {len(safe)}",
        f"{sum(warned)} of {len(warned)}",
        f"{boards.mean():+.1%} ± {boards.std() / max(1, len(boards) - 1) ** 0.5:.1%}",
    )


def bench_promises(cases: Sequence[Case], seeds: range) -> None:
    print_head(
        "Plans with four orders, against their yards",
        "Case",
        "Seeds",
        "Deliveries that hold within 2 errors",
        "Delivery and spare: within 1 and 2 errors",
        "Met, of orders called safe",
        "Met, of those warned of",
        "All boards: promised over real",
    )
    for case in cases:
        print_promises(case, [one_plan(case, seed) for seed in seeds])


def command_seconds(checkout: Path, words: Sequence[object]) -> tuple[float, float]:
    """Wall and processor time of ``flo plan`` in a checkout, with its children's."""
    environment = {**os.environ, "PYTHONPATH": str(checkout.resolve())}
    command = [sys.executable, "-m", "flo_core.cli", "plan", *map(str, words)]
    started, before = time.perf_counter(), sum(os.times()[2:4])
    subprocess.run(
        command, cwd=checkout, env=environment, check=True, stdout=subprocess.DEVNULL
    )
    return time.perf_counter() - started, sum(os.times()[2:4]) - before


def bench_time(release: Path, yards: Sequence[Sequence[float]], given: int) -> None:
    print_head(
        "`flo plan --logs` with `mill` and four orders: seconds, and processor seconds",
        "Classes",
        "Release",
        "Now",
        "Ratio",
    )
    for classes in yards:
        with tempfile.TemporaryDirectory() as name:
            folder, rng = Path(name), np.random.default_rng(0)
            (folder / "logs").mkdir()
            for log in (log for d in classes for log in class_logs(d, given, rng)):
                write_log(log, folder / "logs" / f"{log.id}.json.gz")
            piles = "".join(f"{lower},{LENGTH},500\n" for lower in classes)
            (folder / "yard.csv").write_text(f"diameter,length,logs\n{piles}")
            orders = "".join(
                f"{o.thickness},{o.width},{o.grade},{o.length or ''},{o.volume}\n"
                for o in orders_for(500 * len(classes))
            )
            heading = "thickness,width,grade,length,volume\n"
            (folder / "orders.csv").write_text(heading + orders)
            words = [folder / "yard.csv", "--orders", folder / "orders.csv"]
            words += [
                "--logs",
                folder / "logs",
                "--setup",
                "mill",
                "--class-width",
                WIDTH,
            ]
            then, now = (
                command_seconds(own, words)
                for own in (release, Path(__file__).parents[1])
            )
        print_row(
            len(classes),
            *(f"{wall:.0f}, {processor:.0f}" for wall, processor in (then, now)),
            f"{now[0] / then[0]:.2f}, {now[1] / max(then[1], 1e-9):.2f}",
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument(
        "part", nargs="?", choices=("promises", "time"), default="promises"
    )
    parser.add_argument("--cases", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--release", type=Path, help="a checkout with compiled kernels")
    parser.add_argument("--tiny", action="store_true", help="only see that it runs")
    given = parser.parse_args()
    if given.tiny:
        bench_promises([Case("Tiny", False, (160,), 24, 8)], range(1))
    elif given.part == "promises":
        seeds = range(given.first_seed, given.first_seed + given.seeds)
        bench_promises([CASES[name] for name in given.cases], seeds)
    elif given.release is None:
        parser.error("time needs --release")
    else:
        bench_time(given.release, [(200, 240, 280), range(200, 320, WIDTH)], 12)


if __name__ == "__main__":
    main()
