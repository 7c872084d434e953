"""V-Maps that are estimated: by R-Maps, or by a network from D-Maps."""
