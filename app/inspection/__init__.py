"""The Inspect workspace: one log, its maps, its pattern and its boards."""
