"""``flo example``: a made-up sorted line to try things on."""

import argparse

from flo_core.io.example import example_files


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder", metavar="FOLDER", help="gets a setup, its patterns and its logs"
    )


def run(arguments: argparse.Namespace) -> int:
    setup, patterns, logs = (
        f'"{path}"' if " " in str(path) else path
        for path in example_files(arguments.folder)
    )
    print(f"Wrote {setup}, {patterns} and {logs}. All of it is made up. Try:\n")
    print(f"flo library --patterns {patterns} --logs {logs} --setup {setup} --knots")
    print(f"flo gain {patterns} --logs {logs} --setup {setup} --knots --page gain.pdf")
    return 0
