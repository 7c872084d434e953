"""The main window around the workspaces: menus, files, messages and jobs."""
