"""What members do together: meet, recommend, move to another swarm, and part with one of them."""

import asyncio

import pytest

from peerprofile.recommender.query import Query
from tests.support.cli import cli, cli_json, error_line
from tests.support.daemons import give, knows, recommended, until
from tests.support.sockets import ask, member_of, post, record
from tests.support.wire import POLL, Member

ANN = {"Heat (1995)": 5, "Ronin (1998)": 4, "Thief (1981)": 4.5}
BEN = {"Amélie (2001)": 5, "Brazil (1985)": 3.5, "1984": 4}


def command(daemon, *args, run=cli):
    return asyncio.to_thread(run, *args, "--data", daemon.folder.path)


@pytest.fixture
async def friends(daemons):
    ann = await daemons.start("ann", ANN, api="127.0.0.1:0")
    ben = await daemons.start("ben", BEN, join=ann, api="127.0.0.1:0")
    await until(lambda: knows(ann, ben) and knows(ben, ann))
    return ann, ben


async def test_two_friends_with_nothing_in_common_get_each_others_likes(friends):
    ann, ben = friends
    await until(lambda: ann.status()["settled"] and ben.status()["settled"])
    for rank in ("ridge", "votes"):
        assert await recommended(ann, rank=rank) == set(BEN)
        assert await recommended(ben, rank=rank) == set(ANN)


async def test_a_running_daemon_acts_on_rate_at_once(daemons):
    ann = await daemons.start("ann", ANN, api="127.0.0.1:0", round=600)
    ben = await daemons.start("ben", BEN, join=ann, round=600)
    await command(ann, "rate", "Alien (1979)", 5)
    assert await recommended(ben) == {*ANN, "Alien (1979)"}
    await command(ann, "rate", "Heat (1995)", 5, "--private")
    await command(ann, "unrate", "Alien (1979)")
    assert await recommended(ben) == {"Ronin (1998)", "Thief (1981)"}


async def test_a_daemon_with_no_api_notices_a_like_made_private(daemons):
    ann = await daemons.start("ann", ANN, round=600)
    ben = await daemons.start("ben", BEN, join=ann, round=600)
    assert await recommended(ben) == set(ANN)
    await command(ann, "private", "Heat (1995)")
    await until(lambda: ann.status()["shared"] == 2)
    assert await recommended(ben) == {"Ronin (1998)", "Thief (1981)"}


async def test_an_address_and_the_secret_are_enough_to_learn_the_settings(daemons):
    ann = await daemons.start("ann", ANN, dimensions=4, operator="square")
    secret = ann.node.membership.secret
    ben = await daemons.start("ben", ANN | BEN, join=ann.site.listening, secret=secret)
    await until(lambda: ben.status()["profile"] and ann.status()["profile"])
    assert (len(ben.status()["profile"]), ben.status()["operator"]) == (4, "square")
    assert await recommended(ann) == set(BEN)


async def test_joining_another_swarm_keeps_the_ratings_and_the_id(daemons, friends):
    ann, ben = friends
    cat, before = await daemons.start("cat", {"Alien (1979)": 5}), ben.status()["id"]
    assert await recommended(ben) == set(ANN)
    await daemons.stop(ben)
    await daemons.stop(await daemons.start("ben", join=cat))
    ben = await daemons.start("ben")
    await until(lambda: knows(cat, ben))
    assert {rating.name: rating.stars for rating in ben.ratings.history.ratings} == BEN
    assert ben.status()["id"] == before
    assert await recommended(cat) == set(BEN)
    assert await recommended(ben) == {"Alien (1979)"}
    assert not knows(ben, ann)
    await until(lambda: not knows(ann, ben))


