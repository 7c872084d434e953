"""The checkers, which every pattern passes before anyone sees it."""
