"""The largest study that is taken on. Each limit is checked before the memory is needed."""

ROWS = 10_000_000
FILE_BYTES = 8 * 10**9
LOAD_POINTS = 50_000
SITES = 2_000
PAIRS = 40_000_000
