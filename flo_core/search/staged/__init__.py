"""The staged search by expected value. It proves nothing: see `search`."""
