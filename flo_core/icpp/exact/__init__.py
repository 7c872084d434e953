"""The exact solver of ideal patterns."""
