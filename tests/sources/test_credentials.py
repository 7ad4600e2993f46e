"""A credential is in one file of the owner's, and goes to one server."""

import os
from urllib.parse import quote, urlencode

import pytest

from tests.sources.certificates import private_ca
from tests.sources.mocks import Feed, Goodreads, Jellyfin, Mock, Navidrome, Plex, Reply, book, diary

KEY = "s3cret-feed-key"


def test_credentials_are_in_one_private_file_and_nothing_that_is_shown(ann, serve, tmp_path):
    jellyfin, plex, navidrome = serve(Jellyfin()), serve(Plex()), serve(Navidrome())
    shelves = serve(Goodreads([book("Dune", "Frank Herbert", 5)], key=KEY))
    (file := tmp_path / "password").write_text(f"{jellyfin.password}\r\n")
    link = f"{shelves.url}/review/list_rss/42?key={KEY}&shelf=%23ALL%23"
    shown = [
        ann(
            "follow", "jellyfin", jellyfin.url, "--user", "ann", "--password-file", file, input="y"
        ),
        ann("follow", "plex", plex.url, input=f"{plex.token}\ny\n"),
        ann("follow", "goodreads", input=f"{link}\ny\n"),
        ann.follow("subsonic", navidrome.url, "--user", "ann", password=navidrome.password),
    ]
    kept = {
        "jellyfin": next(iter(jellyfin.tokens.values())),
        "plex": plex.token,
        "goodreads": KEY,
        "subsonic": navidrome.requests[0].query["t"],
    }
    for server in (jellyfin, plex, navidrome, shelves):  # Servers quote requests in their errors.
        server.trouble = lambda request: Reply(400, f"Bad: {request.query} {request.headers}")
    shown += [ann.error("sync"), ann("follow"), ann.json("follow"), ann("export")]
    jellyfin.trouble = None

    assert not ann.files_with(jellyfin.password) + ann.files_with("ouvre-toi")
    assert not ann.files_with(navidrome.password.encode().hex())
    for name, secret in kept.items():
        assert secret not in str(shown)
        assert ann.files_with(secret) == [f"{name}.json"]
        if os.name == "posix":
            assert (ann.folder.path / "sources" / f"{name}.json").stat().st_mode & 0o777 == 0o600
        ann("unfollow", name)
        assert not ann.files_with(secret)
    assert not jellyfin.tokens


@pytest.mark.parametrize(
    "arguments",
    [
        ("jellyfin", f"http://ann:{KEY}@HOST"),
        ("subsonic", f"ann:{KEY}@HOST"),
        ("subsonic", f"http://ann:1/{KEY}@HOST"),
        ("letterboxd", f"http://ann:{KEY}#@HOST"),
        ("plex", "http://HOST", KEY),
        ("plex", "http://HOST", f"--token={KEY}"),
        (f"http://HOST/?key={KEY}",),
    ],
)
def test_a_secret_on_the_command_line_is_refused_and_not_repeated(ann, serve, arguments):
    host = (server := serve(Mock())).url.removeprefix("http://")
    assert KEY not in ann.error("follow", *(a.replace("HOST", host) for a in arguments), "--yes")
    assert not server.requests


def test_a_preview_that_is_turned_down_ends_its_own_token_only(ann, serve):
    server = serve(Jellyfin())
    ann.follow("jellyfin", server.url, "--user", "ann", password=server.password)
    before = dict(server.tokens)
    ann("follow", "jellyfin", server.url, "--user", "ann", input=f"{server.password}\nn\n")
    assert server.tokens == before


@pytest.mark.parametrize("status", [302, 307])
@pytest.mark.parametrize("service", ["jellyfin", "plex", "subsonic"])
def test_a_login_does_not_follow_a_redirect_to_another_server(ann, serve, service, status):
    other = serve(Mock())
    to = lambda request: {"Location": f"{other.url}{request.path}?{urlencode(request.query)}"}  # noqa: E731
    moved = serve(Mock(lambda request: Reply(status, "", to(request))))
    flags = () if service == "plex" else ("--user", "ann")
    error = ann.error("follow", service, moved.url, *flags, "--yes", input=f"{KEY}\n")
    assert f"redirects to {other.url}, where nothing was sent" in error
    assert moved.requests
    assert not other.requests


def test_a_feed_that_has_moved_is_read_without_its_key(ann, serve):
    other = serve(Feed(book("Dune", "Frank Herbert", 5)))

    def move(request):
        query = urlencode(request.query)
        if request.path == "/old":
            return Reply(301, "", {"Location": f"/new?{query}"})
        assert request.query["key"] == KEY
        return Reply(301, "", {"Location": f"{other.url}/?{query}&from={quote(query)}"})

    ann.follow("goodreads", f"{serve(Mock(move)).url}/old?key={KEY}")
    assert len(ann.stars) == 1
    assert other.requests[0].query == {"shelf": "read", "page": "1", "per_page": "100"}


def test_tls_is_verified_and_a_private_ca_can_be_trusted(ann, serve, tmp_path):
    ca, context = private_ca(tmp_path)
    feed = serve(Feed(diary("Heat", 1995, 4), tls=context))
    assert "--ca" in ann.error("follow", "letterboxd", feed.url, "--yes")
    misnamed = feed.url.replace("127.0.0.1", "localhost")
    assert "not trusted" in ann.error("follow", "letterboxd", misnamed, "--ca", ca, "--yes")
    key = tmp_path / "ca.key"
    assert "PEM" in ann.error("follow", "letterboxd", feed.url, "--ca", key, "--yes")
    assert not feed.requests

    ann.follow("letterboxd", feed.url, "--ca", ca)
    ca.unlink()
    assert ann.sync()["failure"] is None
    feed.trouble = Reply(302, "", {"Location": (plain := serve(Feed())).url})
    assert ann.sync()["failure"] == "redirected"
    assert not plain.requests
