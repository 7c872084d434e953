"""Reading, writing, importing and reports."""
