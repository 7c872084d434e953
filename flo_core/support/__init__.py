"""What every layer needs and no sawyer would name: errors, checks, files, processes."""
