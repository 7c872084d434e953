"""The exact search: branch and bound over the main blocks of each view."""
