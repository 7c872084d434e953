"""The ``flo`` command."""
