"""Options, timing and Markdown tables, for every benchmark."""

import statistics
import sys
import time


def timed(call):
    """A call's result and its wall time."""
    started = time.perf_counter()
    return call(), time.perf_counter() - started


def median_timed(call, runs=3):
    """A call's first result and its median wall time."""
    results, seconds = zip(*(timed(call) for _ in range(runs)), strict=True)
    return results[0], statistics.median(seconds)


def print_row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_head(title, *headings):
    print(f"\n### {title}\n")
    print_row(*headings)
    print_row(*["---"] * len(headings))


def parse_options(parser, tiny):
    """The command's options. With --tiny, they are the words `tiny` instead."""
    parser.add_argument("--tiny", action="store_true", help="only try that it runs")
    return parser.parse_args(
        [*tiny.split(), "--tiny"] if "--tiny" in sys.argv else None
    )
