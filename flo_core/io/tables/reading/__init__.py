"""The one reader of people's tables: from bytes to values in known units."""
