"""Why a board has its grade, and what shows on its surfaces."""
