"""The jobs that Inspect starts: reading, searching, checking and judging."""
