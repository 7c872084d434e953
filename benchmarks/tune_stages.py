"""Other constants for the staged search, on logs that no reported figure uses.

python benchmarks/tune_stages.py --setup mill --logs 6
"""

import argparse
import time
from dataclasses import replace
from functools import cache, partial

from ratios import ratio_and_error
from report import print_head, print_row

from flo_core import Monitor, Result, generate_log, read_setup
from flo_core.grading.draws import draw_sales
from flo_core.maps.stochastic import StochasticMaps
from flo_core.search.compiling import prepare_kernels
from flo_core.search.referee import Referee
from flo_core.search.staged.search import search_by_stages
from flo_core.search.staged.tuning import tuning_for
from flo_core.search.task import Task

VARIANTS = {
    "As it is": {},
    "A race of 32 draws": {"rounds": ((8, 32),)},
    "Half the views": {"looked_at_again": 6, "refined": 1, "in_full": 2},
    "Twice the views": {"looked_at_again": 24, "refined": 6, "in_full": 8},
}


def search(log, setup, changes):
    """A pattern, and the CPU seconds that it took."""
    started, maps = time.process_time(), StochasticMaps(log, setup)
    task = Task(log, setup, maps, threads=2)
    referee = Referee(task, Result(), Monitor())
    search_by_stages(task, referee, maps, replace(tuning_for(setup), **changes))
    return referee.best, time.process_time() - started


def earned(log, setup, draws, placement, boards):
    sales = draw_sales(log, setup, placement, boards, 99, draws, threads=2)
    chipped = setup.money.chipped(log.shape.volume) if setup.money else 0.0
    return chipped + sales.gains.sum(axis=1).mean()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--setup", default="mill")
    parser.add_argument("--logs", type=int, default=6)
    parser.add_argument("--tiny", action="store_true", help="only show that it runs")
    arguments = parser.parse_args()
    setup, logs, draws = read_setup(arguments.setup), arguments.logs, 600
    if arguments.tiny:
        coarse = replace(setup.search, rotation_step=180, pitch=4)
        setup = replace(setup, search=coarse, products=setup.products[:4])
        logs, draws = 2, 10
    prepare_kernels(Monitor())
    values, seconds = ({name: [] for name in VARIANTS} for _ in range(2))
    for k in range(logs):
        log = generate_log(800 + k, 190 + 20 * k, sweep=5 if k % 3 == 1 else None)
        judge = cache(partial(earned, log, setup, draws))
        for name, changes in VARIANTS.items():
            result, spent = search(log, setup, changes)
            values[name].append(judge(result.placement, result.boards))
            seconds[name].append(spent)
    print_head(f"Constants, with {arguments.setup}", "Change", "Net value", "CPU time")
    for name in VARIANTS:
        ratio, error = ratio_and_error(values[name], values["As it is"])
        share = sum(seconds[name]) / sum(seconds["As it is"])
        print_row(name, f"{ratio - 1:+.2%} ± {100 * error:.2f}", f"{share:.0%}")


if __name__ == "__main__":
    main()
