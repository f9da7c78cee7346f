"""Sets the size of the largest input that the program accepts.

Each limit is checked before the memory is needed, so that an oversized input ends in a message.
"""

ROWS = 10_000_000  # in one input layer
FILE_BYTES = 8 * 10**9  # in one input file, once it is unzipped
LOAD_POINTS = 50_000  # a load point is the summed demand of the customers in one small area
SUPPLY_POINTS = 20_000  # the distribution transformers that feeders are designed for
SITES = 2_000  # existing substations and candidate sites together
PAIRS = 40_000_000  # sites × load points, because a feeder is priced for each pair
# A study beyond these two is accepted, but its domains keep their straight borders, to save time.
ROUNDED_DOMAINS = 2_000
ROUNDED_PAIRS = 300_000_000  # customers × domains, with which the customers along borders grow
