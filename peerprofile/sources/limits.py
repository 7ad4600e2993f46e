"""The limits of one sync, with their reasons. docs/following.md lists them."""

# Bytes in one reply. The largest is Subsonic's list of artists, which has no pages.
REPLY_BYTES = 32 * 2**20
# Seconds for one reply, from dialling to its last byte. A small home server can need many.
REPLY_SECONDS = 60.0
# Seconds for all of a source's replies.
FETCH_SECONDS = 1800.0
# Requests to one source: enough for RECORDS in pages of 100.
REQUESTS = 2_000
# Records of one source, which are held in memory: five times a very large library.
RECORDS = 100_000
REDIRECTS = 5
