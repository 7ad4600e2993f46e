"""Every limit, with its reason. docs/limits.md is checked against this file."""

# Items

# Characters in a title, author or id: longer than real titles, and it bounds a ballot's size.
TITLE_LENGTH = 300
# Keys of one item: a few ids and a few titles.
ITEM_KEYS = 8
# Likes shared at a time: more adds under 2% of quality and reveals more.
SHARED_LIKES = 256

# Peers

# Most dimensions (L) of a profile: Φ, which is sent every round, grows with the square.
DIMENSIONS = 64
# Length of a peer's coordinates. Honest ones are about √L, and at most √N.
COORDINATES = 100
