"""The selected board: its surfaces, and why it has its grade."""
