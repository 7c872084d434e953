"""Widgets and drawing that the workspaces share."""
