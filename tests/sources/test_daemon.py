"""Sources in a running daemon."""

import asyncio
import subprocess
import sys
from asyncio import to_thread

import pytest

from peerprofile import Client, PeerprofileError, embed
from tests.sources.mocks import Feed, Jellyfin, Plex, Reply, diary
from tests.support.daemons import recommended, until, wait_for

COMMON = {"Heat (1995)": 5, "Alien (1979)": 5}


def test_a_rating_at_a_source_reaches_a_friend_with_no_command(processes, serve):
    feed, plex = serve(Feed(diary("Heat", 1995, 5))), serve(Plex())
    ann = processes.start("ann", "--sync-every", "0.5", "--log-level", "debug")
    ben = processes.start("ben", "--join", ann.invite, ratings=COMMON)
    ann.client.follow("letterboxd", f"{feed.url}/feed.xml?key=a-feeds-key")
    ann.client.follow("plex", plex.url, token=(token := plex.token))
    plex.token = "another"
    [notice] = wait_for(lambda: [n for n in ann.client.status()["notices"] if "plex" in n])
    assert "(expired token)" in notice

    feed.items.insert(0, diary("Ran", 1985, 5))
    wait_for(lambda: [pick["item"] for pick in ben.client.recommend()["items"]] == ["Ran (1985)"])
    wait_for(lambda: "expired token" in ann.log)
    shown = ann.log + str(ann.client.status())
    assert token not in shown
    assert "a-feeds-key" not in shown


def test_a_daemon_that_follows_nothing_loads_no_source(tmp_path):
    script = (
        "import asyncio, sys, peerprofile\n"
        "async def main():\n"
        "    free = '127.0.0.1:0'\n"
        "    async with peerprofile.embed(sys.argv[1], listen=free, api=free) as p:\n"
        "        await p.rate('Heat (1995)', 4), await p.recommend(), await p.sync()\n"
        "        assert (await p.status())['sources'] == []\n"
        "asyncio.run(main())\n"
        "print([name for name in sys.modules if name.startswith('peerprofile.sources')])"
    )
    assert subprocess.check_output([sys.executable, "-c", script, tmp_path]).strip() == b"[]"


async def test_a_silent_source_holds_up_neither_another_nor_the_stop(ann, daemons, serve):
    silent, feed = serve(Feed()), serve(Feed())
    for each in (silent, feed):
        ann.follow("letterboxd", each.url)
    silent.trouble = lambda request: silent.closed.wait() and None
    daemon = await daemons.start("ann", sync_every=0.1)
    await until(lambda: len(silent.requests) == 2)
    feed.items.append(diary("Ran", 1985, 5))
    await until(lambda: daemon.status()["shared"], 30)
    async with asyncio.timeout(30):
        await daemons.stop(daemon)
    assert len(silent.requests) == 2


async def test_the_daemon_keeps_the_playlist_from_its_friends_likes(daemons, serve):
    server = serve(Jellyfin())
    server.add("Heat", 1995, IsFavorite=True)
    ran = server.add("Ran", 1985)
    server.add("Fargo", 2014, "Series")
    likes = COMMON | {"Ran (1985)": 5, "Fargo (2014 series)": 5}
    daemon = await daemons.start("ann", join=await daemons.start("ben", likes), api="127.0.0.1:0")
    client = Client(daemon.folder.path)
    await to_thread(client.follow, "jellyfin", server.url, user="ann", password=server.password)
    await until(lambda: recommended(daemon))
    assert (await to_thread(client.set_playlist, True))["playlist"]
    assert [playlist["Ids"] for playlist in server.playlists.values()] == [[ran["Id"]]]


async def test_an_embedded_peer_follows_as_a_client_does(tmp_path, serve):
    feed, jellyfin = serve(Feed(diary("Heat", 1995, 5))), serve(Jellyfin())
    async with embed(tmp_path, listen="127.0.0.1:0") as peer:
        assert (await peer.follow("letterboxd", feed.url, dry_run=True))["shared_after"] == 1
        with pytest.raises(PeerprofileError, match="Quick Connect"):
            await peer.follow("jellyfin", jellyfin.url)
        assert await peer.sources() == []
        await peer.follow("letterboxd", feed.url)
        assert (await peer.status())["shared"] == 1
        feed.trouble = Reply(404)
        assert [source["failure"] for source in await peer.sync()] == ["unknown user"]
        await peer.unfollow("letterboxd")
        assert not (await peer.status())["notices"]
