"""Every limit on peers, with its reason. Those on imported files are in importers/limits.py."""

# Characters in a title, author or id: longer than real ones.
TITLE_LENGTH = 300
# Keys of one item: a few ids and a few titles.
ITEM_KEYS = 8
# Likes shared at a time: more would add under 2% of quality, and reveal more.
SHARED_LIKES = 256
# Bytes of titles in one ballot: about five times a full one.
BALLOT_BYTES = 96 * 1024

# Characters in a person's name.
NAME_LENGTH = 40

# Seconds for which an absentee ballot counts, from its date.
BALLOT_SECONDS = 90 * 86_400
# Seconds by which two clocks may differ. A ballot dated further ahead is refused.
CLOCK_SKEW = 7 * 86_400
# Bytes of one absentee ballot: the largest ballot with its keys, and the members it is hidden from.
ABSENTEE_BYTES = 124 * 1024
# Bytes that name those members, at eight each. A peer that blocks more signs no ballot.
HIDDEN_FROM_BYTES = 8 * 1024
# Absentee ballots with likes that a peer keeps: every member's, up to a few hundred.
KEPT_BALLOTS = 384
# Of those, the members known longest, whose places no newcomer can take.
SENIOR_BALLOTS = 128
# Bytes of all kept ballots: about three times what full ones take.
KEPT_BYTES = 24 * 1024 * 1024
# Members whose name and newest serial are remembered, those known longest first.
MEMBERS = 2048
# Ballots asked for in one request. The answer holds as many of them as fit.
FETCHED = 64

# Dimensions (L) of a profile: Φ, which is sent every round, grows with the square.
DIMENSIONS = 64
# Length of a peer's coordinates. Honest ones are about √L, and at most √N.
COORDINATES = 100
# Norm of a Φ on the wire: what the longest coordinates could honestly give.
PHI = 100_000
# Seconds of a link's lease: three refresh cycles at the slowest pace that can be set.
LEASE = 18_000
# Seconds of an entry's age. Anything older is told as this old.
AGE = 2**24
# Entries in one message: a little above what any step sends.
ENTRIES = 16
# Elements of an array in a message: room for a ballot.
ARRAY_LENGTH = 1024
# Fields of a map in a message: room for those that later releases add.
MAP_LENGTH = 64

# Addresses, and relays, in a peer's record: each can cost whoever dials it a timeout.
ADDRESSES = 4
# Bytes of a signed address record.
RECORD_BYTES = 1024
# Records whose signatures are remembered as checked: more than a peer knows at a time.
VERIFIED_RECORDS = 2048

# Peers known, below which a swarm is one of friends: nobody is distrusted, and all hear all news.
LARGE_SWARM = 50
# Links of one peer, chosen by either end. A popular peer keeps the most similar.
LINKS = 100
# Referrers remembered as having lied: as many as can be links.
DISBELIEVED = LINKS
# Peers known: the nearest, the most similar, the links, and room for a round's news.
KNOWN_PEERS = 576
# Peers remembered as silent, so that stale gossip does not bring them back.
SILENT_PEERS = 512
# Members of the random peer sample.
SAMPLE = 24
# Voters in a query, unless it asks otherwise: room for both near and random ones.
VOTERS = 300
# Voters that a query may ask for.
MOST_VOTERS = KNOWN_PEERS
# Parts of a query's deadline. After each, the voters still silent are replaced.
POLL_WAVES = 3

# Bytes of a request: twice the largest, which is a Φ of 64 dimensions with long records.
REQUEST_BYTES = 32 * 1024
# Bytes of an answer: the largest ballot, with its keys.
ANSWER_BYTES = 128 * 1024
# Seconds for a whole exchange, or for a new connection to bring a member's request.
EXCHANGE_SECONDS = 5
# Seconds to connect, before a peer's next address is tried.
CONNECT_SECONDS = 1.5
# Seconds that a member's idle connection stays open. The dialling end closes it sooner.
IDLE_SECONDS = 20
# Open connections to one listener. When it is full, the oldest stranger is dropped.
CONNECTIONS = 256
# Exchanges of our rounds that are under way at once: room for checks that wait on dead peers.
EXCHANGES_AT_ONCE = 160
# Requests a second from one peer, when rounds take a second: about four times an honest one's.
REQUESTS_A_SECOND = 20
# Requests from one peer in a burst, as from several queries in a row.
REQUEST_BURST = 200
# Senders whose counters are remembered against replays. Past this we change our nonce.
SENDERS = 2048
# Pair keys, request rates and working addresses remembered, for the peers met most recently.
RECENT_PEERS = 1024
# Unreachable peers that one member relays for.
RELAYED_PEERS = 64
# Requests a second relayed to one peer: enough for a popular peer while a swarm is learning.
RELAYED_A_SECOND = 100
# Seeds remembered, and records of one seed's name that are tried.
SEEDS = 32
# Peers saved to the store, to rejoin from.
REMEMBERED_PEERS = 160
# Warnings shown in `status` at a time. Each is logged once, so peers cannot flood the log.
NOTICES = 16
