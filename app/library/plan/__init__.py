"""The page on which orders are planned against a log yard."""
