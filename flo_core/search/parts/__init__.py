"""Main cuts and side cuts, from which every method builds its patterns."""
