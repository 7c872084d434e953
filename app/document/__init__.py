"""The state of a project, which works without a window."""
