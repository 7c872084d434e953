"""Background work: one runner, whose threads drive worker processes."""
