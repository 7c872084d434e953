"""The Pattern library workspace: ideal patterns by diameter, and plans."""
