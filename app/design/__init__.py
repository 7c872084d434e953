"""The Setup workspace: products, grades and the saw line."""
