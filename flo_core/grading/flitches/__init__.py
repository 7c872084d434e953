"""Compiled grading of the boards that a flitch could give, in many draws at once.

A *flitch* is the wood between two parallel saw cuts. In its frame, *along* runs across
its width and *off* through its thickness. Tests hold all of this to virtual boards.
"""
