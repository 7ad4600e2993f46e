"""Today's code in one swarm with the released version, and on its data folder."""

import json

import pytest

from tests.release.comparing import differences
from tests.support.daemons import give
from tests.support.release import wait_for

COMMON = {"Alien (1979)": 5}


@pytest.mark.parametrize("founder", ["released", "today"])
def test_each_gets_the_live_votes_of_the_other(founder, released, today, peers):
    first, second = (released, today) if founder == "released" else (today, released)
    one = peers.start(first, "one", ratings=COMMON | {"Heat (1995)": 5, "Cats (2019)": 1})
    two = peers.start(second, "two", "--join", one.invite, ratings=COMMON | {"Ran (1985)": 5})
    wait_for(lambda: one.live_recommendations() == {"Ran (1985)"})
    wait_for(lambda: two.live_recommendations() == {"Heat (1995)"})

    # No saved list or kept ballot can hold these.
    one.post("/v1/rate", item="Dune (book by Frank Herbert)", stars=4)
    two.post("/v1/rate", item="Fargo (2014 series)", stars=4)
    wait_for(lambda: "Fargo (2014 series)" in one.live_recommendations())
    wait_for(lambda: "Dune (book by Frank Herbert)" in two.live_recommendations())

    for peer in (one, two):
        wait_for(lambda peer=peer: any(other["link"] for other in peer.get("/v1/peers")))
        assert not {"invalid", "version"} & set(peer.get("/v1/status")["refused"])


def test_friends_albums_and_games_leave_the_release_its_films(released, today, peers, tmp_path):
    newer = {f"Record {n} (album by Low)": 5 for n in range(230)} | {"Azul (2017 game)": 5}
    films = {f"Film {n} (1999)": 4 for n in range(200)}
    old = peers.start(released, "old", ratings=COMMON)
    for name in ("one", "two"):
        give(tmp_path / name, COMMON | newer | films)
        peers.start(today, name, "--join", old.invite)
    wait_for(lambda: old.get("/v1/recommendations")["voters"] == 2)
    assert len(old.live_recommendations() & films.keys()) >= 10


def test_a_released_data_folder_opens_whole(released, today, peers):
    friend = peers.start(released, "friend", ratings=COMMON | {"Ran (1985)": 5})
    old = peers.start(released, "mine", ratings=COMMON | {"Amélie (2001)": 4.5, "Cats (2019)": 1})
    old.post("/v1/rate", item="Dune (book by Frank Herbert)", stars=5, private=True)
    old.post("/v1/dismiss", item="Jaws (1975)")
    old.post("/v1/join", invite=friend.invite)  # the swarm that it founded is now its former one
    old.cli("block", "ab" * 32)
    wait_for(lambda: old.live_recommendations() == {"Ran (1985)"})

    def stored(peer):
        status = peer.get("/v1/status")
        return {
            "status": {name: status[name] for name in ("id", "blocked", "dimensions", "operator")},
            "ratings": peer.get("/v1/ratings?all=true"),
            "shared": sorted(like["item"] for like in peer.get("/v1/shared")),
            "token": (peer.path / "token").read_text(),
            "former swarm": peer.cli("invite", "--former"),
        }

    before = stored(old)
    assert len(before["ratings"]) == 5
    old.stop()
    friend.stop()

    new = peers.start(today, "mine")
    assert not differences(before, stored(new))
    saved = new.get("/v1/recommendations")
    assert [item["item"] for item in saved["items"]] == ["Ran (1985)"]

    # Neither is given the invite again, so both rely on what the release stored.
    friend = peers.start(released, "friend", ratings={"Heat (1995)": 5})
    wait_for(lambda: "Heat (1995)" in new.live_recommendations())
    wait_for(lambda: friend.live_recommendations() == {"Amélie (2001)"})


def test_a_released_daemon_with_no_api_keeps_its_store_too(released, today, peers):
    old = peers.start(released, "old")
    (old.path / "api").unlink()  # as with --api off
    with pytest.raises(AssertionError, match="An older peerprofile is still running"):
        today.cli("--data", old.path, "rate", "Alien (1979)", 5)


def test_an_upgrade_leaves_a_released_daemon_that_still_runs_its_store(released, today, peers):
    """A change that the daemon could not read must be refused, and not reported as made."""
    old = peers.start(released, "old", ratings=COMMON)
    assert json.loads(today.cli("--data", old.path, "status", "--json"))["shared"] == 1
    with pytest.raises(AssertionError, match="An older peerprofile is still running"):
        today.cli("--data", old.path, "private", "Alien (1979)")
    old.post("/v1/rate", item="Heat (1995)", stars=4)

    old.stop()
    today.cli("--data", old.path, "private", "Alien (1979)")
    shared = json.loads(today.cli("--data", old.path, "shared", "--json"))
    assert [like["item"] for like in shared] == ["Heat (1995)"]
