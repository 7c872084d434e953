"""The program's own files, each with a version."""
