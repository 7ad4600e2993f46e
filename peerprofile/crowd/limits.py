"""The limits of one crowd, with their reasons. docs/crowd.md is checked against this file."""

# Three times ml-32m. Converting takes about 25 bytes of memory for each.
RATINGS = 100_000_000
# Distinct raters: each query holds a number for every one.
RATERS = 5_000_000
# Distinct items: each has its name and keys worked out once.
ITEMS = 2_000_000
# Bytes of one file, unpacked. The ratings of ml-32m are under a quarter of this.
BYTES = 4 * 2**30
# How many times its packed size a file in a zip may be. Ratings reach about 5, zip bombs 1,000.
UNPACK_RATIO = 200
# Characters in one line.
LINE_LENGTH = 2**16
# Large public sets have a few broken lines, so one line in this many may be skipped.
LINES_PER_BAD_LINE = 1_000
# Bytes of one download: four times ml-32m's zip.
DOWNLOAD_BYTES = 2**30
