"""Work over many logs: batches, comparisons, libraries and plans."""
