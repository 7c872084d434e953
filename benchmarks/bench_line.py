"""The staged search's speed and value, beside a release's in the same run.

    git worktree add ../release ee6a55d
    python benchmarks/bench_line.py --release ../release

Each checkout searches in a warm process of its own, and the two take turns. Both use
the release's `mill`. Without `--release`, this checkout stands in for it.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from ratios import ratio_and_error
from report import print_head, print_row

import flo_core
from flo_core.grading.draws import with_expected_value
from flo_core.io.formats.result_file import result_from_table, result_to_table

ROOT = Path(__file__).resolve().parents[1]
PINE_260 = str(ROOT / "tests" / "cases" / "pine-260-4900.json.gz")
PINE_450 = str(ROOT / "sample_logs" / "synthetic-pine-450-11.json.gz")
CLUSTERS = str(ROOT / "tests" / "cases" / "clusters.toml")
JUDGING_SEED = 99  # No search here has it, so its draws choose nothing.


def spread(first_seed, count, largest):
    """Names of generated logs from 180 mm up. Every fourth has sweep."""
    diameters = np.linspace(180, largest, count).round().tolist()
    return [
        [first_seed + k, d, 5 if k % 4 == 1 else None] for k, d in enumerate(diameters)
    ]


def log_named(name):
    if isinstance(name, str):
        return flo_core.read_log(name)
    seed, diameter, sweep = name
    return flo_core.generate_log(seed, diameter, sweep=sweep)


def serve():
    """Answer each line of input with a search. Each log must be prepared anew."""
    flo_core.optimize(flo_core.generate_log(1, 160), flo_core.read_setup(), rotation=0)
    for line in sys.stdin:
        name, setup_path, options = json.loads(line)
        log, setup, shown = log_named(name), flo_core.read_setup(setup_path), []
        monitor = flo_core.Monitor(
            None, lambda result, at=shown: at.append((time.perf_counter(), result))
        )
        started = time.perf_counter()
        result = flo_core.optimize(log, setup, monitor=monitor, **options)
        answer = {
            "seconds": time.perf_counter() - started,
            "first_seconds": shown[0][0] - started,
            "result": result_to_table(result),
            "first": result_to_table(shown[0][1]),
        }
        print(json.dumps(answer), flush=True)


class Checkout:
    """A copy of the program, which searches in a process of its own."""

    def __init__(self, folder):
        self.folder, self._process = folder.resolve(), None
        self._where = {
            "cwd": self.folder,
            "env": {**os.environ, "PYTHONPATH": str(self.folder)},
            "text": True,
        }

    def search(self, name, setup_path, **options):
        if self._process is None:
            command = [sys.executable, str(Path(__file__).resolve()), "--serve"]
            pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
            self._process = subprocess.Popen(command, **pipes, **self._where)
        job = json.dumps([name, str(setup_path), options])
        print(job, file=self._process.stdin, flush=True)
        return json.loads(self._process.stdout.readline())

    def seconds_beyond_search(self, log_path, setup_path):
        """Of a whole `flo optimize`, its fresh draws included."""
        program = "import sys; from flo_core.cli.main import main; sys.exit(main())"
        words = ["optimize", log_path, "--setup", str(setup_path), "--json"]
        started = time.perf_counter()
        output = subprocess.check_output(
            [sys.executable, "-c", program, *words],
            stderr=subprocess.DEVNULL,
            **self._where,
        )
        seconds = json.loads(output)["seconds"]
        return time.perf_counter() - started - seconds["maps"] - seconds["search"]

    def close(self):
        if self._process is not None:
            self._process.communicate()


class Bench:
    def __init__(self, arguments, folder):
        self.now, self.release = Checkout(ROOT), Checkout(arguments.release or ROOT)
        self.is_tiny, self.kept = arguments.tiny, arguments.keep
        self.setup_path = self.release.folder / "resources" / "setups" / arguments.setup
        self.setup = flo_core.read_setup(self.setup_path)
        if self.is_tiny:
            search = replace(self.setup.search, rotation_step=180, pitch=4)
            products = self.setup.products[:4] + self.setup.products[-4:]
            self.setup = replace(self.setup, search=search, products=products)
            self.setup_path = folder / "tiny.toml"
            flo_core.write_setup(self.setup, self.setup_path)

    def size(self, count):
        return min(count, 2) if self.is_tiny else count

    def judged(self, name, tables, draws):
        """Some results of one log, all on the same fresh draws."""
        log, by_pattern, judged = log_named(name), {}, []
        for result in map(result_from_table, tables):
            key = (result.placement, result.boards)
            by_pattern[key] = by_pattern.get(key) or with_expected_value(
                result, log, self.setup, JUDGING_SEED, self.size(draws), threads=2
            )
            judged.append(by_pattern[key])
        return judged

    def net_values(self, name, searches):
        """What each (checkout, seed) earns in a log. `--keep` remembers the figures."""
        values, missing = {}, []
        for checkout, seed in searches:
            which = "now" if checkout is self.now else "release"
            file = f"{self.setup_path.stem}-{name[0]}-{which}-{seed}.json"
            if self.kept and (self.kept / file).exists():
                values[file] = json.loads((self.kept / file).read_text())
            else:
                answer = checkout.search(name, self.setup_path, seed=seed, draws=0)
                values[file] = None
                missing.append((file, answer["result"]))
        judged = self.judged(name, [table for _, table in missing], 1000)
        for (file, _), result in zip(missing, judged, strict=True):
            values[file] = result.expected_net_value or result.expected_value
            if self.kept:
                self.kept.mkdir(parents=True, exist_ok=True)
                (self.kept / file).write_text(json.dumps(values[file]))
        return list(values.values())

    def _compare(self, title, turns, measure):
        turns = 1 if self.is_tiny else turns
        pairs = [(measure(self.release), measure(self.now)) for _ in range(turns)]
        then, now = map(statistics.median, zip(*pairs, strict=True))
        print_row(title, f"{then:.2f}", f"{now:.2f}", f"{then / now:.1f}")

    def _compare_searches(self, title, turns, log_path, setup_path):
        self._compare(title, turns, lambda c: c.search(log_path, setup_path)["seconds"])

    def speed(self):
        print_head("Whole searches", "Work", "Release (s)", "Now (s)", "Times as fast")
        self._compare_searches("pine-260", 3, PINE_260, self.setup_path)
        if not self.is_tiny:
            self._compare_searches("pine-450", 1, PINE_450, self.setup_path)
            self._compare_searches("pine-260, clusters.toml", 1, PINE_260, CLUSTERS)

    def command(self):
        print_head("The command", "Work", "Release (s)", "Now (s)", "Times as fast")
        self._compare(
            "flo optimize, beyond its search",
            3,
            lambda checkout: checkout.seconds_beyond_search(PINE_260, self.setup_path),
        )

    def early(self):
        """The first pattern, and a deadline of 40% of the whole search's time."""
        headings = ("Whole (s)", "First pattern's time", "Its value", "Deadline's time")
        print_head("Shares of the whole search", "Log (mm)", *headings, "Its value")
        for name in spread(2000, self.size(12), 200 if self.is_tiny else 450):
            whole = self.now.search(name, self.setup_path)
            seconds = whole["seconds"]
            short = self.now.search(name, self.setup_path, time_limit=0.4 * seconds)
            tables = (whole["result"], whole["first"], short["result"])
            final, first, timed = (
                r.expected_value for r in self.judged(name, tables, 300)
            )
            shares = whole["first_seconds"] / seconds, first / final
            shares += short["seconds"] / seconds, timed / final
            print_row(f"{name[1]:g}", f"{seconds:.2f}", *(f"{s:.1%}" for s in shares))

    def _valued_logs(self):
        return spread(3000, self.size(20), 200 if self.is_tiny else 370)

    def value(self):
        searches = [(self.release, 0), (self.now, 0)]
        logs = self._valued_logs()
        then, now = np.array([self.net_values(name, searches) for name in logs]).T
        ratio, error = ratio_and_error(now, then)
        print_head("Net value over the release's", "Logs", "Gain", "Least", "Most")
        gains = now / then - 1
        gain = f"{ratio - 1:.2%} ± {100 * error:.2f}"
        print_row(len(logs), gain, f"{gains.min():.2%}", f"{gains.max():.2%}")

    def seeds(self):
        print_head("Four seeds", "Log (mm)", "Best net value", "Their mean is less by")
        searches = [(self.now, seed) for seed in range(self.size(4))]
        for name in self._valued_logs()[::3]:
            values = self.net_values(name, searches)
            short = 1 - np.mean(values) / max(values)
            print_row(f"{name[1]:g}", f"{max(values):.2f}", f"{short:.2%}")


PARTS = ("speed", "command", "early", "value", "seeds")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--release", type=Path, help="its checkout")
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--setup", default="mill.toml", help="one of the release's")
    parser.add_argument("--keep", type=Path, help="a folder, to resume value and seeds")
    parser.add_argument("--tiny", action="store_true", help="only show that it runs")
    parser.add_argument("--serve", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.serve:
        serve()
        return
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(arguments, Path(folder))
        try:
            for part in arguments.parts:
                getattr(bench, part)()
        finally:
            bench.now.close()
            bench.release.close()


if __name__ == "__main__":
    main()
