"""Run the ``flo`` command as ``python -m flo_core.cli``."""

import sys

from flo_core.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
