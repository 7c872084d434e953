"""``flo example``: a made-up sorted line to try things on."""

import argparse

from flo_core.io.example import example_files


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder",
        metavar="FOLDER",
        help="gets a setup, its price list, patterns and logs, and a test sawing",
    )


def run(arguments: argparse.Namespace) -> int:
    files = example_files(arguments.folder)
    print(f"Wrote into {arguments.folder}:", ", ".join(path.name for path in files))
    print("All of it is made up. The manual's tutorial goes through it. Or try:\n")
    setup, patterns, logs = (
        f'"{path}"' if " " in str(path) else path
        for path in (files.setup, files.patterns, files.logs)
    )
    print(f"flo library --patterns {patterns} --logs {logs} --setup {setup} --knots")
    print(f"flo gain {patterns} --logs {logs} --setup {setup} --knots --page gain.pdf")
    return 0
