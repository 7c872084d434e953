"""``python -m app`` opens the workbench."""

import sys

from app.main import main

if __name__ == "__main__":
    sys.exit(main())
