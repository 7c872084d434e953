"""Virtual boards and the checker: the plain reference for every value."""
