"""Production plans: which logs to saw with which patterns."""
