"""Choosing with real friends: from the terminal and the clients, awake, away and with no daemon."""

import asyncio
import json

import pytest
from click.testing import CliRunner

import peerprofile
from peerprofile.client import Client
from peerprofile.daemon.config import consent
from peerprofile.embedded import EmbeddedPeer
from peerprofile.errors import PeerprofileError
from peerprofile.store import watchlist
from peerprofile.store.database import open_store
from peerprofile.taste.items import Item
from peerprofile.taste.wants import Want
from peerprofile_cli.main import peerprofile as main
from tests.support.crowds import MOVIES, add, movielens_folder
from tests.support.daemons import knows, until

HEAT, RONIN, TOYS, LION = "Heat (1995)", "Ronin (1998)", "Toy Story (1995)", "The Lion King (1994)"
ANORA = "Anora (2024)"


def run(daemon, *args):
    """With colour on, click strips no escape sequence."""
    args = [*args, "--data", str(daemon.folder.path)]
    return CliRunner().invoke(main, args, catch_exceptions=False, color=True).stdout


def titles(entries):
    return {entry["title"] for entry in entries}


async def group(daemons, **settings):
    me = await daemons.start("me", {HEAT: 5}, api="127.0.0.1:0", **settings)
    ann = await daemons.start("ann", {HEAT: 5, TOYS: 5}, join=me, **settings)
    ben = await daemons.start("ben", {TOYS: 5, RONIN: 5, ANORA: 4}, join=me, **settings)
    for daemon, name in ((ann, "Ann"), (ben, "Ben")):
        await daemon.answer(lambda db, name=name: consent.set_name(db, name))
    await until(lambda: knows(me, ann, ben))
    return me, ann, ben


async def test_the_same_answers_with_friends_awake_asleep_and_with_no_daemon(daemons, tmp_path):
    me, ann, ben = await group(daemons, absentee=True)
    await until(lambda: {peer["name"] for peer in me.peers()} == {"Ann", "Ben"})
    await until(lambda: sorted(b.size for b in me.node.peer.carrier.box.votes()) == [2, 3])

    def check():
        night = peerprofile.recommend(me.folder.path, companions=["ann"], source="swarm")
        assert titles(night["items"]) == {RONIN, ANORA} and night["with"] == ["Ann"]
        said = run(me, "recommend", "--with", "Ann", "--with", ben.node.peer.id.hex()[:8])
        assert said.startswith("For you, Ann and Ben\n") and "Suits " in said
        assert LION in said and TOYS not in said and ANORA not in said
        said = run(
            me, "recommend", "--like", "toy story", "--genre", "animation", "--until", "1994"
        )
        assert said.startswith(f"More like {TOYS}\n\n 1. {LION}") and " 2. " not in said
        view = json.loads(run(me, "friend", "Ann", "--json"))
        assert (titles(view["both"]), titles(view["unseen"])) == ({HEAT}, {TOYS})
        assert f"You both like (1)\n  - {HEAT}  https://" in run(me, "friend", "Ann")
        assert "Romance" in run(me, "genres")
        with pytest.raises(PeerprofileError, match=r'called "Anne". Did you mean Ann\?'):
            run(me, "recommend", "--with", "Anne")

    add(me.folder.path, movielens_folder(tmp_path / "films"))
    await asyncio.to_thread(check)
    for daemon in (ann, ben, me):
        await daemons.stop(daemon)
        await asyncio.to_thread(check)


async def test_a_companion_whom_the_poll_passes_over_is_asked_and_one_who_is_gone_is_named(daemons):
    me, _, ben = await group(daemons, absentee=False)
    peer, bens_id = EmbeddedPeer(me), ben.node.peer.id.hex()
    night = await peer.recommend(voters=1, companions=[bens_id], rewatch=True)
    assert {RONIN, ANORA} < titles(night["items"])
    await daemons.stop(ben)
    with pytest.raises(PeerprofileError, match=r"left no ballot|No member is called"):
        await peer.friend(bens_id)


async def test_a_daemon_follows_the_watchlist_and_its_genres(daemons):
    me, *_ = await group(daemons)
    client = Client(me.folder.path)
    assert ANORA in titles((await asyncio.to_thread(client.recommend))["items"])
    assert await asyncio.to_thread(client.genres) == []
    with open_store(me.folder) as db:
        watchlist.add(db, [Want(Item.parse(ANORA), ("Drama",))])
    assert titles((await asyncio.to_thread(client.recommend))["items"]) == {TOYS, RONIN}
    assert await asyncio.to_thread(client.genres) == [{"genre": "Drama", "items": 1}]


async def test_a_hostile_name_title_or_genre_stays_text_in_the_terminal(daemons, tmp_path):
    markup, escapes = "[red]x[/red] :smile:", "\x1b[2J\x9b\x07\u202e"
    me = await daemons.start("me", {HEAT: 5}, api="127.0.0.1:0")
    ann = await daemons.start("ann", {HEAT: 5, f"Up {markup} (2009)": 5}, join=me)
    await ann.answer(lambda db: consent.set_name(db, f"Ann {markup}"))
    await until(lambda: [peer["name"] for peer in me.peers()] == [f"Ann {markup}"])
    movies = MOVIES.replace("Ronin (1998),Action", f"Ronin{escapes} (1998),Noir {markup}{escapes}")
    add(me.folder.path, movielens_folder(tmp_path / "films", movies=movies))
    friend = ann.node.peer.id.hex()
    for command, shown in (
        (["recommend"], ["Ronin", f"Up {markup}", f"Ann {markup}"]),
        (["recommend", "--with", friend], ["Ronin", f"you and Ann {markup}"]),
        (["friend", friend], [f"Up {markup}", f"Ann {markup}"]),
        (["genres"], [f"Noir {markup}"]),
        (["want", "tt0122690"], ["Ronin"]),
        (["watchlist", "--with", friend], ["Ronin"]),
        (["watchlist", "--letterboxd"], ["Ronin"]),
    ):
        said = await asyncio.to_thread(run, me, *command)
        assert all(text in said for text in shown), said
        assert said.replace("\n", "").isprintable(), said
