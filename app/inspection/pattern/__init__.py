"""The pattern over a slice of the log, its V-Maps, and editing it by mouse and keys."""
