"""The workbench window."""
