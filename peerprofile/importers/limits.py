"""The limits of one import, with their reasons. docs/importing.md is checked against this file."""

# Bytes read, counted after unpacking: a million ListenBrainz listens take about half of this.
BYTES = 2 * 2**30
# How many times its packed size a file in a zip may be. Exports reach about 20, zip bombs 1,000.
UNPACK_RATIO = 400
# Files in a zip or folder: twenty years of monthly listens are 240.
FILES = 10_000
# Rows, empty ones too: ten times a very long listening history.
ROWS = 10_000_000
# Ratings and artists kept in memory: the keenest people have a few tens of thousands.
RATINGS = 250_000
# Characters in one line or cell of a table: longer than any review.
LINE_LENGTH = 2**20
# Characters in one JSON record, or in an object that wraps them all. It is parsed whole.
RECORD_LENGTH = 64 * 2**20
# Unpacked bytes of a workbook, which is read whole.
WORKBOOK_BYTES = 200 * 2**20
# Cells in the rectangle that a sheet spans: each takes memory, even an empty one.
SHEET_CELLS = 10_000_000
# Rows searched for the header, below a title or notes.
HEADER_ROWS = 50
# Skipped rows that a report names. The rest are only counted.
NAMED_ROWS = 1_000
