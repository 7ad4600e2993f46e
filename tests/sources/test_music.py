"""Subsonic, against a real Supysonic and a mock of Navidrome, and ListenBrainz."""

import json
import os
import subprocess
import sys
from contextlib import suppress
from urllib.parse import urlencode
from urllib.request import ProxyHandler, build_opener

import pytest

from tests.sources.mocks import ListenBrainz, Navidrome
from tests.support.daemons import wait_for

PASSWORD = "sésame"
# One process sets Supysonic up and serves it, since loading it takes most of the time.
SUPYSONIC = """
import sys, waitress
from supysonic.cli import cli
from supysonic.config import IniConfig
from supysonic.db import init_database, release_database
from supysonic.web import create_application

config = IniConfig("supysonic.conf")
init_database(config.BASE["database_uri"])
add_user = f"user add ann -p {sys.argv[1]}"
for command in (add_user, "folder add Music music", "folder scan --foreground"):
    cli.main(command.split(), obj=config, standalone_mode=False)
release_database()
server = waitress.create_server(create_application(config), host="127.0.0.1", port=0)
open("port", "w").write(f"{server.effective_port}\\n")
server.run()
"""


@pytest.fixture
def supysonic(tmp_path):
    from mediafile import MediaFile

    (home := tmp_path / "supysonic").joinpath("music").mkdir(parents=True)
    (home / "supysonic.conf").write_text(
        f"[base]\ndatabase_uri = sqlite:///{home}/db\n[webapp]\ncache_dir = {home}/cache\n"
        f"[daemon]\nsocket = {home}/no-daemon\n"
    )
    for artist, album in (("Low", "Trust"), ("Björk", "Post"), ("Can", "Tago Mago")):
        (path := home / "music" / f"{album}.mp3").write_bytes((b"\xff\xfb\x90\0" + bytes(413)) * 80)
        track = MediaFile(path)
        track.update({"artist": artist, "album": album, "title": "One", "year": 2002})
        track.save()
    with open(home / "log", "w") as log:
        command, env = [sys.executable, "-c", SUPYSONIC, PASSWORD], os.environ | {"HOME": str(home)}
        server = subprocess.Popen(command, cwd=home, stdout=log, stderr=log, env=env)

    def port():
        assert server.poll() is None, (home / "log").read_text()
        with suppress(FileNotFoundError):
            return (home / "port").read_text().strip()

    try:
        yield f"http://127.0.0.1:{wait_for(port)}"
    finally:
        server.kill()
        server.wait()


def test_a_real_supysonic_server(ann, supysonic):
    def call(method, **query):
        query |= {"u": "ann", "p": PASSWORD, "v": "1.12.0", "c": "test", "f": "json"}
        url = f"{supysonic}/rest/{method}.view?{urlencode(query)}"
        with build_opener(ProxyHandler({})).open(url) as reply:
            response = json.load(reply)["subsonic-response"]
        assert response["status"] == "ok", response
        return response

    wrong = ann.error("follow", "subsonic", supysonic, "--user", "ann", "--yes", input="wrong\n")
    assert "refuses that user name or password" in wrong
    followed = ann.follow("subsonic", supysonic, "--user", "ann", password=PASSWORD)
    assert "the password itself is kept" in followed["message"]
    assert ann.stars == {}

    listed = call("getAlbumList2", type="alphabeticalByName")["albumList2"]["album"]
    albums = {album["name"]: album for album in listed}
    call("star", albumId=albums["Trust"]["id"])
    call("star", artistId=albums["Post"]["artistId"])
    call("star", id=call("getAlbum", id=albums["Tago Mago"]["id"])["album"]["song"][0]["id"])
    assert ann.sync()["report"]["changed"] == 3
    assert ann.stars == {"Trust (album by Low)": 4, "Björk (artist)": 4, "Can (artist)": 3.5}
    assert ann.sync()["report"]["changed"] == 0

    call("changePassword", username="ann", password="another")
    assert ann.sync()["failure"] == "wrong login"


def test_navidrome_gives_ratings_and_plays_for_a_token(ann, serve):
    artists = [
        {"name": "Low", "starred": "2024"},
        {"name": "Can", "userRating": 2},
        {"name": "Yes"},
    ]
    albums = [
        {"name": "Trust", "artist": "Low", "playCount": 90, "userRating": 5},
        {"name": "Tago Mago", "artist": "Can", "playCount": 80},
        {"name": "Hits", "artist": "Various Artists", "playCount": 70},
        {"name": "Post", "artist": "Björk", "playCount": 1},
        {"name": "Fragile", "artist": "Yes", "userRating": 3},
        {"name": "[Unknown Album]", "artist": "Yes", "starred": "2024"},
    ]
    server = serve(Navidrome(artists, albums))
    ann.follow("navidrome", server.url, "--user", "ann", password=server.password)
    assert ann.stars == {
        "Low (artist)": 5,
        "Can (artist)": 2,
        "Björk (artist)": None,
        "Trust (album by Low)": 5,
        "Fragile (album by Yes)": 3,
    }
    assert not any("p" in request.query for request in server.requests)
    server.password = "changed"
    failed = ann.sync()
    assert failed["failure"] == "wrong login"
    assert server.requests[-1].query["t"] not in str(failed)


def test_listenbrainz_gives_the_top_artists_and_follows_their_rise(ann, serve):
    server = serve(ListenBrainz(None))
    assert "not worked out" in ann.follow("listenbrainz", f"{server.url}/user/ann/")["message"]
    server.plays = {"Low": 400, "Can": 100, "Yes": 1}
    ann.sync()
    assert ann.stars == {"Low (artist)": 5, "Can (artist)": 3.5, "Yes (artist)": None}
    ann("rate", "Can (artist)", 1)
    server.plays = {"Can": 9000, "Yes": 9000, "Low": 2000}
    ann.sync()
    assert ann.stars == {"Low (artist)": 3.5, "Can (artist)": 1, "Yes (artist)": 5}
    assert "no such user" in ann.error("follow", "listenbrainz", f"{server.url}/user/ben", "--yes")
