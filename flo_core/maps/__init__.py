"""V-Maps: the value of a board at every position in a log."""
