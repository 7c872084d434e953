"""The search methods, by the names that users choose them by."""

METHODS = {
    "exact": "branch and bound over every pattern that the line allows",
    "random": "random seeds (thesis 6.2)",
    "heuristic": "seeds in the order of a sawyer's rules of thumb (thesis 6.3)",
    "nomad": "mesh adaptive direct search, by NOMAD (thesis 6.4.1)",
    "dfl": "the line search NM-BBOA_CP (thesis 6.4.2)",
    "r-nomad": "NOMAD, restarted from many seeds (thesis 6.4.3)",
    "r-dfl": "NM-BBOA_CP, restarted from many seeds (thesis 6.4.3)",
    "fixed": "the best placed pattern of a library (thesis 2.3.5)",
}

# These have no end of their own, so they run for a time or a number of evaluations.
SEED_METHODS = ("random", "heuristic", "nomad", "dfl", "r-nomad", "r-dfl")
DEFAULT_SECONDS = 5.0
