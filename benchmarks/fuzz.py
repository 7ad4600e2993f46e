"""Coverage-guided fuzzing of all that a member can send, of imported files, and of posters.

From the checkout: python -m benchmarks.fuzz [messages | files] -max_total_time=120
It needs `pip install atheris`.

Random bytes never pass a seal or a signature, so the input is sealed and signed here, as a
member could. Whatever decodes goes on to a Peer, and a ballot to the ranking.
A file is read alone, gzipped or with flags, and what it gives must survive an export and a ballot.
"""

import gzip
import sys
import tempfile
import time
import warnings
from contextlib import suppress
from pathlib import Path
from random import Random

import atheris

with atheris.instrument_imports(include=["peerprofile"]):
    from nacl.signing import SigningKey

    from peerprofile.errors import PeerError, PeerprofileError
    from peerprofile.importers import own_export
    from peerprofile.importers.formats import read_ratings
    from peerprofile.importers.options import Options
    from peerprofile.importers.readers import xml_tables  # noqa: F401
    from peerprofile.posters.images import media_type
    from peerprofile.protocol.absentee.carrier import Keeping
    from peerprofile.protocol.codec import Codec, pack, unpack
    from peerprofile.protocol.messages import ANSWERS, Vote
    from peerprofile.protocol.pace import Pace
    from peerprofile.protocol.peer import Peer
    from peerprofile.protocol.records import read_record
    from peerprofile.recommender.history import History
    from peerprofile.recommender.ranking import recommend
    from peerprofile.taste.ballots import Ballot
    from peerprofile.taste.merging import RatingSet
    from peerprofile.taste.ratings import Rating
    from peerprofile.taste.sharing import Sharing
    from tests.net.test_recorded import LIKES, SECRET, SWARM, Recording, exchanges
    from tests.support.posters import png
    from tests.support.wire import Member

RECORDING, CODEC, MEMBER = Recording(1), Codec(SWARM), Member(SECRET, seed=bytes([1]) * 32)
ANN, BEN = RECORDING.ann, RECORDING.ben
HELLO, GREETING = RECORDING.sent("hello")
HISTORY, HONEST = History([Rating(LIKES[0], 5)]), Ballot.of(LIKES[:3])
FLAGS = [
    Options(scale=10, kind="album", user="Robin"),
    Options(scale=100, kind="book", title_column=("2", "1"), rating_column="4", author_column="3"),
    Options(scale=10, title_column=("title",), year_column="year", id_column="id"),
]


def message(data: bytes) -> None:
    decoded = CODEC.decode(unpack(data), local=False)
    if isinstance(decoded, Vote) and decoded.ballot:
        for found in recommend([decoded.ballot, HONEST], HISTORY, 10):
            found.to_json()
    elif type(decoded) in ANSWERS:
        peer = Peer(Keeping(SigningKey(bytes(32)), b"", time.time), SWARM, Random(0), Pace())
        peer.share(0, LIKES[:1])
        said = [peer.answer(0, ANN.record, decoded), *(r.message for r in peer.round(1))]
        try:
            for ours in said:
                CODEC.decode(unpack(pack(CODEC.encode(ours))), local=False)
        except PeerError as error:
            raise AssertionError("it made us say what others would refuse") from error


def envelope(data: bytes) -> None:
    BEN.open_message(BEN.open_envelope(MEMBER.sealed(data)))


def greeting(data: bytes) -> None:
    ANN.open_answer(None, HELLO, b"\1" + MEMBER.sealed(data, b"answer\1" + HELLO[:24]))


def record(data: bytes) -> None:
    read_record(MEMBER.key.sign(b"peerprofile contact" + data).signature + data)


def unsealed(data: bytes) -> None:
    with suppress(PeerError):
        BEN.open_envelope(data)
    ANN.open_answer(BEN.record, HELLO, data)


def _import(data: bytes, options: Options, name: str = "export") -> None:
    try:
        ratings, report = read_ratings([(name, data)], options)
    except PeerprofileError:
        return
    report.to_json()
    RatingSet(dict(enumerate(ratings))).add_distinct(ratings)
    backup, wanted = own_export.to_csv(ratings, report.wants).encode(), len(report.wants)
    again, report = read_ratings([("backup", backup)], Options())
    assert not report.skipped and len(again) == len(ratings), "an export did not read back"
    assert len(report.wants) == wanted, "a watchlist did not read back"
    ballot = Ballot.of(Sharing(b"own", b"swarm").likes(ratings))
    assert not recommend([ballot], History(ratings), 10), "a rated item was offered"


def file(data: bytes) -> None:
    _import(data, Options())


def gzipped(data: bytes) -> None:
    _import(gzip.compress(data), Options())


def watchlist(data: bytes) -> None:
    _import(data, Options(), "watchlist")


def flagged(data: bytes) -> None:
    """The first byte picks the flags."""
    if data:
        _import(data[1:], FLAGS[data[0] % len(FLAGS)])


def file_seeds() -> dict:
    tests = Path(__file__).parents[1] / "tests" / "importers"
    files = [
        path.read_bytes() for name in ("samples", "cases") for path in (tests / name).iterdir()
    ]
    return {
        file: [*files, gzip.compress(files[0])],
        gzipped: files[:3],
        watchlist: files,
        media_type: [png(), b"\xff\xd8\xff\xe0\0\2", b"RIFF\0\0\0\0WEBPVP8X"],
        flagged: [bytes([n]) + content for n in range(len(FLAGS)) for content in files],
    }


def seeds() -> dict:
    request, _ = RECORDING.sent("ping")
    return {
        message: [pack(f) for pair in exchanges(ANN.record.signed).values() for f in pair],
        envelope: [pack(MEMBER.open_request(sent)[0]) for sent in (HELLO, request)],
        greeting: [pack(MEMBER.open_answer(None, HELLO, GREETING))],
        record: [ANN.record.signed[64:]],
        unsealed: [GREETING],
    }


def main() -> None:
    only = sys.argv.pop(1) if sys.argv[1:2] in (["messages"], ["files"]) else None
    starts = ({} if only == "files" else seeds()) | ({} if only == "messages" else file_seeds())
    targets = list(starts)

    def try_input(data: bytes) -> None:
        with suppress(PeerError):  # any other exception is a finding
            if data:
                targets[data[0] % len(targets)](data[1:])

    warnings.simplefilter("error")  # numpy's, of an overflow or a NaN
    with tempfile.TemporaryDirectory() as corpus:
        for number, target in enumerate(targets):
            for place, seed in enumerate(starts[target]):
                Path(corpus, f"{number}-{place}").write_bytes(bytes([number]) + seed)
        atheris.Setup([*sys.argv, corpus], try_input)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
