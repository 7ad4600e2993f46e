"""The public Python API, and the examples that use it."""

import inspect
import re
import subprocess
import sys
from asyncio import all_tasks, to_thread

import pytest

import peerprofile
from peerprofile import Client, EmbeddedPeer, NotRunningError, PeerprofileError, embed
from tests.support.daemons import Processes
from tests.support.packages import CHECKOUT

LIKES = {"Alien (1979)": 5, "Ran (1985)": 5, "Dune (book by Frank Herbert)": 4}


@pytest.fixture(scope="module")
def friend(tmp_path_factory):
    processes = Processes(tmp_path_factory.mktemp("public"))
    yield processes.start("friend", ratings=LIKES)
    processes.close()


def methods(kind):
    return {n: inspect.signature(f) for n, f in vars(kind).items() if not n.startswith("_")}


def example(name, *arguments):
    command = [sys.executable, CHECKOUT / "examples" / name, *arguments]
    done = subprocess.run(command, capture_output=True, text=True, timeout=240)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_docs_list_exactly_the_public_names():
    python = (CHECKOUT / "docs/api.md").read_text().partition("## Python")[2]
    assert set(re.findall(r"(?m)^\| `(\w+)[(`]", python)) == {
        *peerprofile.__all__,
        *methods(Client),
    }
    assert all(getattr(peerprofile, name) for name in dir(peerprofile))
    assert methods(Client) == methods(EmbeddedPeer) | {"request": methods(Client)["request"]}


async def test_an_embedded_peer_and_a_client_give_the_same(friend, tmp_path):
    client = Client(tmp_path)
    async with embed(tmp_path, listen="127.0.0.1:0", api="127.0.0.1:0") as peer:
        assert (await peer.join(friend.invite))["known"]
        assert (await peer.rate("Alien (1979)", 4))["shared"]
        assert not (await to_thread(client.rate, "Heat (1995)", 5, private=True))["shared"]
        assert (await peer.dismiss("Ran (1985)"))["dismissed"]
        assert await peer.seen("Babe (1995)") == await to_thread(client.seen, "babe")
        for name in ("ratings", "shared", "invite"):
            assert await getattr(peer, name)() == await to_thread(getattr(client, name))
        assert await peer.recommend(kind="film") != await peer.recommend(kind="book")
        assert (await to_thread(client.recommend, kind="film"))["items"] == []

        await to_thread(client.unrate, "Ran (1985)")
        [ours] = (await peer.recommend(kind="film", rank="votes"))["items"]
        assert (ours["item"], ours["votes"]) == ("Ran (1985)", 1)
        assert (await to_thread(client.recommend, kind="film", rank="votes"))["items"] == [ours]
        assert friend.client.status()["id"] in [known["id"] for known in await peer.peers()]

        with pytest.raises(PeerprofileError, match="not among your ratings"):
            await peer.unrate("Jaws (1975)")
        with pytest.raises(PeerprofileError, match="not among your ratings"):
            await to_thread(client.unrate, "Jaws (1975)")
    with pytest.raises(NotRunningError):
        await peer.status()
    with pytest.raises(NotRunningError, match="peerprofile run"):
        client.status()


async def test_an_embedded_peer_has_no_api_and_leaves_no_task(tmp_path):
    before = all_tasks()
    async with embed(tmp_path, listen="127.0.0.1:0") as peer:
        assert (await peer.status())["api"] is None
        with pytest.raises(PeerprofileError, match="already running"):
            await embed(tmp_path, listen="127.0.0.1:0").__aenter__()
    assert all_tasks() == before


@pytest.mark.parametrize(
    ("wrong", "words"), [({"votres": 3}, "Did you mean `voters`"), ({"like": 9}, "`like` is wrong")]
)
async def test_embed_names_a_wrong_setting(tmp_path, wrong, words):
    with pytest.raises(PeerprofileError, match=words):
        await embed(tmp_path, listen="127.0.0.1:0", **wrong).__aenter__()


def test_the_embedded_peer_example(friend, tmp_path, monkeypatch):
    monkeypatch.setenv("PEERPROFILE_LISTEN", "127.0.0.1:0")
    printed = example("embedded_peer.py", tmp_path, friend.invite)
    assert "Ran (1985) (votes: 1)" in printed
    assert "Alien" not in printed


def test_the_watchlist_example(friend, processes):
    peer = processes.start("peer", "--join", friend.invite, ratings={"Alien (1979)": 5})
    films, books = example("watchlist.py", peer.path).split("To read:")
    assert "- [ ] Ran (1985)\n" in films  # one friend is no evidence for a reason
    assert "Dune" in books


def test_the_own_swarm_example(tmp_path):
    tastes = {"ann": "ABC", "bob": "ABD", "cy": "WXY", "di": "WXZ"}
    rows = [f"{user},Film {name} (2000),5" for user, names in tastes.items() for name in names]
    (file := tmp_path / "ratings.csv").write_text("\n".join(["user,item,stars", *rows]))
    firsts = re.findall(r"(?m)^(\w+): Film (\w)", example("own_swarm.py", file))
    assert firsts == [("ann", "D"), ("bob", "C"), ("cy", "Z"), ("di", "Y")]
