"""Tune the heuristic, NOMAD and the multi-start on logs that no benchmark uses.

Repeats thesis figure 6.3. Scores are shares of the proven expected-value optimum.
"""

import argparse
from collections import defaultdict
from dataclasses import replace
from itertools import product
from statistics import mean

from report import parse_options, print_head, print_row
from seed_runs import SeedRuns, spread_logs

from flo_core import read_setup
from flo_core.search.seeds.heuristic import HeuristicTuning
from flo_core.search.seeds.selection import Tuning

NO_MODELS = ("QUAD_MODEL_SEARCH no", "EVAL_QUEUE_SORT DIR_LAST_SUCCESS")
NOMAD = {
    "its defaults": (),
    "ORTHO 2N": (*NO_MODELS, "DIRECTION_TYPE ORTHO 2N", "NM_SEARCH no"),
    "ORTHO 2N, Nelder-Mead": (*NO_MODELS, "DIRECTION_TYPE ORTHO 2N"),
    "ORTHO N+1 NEG": (*NO_MODELS, "DIRECTION_TYPE ORTHO N+1 NEG", "NM_SEARCH no"),
}


def trials(part, seconds):
    """By name, the arguments of each run."""
    if part == "heuristic":
        shares = product((0.85, 0.9, 0.95), (0.65, 0.75, 0.8), (3, 6))
        return {
            f"k_V {v}, k_M {m}, rotation stride {stride}": {
                "method": "heuristic",
                "evaluations": round(1500 * seconds),
                "tuning": Tuning(HeuristicTuning(v, m, stride)),
            }
            for v, m, stride in shares
        }
    if part == "nomad":
        return {
            name: {
                "method": "r-nomad",
                "seconds": seconds,
                "tuning": Tuning(nomad=settings),
            }
            for name, settings in NOMAD.items()
        }
    return {
        f"{method}, sampling {sampling:.2f}, each start {start:.2f}": {
            "method": method,
            "seconds": seconds,
            "tuning": Tuning(sampling_share=sampling, start_share=start),
        }
        for method in ("r-nomad", "r-dfl")
        for sampling, start in ((1 / 6, 1 / 12), (1 / 6, 1 / 30), (1 / 3, 1 / 30))
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "parts", nargs="+", choices=["heuristic", "nomad", "multi-start"]
    )
    parser.add_argument("--logs", type=int, default=6)
    parser.add_argument("--seconds", type=float, default=3)
    arguments = parse_options(
        parser, "heuristic nomad multi-start --logs 1 --seconds 0.02"
    )
    setup = read_setup()
    if arguments.tiny:
        setup = replace(setup, search=replace(setup.search, rotation_step=90, pitch=4))
    shares, counts = defaultdict(list), defaultdict(list)
    for log in spread_logs(70_000, arguments.logs):
        runs = SeedRuns(log, setup)
        for part in arguments.parts:
            for name, trial in trials(part, arguments.seconds).items():
                result = runs.seeds(**trial)
                shares[part, name].append(result.objective / runs.optimum)
                counts[part, name].append(result.evaluations)
    print_head("Tuning", "Part", "Setting", "Mean share", "Worst", "Seeds")
    for key, values in shares.items():
        print_row(
            *key, f"{mean(values):.2%}", f"{min(values):.1%}", round(mean(counts[key]))
        )


if __name__ == "__main__":
    main()