async def test_a_blocked_member_is_neither_asked_nor_answered(daemons, friends):
    ann, ben = friends
    cat = await daemons.start("cat", {"Alien (1979)": 5}, join=ann)
    await until(lambda: knows(ann, cat) and knows(cat, ben))
    await command(ann, "block", ben.status()["id"][:8])
    await daemons.stop(ann)
    ann = await daemons.start("ann")
    await until(lambda: ann.status()["rounds"] > 10 and knows(ann, cat) and knows(ben, cat))
    assert not knows(ann, ben)  # though Cat tells of him
    assert await recommended(ann) == {"Alien (1979)"}
    give(ann.folder.path, {"Liked Since (2001)": 5})
    assert "Liked Since (2001)" in await recommended(cat)
    # He keeps the ballot that he was given before, and gets nothing later.
    assert "Liked Since (2001)" not in await recommended(ben)
    assert (await ben.recommend(Query()))["voters"] == 1
    await until(lambda: ann.status()["refused"].get("blocked"))
    await command(ann, "unblock", ben.status()["id"][:8])
    await until(lambda: knows(ann, ben))
    assert await recommended(ann) == {"Alien (1979)", *BEN}


async def test_a_new_secret_leaves_a_member_behind(daemons, friends):
    ann, ben = friends
    unwanted = await daemons.start("cat", {"Alien (1979)": 5}, join=ann)
    another_key = member_of(ann)
    assert (await ask(another_key, ann, POLL))["kind"] == "vote"
    await until(lambda: knows(unwanted, ann, ben))
    invite = (await command(ann, "found")).stdout.strip()
    assert (await command(ben, "join", invite)).stdout == "Joined.\n"
    await until(lambda: knows(ann, ben))
    assert (await recommended(ann), await recommended(ben)) == (set(BEN), set(ANN))
    assert (await unwanted.recommend(Query()))["voters"] == 0
    assert await post(ann, another_key.request(record(ann), POLL)) == (403, b"")


async def test_a_stopped_peer_blocks_and_moves_for_its_next_run(daemons, friends):
    ann, ben = friends
    unwanted = member_of(ann)
    await asyncio.gather(*map(daemons.stop, friends))
    assert "exactly one peer" in await command(ann, "block", "nobody", run=error_line)
    await command(ann, "block", unwanted.id.hex())
    invite = (await command(ann, "found")).stdout.strip()
    await command(ben, "join", invite)
    old_secret, ann = ann.invite().secret, await daemons.start("ann")
    assert ann.invite().secret != old_secret
    assert await recommended(await daemons.start("ben")) == set(ANN)
    # Even if the new secret reaches the blocked key.
    leaked = Member(ann.invite().secret, seed=bytes(unwanted.key))
    assert await post(ann, leaked.request(record(ann), POLL)) == (403, b"")
    assert ann.status()["refused"] == {"blocked": 1}


async def test_the_json_of_the_commands(daemons, friends, tmp_path):
    ann, ben = friends
    (table := tmp_path / "more.csv").write_text("item,rating\n1984,5\nBrazil (1985),1\nx,9\n")
    report = await command(ann, "import", table, "--scale", 5, run=cli_json)
    assert (report["imported"], report["skipped"]) == (2, 1)
    rated = {r["item"]: r for r in await command(ann, "ratings", run=cli_json)}
    assert rated["1984"].items() >= {"title": "1984", "stars": 5, "private": False}.items()
    await until(lambda: ann.status()["links"] and ann.status()["profile"])

    status = await command(ann, "status", run=cli_json)
    assert status["api"] == f"http://127.0.0.1:{int(status['api'].rpartition(':')[2])}"
    assert (status["id"], status["links"], status["vicinity"]) == (record(ann).id.hex(), 1, 1)
    assert status["rounds"] > 0 and type(status["settled"]) is bool
    [peer] = await command(ann, "peers", run=cli_json)
    assert (peer["id"], peer["link"]) == (record(ben).id.hex(), True)

    answer = await command(ann, "recommend", "--radius", 2, run=cli_json)
    assert (answer["asked"], answer["voters"], answer["radius"]) == (1, 1, 2)
    [item] = answer["items"]  # not the one that she dislikes
    assert (item["item"], item["title"]) == ("Amélie (2001)", "Amélie (2001)")
    assert (item["votes"], item["because"]) == (1, []) and item["score"] > 0
    assert f"{peer['id'][:8]} likes this\n" in (await command(ann, "recommend")).stdout


async def test_being_alone_with_no_ratings_is_no_error(daemons):
    ann = await daemons.start("ann", api="127.0.0.1:0")
    said = (await command(ann, "recommend")).stdout
    assert "peerprofile invite" in said and "no likes yet" in said
    assert (await command(ann, "status")).stdout.startswith("Alone")
