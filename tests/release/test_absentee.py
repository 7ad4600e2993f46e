"""Absentee ballots beside a peer of the release, and in a folder that it left."""

import json

from peerprofile.daemon.config.consent import WAITING_SECONDS
from peerprofile.store import state
from peerprofile.store.folder import Folder
from tests.support.cli import cli
from tests.support.release import wait_for

HEAT = {"Heat (1995)": 5}


def test_a_released_peer_is_not_kept_or_troubled_and_its_folder_waits_to_be_told(
    released, today, peers
):
    old = peers.start(released, "old", ratings=HEAT | {"Ran (1985)": 5})
    new = peers.start(today, "new", "--join", old.invite, ratings=HEAT)
    wait_for(lambda: new.get("/v1/status")["links"] and old.get("/v1/status")["rounds"] > 5)
    [item] = wait_for(lambda: new.get("/v1/recommendations")["items"])
    assert item["liked_by"] == [old.get("/v1/status")["id"][:8]]
    assert old.get("/v1/status")["notices"] == [] and not old.get("/v1/status")["refused"]
    assert (new.get("/v1/status")["kept"], new.get("/v1/status")["absentee"]) == (0, "on")
    saved = wait_for(lambda: state.read(Folder(new.path)).get("last list"))
    assert item["liked_by"][0] not in json.dumps(saved)

    old.stop()
    upgraded = peers.start(today, "old")
    wait_for(lambda: upgraded.get("/v1/status")["kept"])  # it keeps others' ballots at once
    cli("status", "--json", "--data", old.path)  # which no person reads
    folder = Folder(old.path)
    assert "absentee" not in state.read(folder)
    assert "peerprofile absentee off" in cli("status", "--data", old.path).stderr
    assert upgraded.get("/v1/status")["absentee"] == "undecided"
    assert not new.get("/v1/status")["kept"] and not (old.path / "ballots/own.ballot").exists()

    told = state.read(folder)["absentee"]
    state.write(folder, {"absentee": told | {"told on": told["told on"] - WAITING_SECONDS}})
    wait_for(lambda: new.get("/v1/status")["kept"])
