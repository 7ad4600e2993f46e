"""Each failure has a name, shows where the person looks, and stops nothing else."""

import socket
from itertools import count, repeat

import pytest

from peerprofile.daemon.doctor.checks import examine
from peerprofile.sources import limits
from peerprofile.sources.schedule import is_due, pause
from peerprofile.store import sources
from peerprofile.store.sources import Result, Source
from tests.sources.mocks import Feed, Jellyfin, Plex, Reply, diary
from tests.sources.mocks.feeds import rss

PAGE = "<!DOCTYPE html><html><title>Just a moment...</title></html>"
ENTITIES = '<!DOCTYPE rss [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]><rss>&b;</rss>'
HOUR = 3600


@pytest.fixture
def feed(ann, serve):
    ann.follow("letterboxd", (feed := serve(Feed(diary("Heat", 1995, 4)))).url)
    return feed


@pytest.fixture
def jellyfin(ann, serve):
    server = serve(Jellyfin())
    ann.follow("jellyfin", server.url, "--user", "ann", password=server.password)
    return server


@pytest.mark.parametrize(
    ("reply", "name"),
    [
        (Reply(404, PAGE), "unknown user"),
        (Reply(200, PAGE), "bot check"),
        (Reply(403, PAGE), "bot check"),
        (Reply(503, PAGE, {"cf-mitigated": "challenge"}), "bot check"),
        (Reply(401, "private"), "forbidden"),
        (Reply(429, "", {"Retry-After": "nan"}), "rate limited"),
        (Reply(502, PAGE), "server error"),
        (Reply(200, rss([diary("Ran", 1985, 5)])[:-20]), "unreadable reply"),
        (Reply(200, ENTITIES), "unreadable reply"),
        (Reply(200, ""), "unreadable reply"),
        (Reply(200, "<rss>", {"Content-Length": 500}), "unreachable"),
        (Reply(200, "", {"Content-Length": 2**40}), "huge reply"),
        (Reply(200, repeat(b" " * 2**16)), "huge reply"),
        (Reply(302, "", {"Location": "/again"}), "endless reply"),
        (Reply(302, "", {"Location": "ftp://127.0.0.1/feed"}), "redirected"),
    ],
)
def test_a_feeds_failures_have_names(ann, feed, reply, name):
    feed.trouble = reply
    assert f"({name})" in ann.error("sync")
    assert ann.json("follow")[0]["failure"] == name
    assert ann.stars == {"Heat (1995)": 4}


@pytest.mark.parametrize(
    ("reply", "name"),
    [
        (Reply(401), "expired token"),
        (Reply(503, PAGE), "starting"),
        (Reply(404), "not found"),
        (Reply(200, PAGE), "unreadable reply"),
        (Reply(200, {"error": "?"}), "unreadable reply"),
        (Reply(200, "[" * 100_000), "unreadable reply"),
        (Reply(200, {"Items": [{"Id": "1"}], "TotalRecordCount": 10**9}), "endless reply"),
    ],
)
def test_a_servers_failures_have_names(ann, jellyfin, reply, name):
    jellyfin.trouble = reply
    assert ann.sync()["failure"] == name


def test_new_pages_without_end_are_cut_off(ann, jellyfin, monkeypatch):
    ids = count()
    jellyfin.trouble = lambda request: Reply(200, {"Items": [{"Id": next(ids)}]})
    monkeypatch.setattr(limits, "REQUESTS", 20)
    assert ann.sync()["failure"] == "endless reply"
    monkeypatch.setattr(limits, "RECORDS", 10)
    assert ann.sync()["failure"] == "huge reply"


def test_a_reply_that_drips_for_ever_is_cut_off(ann, feed, monkeypatch):
    feed.trouble = Reply(200, iter(lambda: not feed.closed.wait(0.01) and b" ", False))
    monkeypatch.setattr(limits, "REPLY_SECONDS", 0.5)
    assert ann.sync()["failure"] == "endless reply"


def test_a_wrong_login_or_a_closed_port_follows_nothing(ann, serve):
    plex = serve(Plex())
    assert "refuses that token" in ann.error("follow", "plex", plex.url, "--yes", input="no\n")
    assert "PEERPROFILE_TOKEN" in ann.error("follow", "plex", plex.url, "--yes")
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"http://127.0.0.1:{closed.getsockname()[1]}/"
        assert "Cannot reach" in ann.error("follow", "letterboxd", address, "--yes")
    assert ann.json("follow") == []
    ann.follow("plex", plex.url, token=plex.token)
    plex.token = "another"
    assert ann.sync()["failure"] == "expired token"


def test_one_failing_source_stops_no_other_and_shows_in_doctor(ann, jellyfin, feed, serve):
    ann.follow("letterboxd", serve(Feed()).url)
    (ann.folder.path / "sources" / "goodreads.json").write_text('{"name": ')
    jellyfin.tokens.clear()
    feed.items.append(diary("Ran", 1985, 5))
    failures = {result["name"]: result["failure"] for result in ann.json("sync")}
    assert failures == {
        "goodreads": "store",
        "jellyfin": "expired token",
        "letterboxd": None,
        "letterboxd-2": None,
    }
    assert "Ran (1985)" in ann.stars
    found = examine(ann.folder, {"listen": "127.0.0.1:0", "api": "off"}, None)
    warnings = [f.message for f in found if (f.check, f.level) == ("sources", "warning")]
    assert "damaged" in warnings[0]
    assert "jellyfin is failing (expired token)" in warnings[1]

    ann("unfollow", "goodreads")
    ann.follow("jellyfin", jellyfin.url, "--user", "ann", password=jellyfin.password)
    assert [source["failure"] for source in ann.json("follow")] == [None] * 3


@pytest.mark.parametrize("header", ["Retry-After", "X-RateLimit-Reset-In"])
def test_the_daemon_waits_as_long_as_it_is_asked_to(ann, feed, header):
    feed.trouble = Reply(429, "", {header: 10 * HOUR})
    ann.sync()
    source, last = (
        sources.read(ann.folder, "letterboxd"),
        sources.result_of(ann.folder, "letterboxd"),
    )
    assert not is_due(source, last, 60, last.tried + 9 * HOUR)
    assert is_due(source, last, 60, last.tried + 11 * HOUR)
    assert is_due(source, last, 60, last.tried - HOUR)


def test_pauses_vary_and_grow_with_failures():
    def pauses(failure=None, in_a_row=0, every=4 * HOUR, address="http://nas"):
        source = Source("plex", "plex", address)
        results = (Result(at, failure=failure, failures_in_a_row=in_a_row) for at in range(200))
        found = [pause(source, result, every) / HOUR for result in results]
        return pytest.approx((min(found) / 0.8, max(found) / 1.2), rel=0.02)

    assert pauses() == (4, 4)
    assert pauses("bot check", 1) == (8, 8)
    assert pauses("bot check", 5000) == (24, 24)
    assert pauses("starting", 1) == (2 / 60, 2 / 60)
    assert pauses("unreachable", 2) == (4 / 60, 4 / 60)
    assert pauses("unreachable", 30) == (4, 4)
    assert pauses(every=1, address="https://letterboxd.com/ann/rss/") == (1, 1)
