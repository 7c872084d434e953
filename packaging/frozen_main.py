"""What both programs of the PyInstaller build run: ``flo`` and ``flo-workbench``."""

import sys
from pathlib import Path

from flo_core.support.processes.children import SERVE_FLAG
from flo_core.support.processes.serving import serve


def main():
    program = Path(sys.executable)
    # numba stamps its cache with this file. With two, each would undo the other's.
    sys.executable = str(program.with_name(f"flo-workbench{program.suffix}"))
    if sys.argv[1:2] == [SERVE_FLAG]:
        return serve(niceness=int(sys.argv[2]))
    if program.stem.lower() == "flo":
        from flo_core.cli.main import main as start
    else:
        from app.main import main as start
    return start()


if __name__ == "__main__":
    sys.exit(main())
