"""The largest input that the program accepts. Lengths are in mm."""

MAX_LOG_DIAMETER = 1_500
MAX_LOG_LENGTH = 13_000
MAX_SLICES = 13_001
MAX_RADII = 3_600
MAX_KNOTS = 5_000
MAX_KNOT_POINTS = 200_000
MAX_SPLITS = 200_000
MAX_PRODUCTS = 20_000
MAX_KERF = 50
MAX_TRIMS = 4_096
MAX_FILE_BYTES = 256 * 2**20  # after decompression
MAX_MAP_BYTES = 2 * 2**30  # the maps of one rotation
