"""The thesis' search: choose seed patterns (chapter 6) and complete them (chapter 5).

Two of the thesis' words mean something else in the rest of the program. Its *seed* is a
`SeedPattern` here, and its *split*, the height from which a main cut is stacked both
ways, is an *anchor*. The setup's keys `split_step` and `split_seeds` keep its words.
"""
