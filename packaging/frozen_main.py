"""What both programs of the PyInstaller build run: ``flo`` and ``flo-workbench``."""

import multiprocessing
import runpy
import sys
from pathlib import Path

from flo_core.support.processes.children import RUN_MODULE_FLAG


def main():
    program = Path(sys.executable)
    # numba stamps its cache with this file. With two, each would undo the other's.
    sys.executable = str(program.with_name(f"flo-workbench{program.suffix}"))
    multiprocessing.freeze_support()
    if sys.argv[1:2] == [RUN_MODULE_FLAG]:
        sys.argv = sys.argv[2:]
        runpy.run_module(sys.argv[0], run_name="__main__")
        return 0
    if program.stem == "flo":
        from flo_core.cli.main import main as start
    else:
        from app.main import main as start
    return start()


if __name__ == "__main__":
    sys.exit(main())
