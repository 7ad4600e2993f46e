"""Opens everything that one peer sends over a run, with a second implementation of the seals."""

import asyncio
from collections import defaultdict

import msgpack

from peerprofile.net import keys
from peerprofile.net.http.client import HttpClient
from peerprofile.protocol.messages import Request, VoteRequest
from peerprofile.taste.ballots import Ballot, hashed_keys
from peerprofile.taste.fingerprint import Fingerprint
from peerprofile.taste.items import Item
from peerprofile.taste.ratings import Rating
from tests.support.daemons import give, knows, recommended, until
from tests.support.wire import Member, read_record


def films(word, count):
    return [Item.parse(f"{word} {number} (1999)") for number in range(count)]


LIKES, DISLIKES, PRIVATE = films("Liked", 400), films("Disliked", 30), films("Private", 30)
UNRATED = films("Seen", 5)
# A new field must be added here, and to docs/privacy.md.
FIELDS = {
    *("version", "from", "swarm", "to", "nonce", "counter", "message", "seen"),
    *("kind", "profile", "entries", "fingerprint", "have", "vector", "degree", "lease", "linked"),
    *("phi", "ballot", "addresses", "reached"),
    *("card", "cursor", "stamps", "date", "handles", "ballots", "handled", "patches"),
}


class Tap(HttpClient):
    def __init__(self):
        super().__init__()
        self.exchanges = []

    async def post(self, address, request, **options):
        self.exchanges.append(exchange := [address, request, None])
        exchange[2] = await super().post(address, request, **options)
        return exchange[2]


def sent_by(daemon, exchanges):
    """Every layer of each request that it made and of each answer that it gave."""
    us = Member(daemon.node.membership.secret, seed=keys.load_key(daemon.folder))
    for address, request, answer in exchanges:
        outer, message = us.open_request(request)
        if (asker := read_record(outer["from"]).id) == us.id:
            yield from filter(None, (outer, message))
        elif address == daemon.site.listening and answer:
            yield us.open_answer(asker, request, answer)


async def test_nothing_leaves_but_256_likes_without_stars(daemons):
    def rate_likes(*stars):
        likes = [Rating(item, stars[n % len(stars)]) for n, item in enumerate(LIKES)]
        give(daemons.root / "ann", likes)

    rate_likes(3.5, 3.5, 4.25, 5)
    hidden = [Rating(item, 0.5 + n % 6 / 2) for n, item in enumerate(DISLIKES)]
    hidden += [Rating(item, 5, private=True) for item in PRIVATE]
    give(daemons.root / "ann", hidden + [Rating(item, None, dismissed=True) for item in UNRATED])
    daemons.stack.push_async_callback((tap := Tap()).close)
    ann = await daemons.start("ann", http_client=tap)
    # The others like what she hides, in case she only echoes it.
    theirs = [Rating(item, 5) for item in LIKES[:40] + DISLIKES + PRIVATE]
    others = [await daemons.start(name, theirs, ann, tap) for name in ("ben", "cat")]

    async def everyone_asks():
        rounds = ann.status()["rounds"]
        await until(lambda: all(knows(other, ann) for other in others) and ann.status()["links"])
        await until(lambda: ann.status()["rounds"] > rounds + 8)
        await until(lambda: all(o.node.peer.carrier.box.vote_of(ann.node.peer.id) for o in others))
        await asyncio.gather(*map(recommended, (ann, *others)))
        for other in others:  # as if they held nothing of hers, so that the ballot is sent again
            record = ann.node.transport.sealer.record
            await other.node.exchange(Request(record, VoteRequest(other.node.peer.profile, b"")))

    await everyone_asks()
    await daemons.stop(ann)
    rate_likes(4, 4, 5, 4.5)  # other stars for the same favourites must not show
    ann = await daemons.start("ann", http_client=tap)
    await everyone_asks()
    await asyncio.gather(*map(daemons.stop, (ann, *others)))

    sent = defaultdict(list)
    for fields in sent_by(ann, tap.exchanges):
        for name, value in fields.items():
            sent[name].append(value)
    assert set(sent["kind"]) >= {"probe", "refresh", "shuffle", "compare", "poll", "vote", "leave"}
    assert set(sent) <= FIELDS
    # She carries the others' signed ballots too, and those are their word.
    signed = [msgpack.unpackb(each[64:]) for ballots in sent["ballots"] for each in ballots]
    sent["ballots"] = [ballot for ballot in signed if ballot[0] == ann.node.peer.id]
    assert sent["ballots"] and all(ballot[6] == sent["ballot"][0] for ballot in sent["ballots"])
    everything = msgpack.packb(sent)
    for item in DISLIKES + PRIVATE + UNRATED:
        assert not any(part in everything for part in (item.title.encode(), *hashed_keys(item)))

    assert len(sent["ballot"]) >= 4 and all(b == sent["ballot"][0] for b in sent["ballot"])
    _, _, _, packed = sent["ballot"][0]
    listed = [msgpack.unpackb(item) for item in packed]
    shared = [item for item in LIKES if ["film", item.title, 1999, None, [], []] in listed]
    assert len(shared) == len(listed) == 256
    assert set(sent["fingerprint"]) == {Fingerprint.of(shared).packed}
    versions = (Fingerprint.of(shared).version, Ballot.of(shared).version, 256)
    assert {tuple(read_record(signed).likes) for signed in sent["from"]} == {versions}


async def test_an_unsigned_ballot_that_is_not_recommended_never_reaches_the_disk(daemons):
    ann = await daemons.start("ann", {"Heat (1995)": 5})
    likes = [Rating(item, 5) for item in LIKES[:20]]
    ben = await daemons.start("ben", likes, join=ann, absentee=False)
    await until(lambda: knows(ann, ben))
    listed = await recommended(ann)
    await daemons.stop(ann)
    on_disk = b"".join(file.read_bytes() for file in ann.folder.path.rglob("*") if file.is_file())
    assert {item.name for item in LIKES if item.name.encode() in on_disk} == listed != set()
