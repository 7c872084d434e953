"""Patterns that are their own mirror image, left to right and bottom to top.

Such a pattern is folded about the middle of its main block: each board stands for
itself and its twins, and only the way outwards is searched. The block's lower-left
corner lies at a cell, so its middle lies on a cell or halfway between two.

Lengths here are in *halves*, of a tenth of a mm, so that half of any size is whole.
"""
