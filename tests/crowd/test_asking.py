"""A crowd's part in an answer: with no daemon, beside real friends, and through the API."""

import asyncio
import csv
import json

import aiohttp
import pytest
from click.testing import CliRunner

import peerprofile
from peerprofile.client import Client
from peerprofile.errors import NotRunningError, PeerprofileError
from peerprofile.recommender.query import Query
from peerprofile_cli.main import peerprofile as main
from tests.support.crowds import add, movielens_folder, zipped
from tests.support.daemons import until

NEW = "Anora (2024)"


def run(*args):
    done = CliRunner().invoke(main, list(map(str, args)), catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


def test_three_commands_give_a_list_with_no_daemon_and_no_swarm(data, tmp_path):
    (export := tmp_path / "mine.csv").write_text("title,year,rating\nHeat,1995,5\nRonin,1999,4\n")
    run("import", export, "--data", data)
    with pytest.raises(NotRunningError, match="crowd add"):
        peerprofile.recommend(data)
    with pytest.raises(PeerprofileError, match="no crowd"):
        peerprofile.recommend(data, source="crowd")
    run("crowd", "add", "ml-latest-small", "--yes", "--data", data)

    said = run("recommend", "--data", data)
    assert said.startswith(
        " 1. Parasite (2019)  https://www.imdb.com/title/tt6751668/\n"
        "    Liked by people in MovieLens who like what you like; because you like Heat (1995)"
    )
    assert ". Ronin" not in said and "from the crowd alone" in said
    answer = json.loads(run("recommend", "--json", "--from", "crowd", "--data", data))
    assert (answer["asked"], answer["voters"], answer["absent"]) == (0, 0, 0)
    assert (answer["crowds"], answer["from_friends"]) == (["ml-latest-small"], [])
    assert {(item["votes"], *item["liked_by"]) for item in answer["items"]} == {(0,)}
    with pytest.raises(NotRunningError):
        peerprofile.recommend(data, source="swarm")
    assert run("recommend", "--kind", "book", "--data", data).startswith("No crowd has items of")


def test_rate_suggests_a_title_only_for_a_slip(films, data):
    assert 'Did you mean "The Lion King (1994)"?' in run(
        "rate", "Lion Kign (1994)", 4, "--data", data
    )
    for name in ("The Lion King (1994)", "The Lion King (2019)", "Heat (1996)", "Anora (2024)"):
        assert "Did you mean" not in run("rate", name, 4, "--data", data)


def test_a_damaged_crowd_is_named_and_the_others_still_answer(films, data):
    (data / "crowds" / "old.crowd").write_bytes(b"peerprofile crowd 1\n{")
    answer = peerprofile.recommend(data)
    assert answer["items"] and any("crowd remove old" in line for line in answer["advice"])


async def test_friends_and_crowd_in_one_answer_and_nothing_of_the_crowd_is_sent(daemons, tmp_path):
    ann = await daemons.start("ann", {NEW: 5, "Ronin (1998)": 5})
    me = await daemons.start("me", {"Heat (1995)": 5}, join=ann, api="127.0.0.1:0")
    await until(lambda: me.status()["known"] and ann.status()["known"])
    client = Client(me.folder.path)
    shared = await asyncio.to_thread(client.shared)
    add(me.folder.path, movielens_folder(tmp_path / "films"))

    answer = await asyncio.to_thread(client.recommend, 2)
    by_title = {item["title"]: item for item in answer["items"]}
    ronin, [new] = by_title["Ronin (1998)"], answer["from_friends"]
    assert (ronin["votes"], ronin["crowd"]["likes"], answer["voters"]) == (1, 6, 1)
    assert "likes this, as do people in MovieLens who like what you like" in ronin["reason"]
    assert (new["title"], new["liked_by"], new["crowd"]) == (NEW, ronin["liked_by"], None)
    said = await asyncio.to_thread(run, "recommend", "-n", 2, "--data", me.folder.path)
    assert f"From your friends\n  - {NEW}" in said

    swarm = await asyncio.to_thread(client.recommend, source="swarm")
    assert {item["title"] for item in swarm["items"]} == {NEW, "Ronin (1998)"}
    crowd = await asyncio.to_thread(client.recommend, source="crowd")
    assert crowd["asked"] == 0 and NEW not in {item["title"] for item in crowd["items"]}
    assert await asyncio.to_thread(client.shared) == shared
    assert me.status()["known"] == 1
    assert [item["title"] for item in (await ann.recommend(Query()))["items"]] == ["Heat (1995)"]


async def test_the_api_needs_the_terms_accepted_and_keeps_no_bad_upload(daemons, mirror):
    me = await daemons.start("me", {}, api="127.0.0.1:0")
    token = {"Authorization": f"Bearer {me.folder.read(me.folder.token)}"}
    async with aiohttp.ClientSession(me.api, headers=token) as session:

        async def post(path, **sent):
            async with session.post(f"/v1/crowds/{path}", **sent) as response:
                return await response.json()

        assert "accept_terms" in (await post("add", json={"name": "ml-latest-small"}))["error"]
        assert mirror.starts == []
        refused = await post("upload?name=../../films.zip", data=zipped()[:-40])
        assert refused["error"].startswith("films.zip is damaged")
        assert (await post("upload?name=films.zip", data=zipped()))["people"] == 15
    assert [path.name for path in (me.folder.path / "crowds").iterdir()] == ["films.crowd"]
    found = await asyncio.to_thread(Client(me.folder.path).search, "lion kign")
    assert [listing["title"] for listing in found] == ["The Lion King (1994)"]


def test_the_lab_gives_every_peer_the_crowd(tmp_path):
    def table(name, people):
        rows = (f"{user},{item},5\n" for user, likes in people.items() for item in likes)
        (tmp_path / name).write_text("user,item,rating\n" + "".join(rows))
        return tmp_path / name

    train = table("train.csv", {"ann": "abcde", "ben": "vwxyz"})
    crowd = table("crowd.csv", {n: "abcdef" if n % 2 else "uvwxyz" for n in range(20)})
    common = ("--ratings", train, "--crowd", crowd, "--rounds", 5)
    run("simulate", *common, "--recommendations", tmp_path / "out.csv")
    rows = list(csv.reader((tmp_path / "out.csv").read_text().splitlines()))
    assert ["ann", "1", "f"] in rows and ["ben", "1", "u"] in rows

    methods = json.loads(run("evaluate", *common, "--json"))["methods"]
    ndcg = {method["method"]: method["ndcg"] for method in methods}
    # Ann and Ben share nothing, so only the crowd can lead to a hidden like.
    assert min(ndcg[name] for name in ("peerprofile", "peerprofile --from crowd", "EASE")) > 0.6
    for wrong, cause in ((train, "themselves"), (table("other.csv", {1: "q", 2: "q"}), "none of")):
        with pytest.raises(PeerprofileError, match=cause):
            run("simulate", "--ratings", train, "--crowd", wrong)
