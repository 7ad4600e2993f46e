"""What a daemon remembers between runs."""

import asyncio
import json
import time
from pathlib import Path

import numpy as np
import pytest

from peerprofile.errors import PeerprofileError
from peerprofile.net.discovery.invites import Invite
from peerprofile.net.http.client import ExchangeError
from peerprofile.protocol.addresses import Address
from peerprofile.recommender.query import Query
from peerprofile.store import state
from peerprofile.store.folder import Folder
from tests.support.cli import cli, error_line
from tests.support.daemons import give, knows, recommended, until

NAMES = ("ann", "ben", "cat", "dan")
# What a released daemon saved. It is never written again: every release must resume from it.
SAMPLE = Path(__file__).parent / "samples/state-1.json"


def taste(name):
    return {"Heat (1995)": 5, f"{name.title()}'s Own (2000)": 5}


async def swarm(daemons, names):
    """Nobody signs an absentee ballot, so that only those who run can vote."""
    members = [await daemons.start(names[0], taste(names[0]), absentee=False)]
    for name in names[1:]:
        members.append(await daemons.start(name, taste(name), join=members[0], absentee=False))
    await until(lambda: all(m.status()["links"] == len(names) - 1 for m in members))
    await until(lambda: all(m.status()["profile"] for m in members))
    return members


async def test_all_peers_restart_without_the_seed_and_resume_their_profiles(daemons):
    founder, *members = await swarm(daemons, NAMES)
    for member in members:  # or a last round could move a profile after it has been saved
        await member.node.tasks.close()
    await asyncio.gather(*map(daemons.stop, (founder, *members)))
    restarted = []
    for name, before in zip(NAMES[1:], members, strict=True):
        # An invite names other members too, and this is about the remembered peers.
        saved = state.read(before.folder)["swarm"]
        state.write(before.folder, {"swarm": saved | {"seeds": [str(founder.site.listening)]}})
        # The last comes back at a new port.
        moved = {"listen": "localhost:0"} if name == NAMES[-1] else {}
        # No round runs yet, since one could move the profile before it is compared.
        restarted.append(daemon := await daemons.open(name, absentee=False, **moved))
        assert np.array_equal(daemon.node.peer.oja.x, before.node.peer.oja.x)
        assert daemon.status()["profile"] == before.status()["profile"] is not None
        assert daemon.node.bootstrap.outcomes == {founder.site.listening: "unreachable"}
    for daemon in restarted:
        daemon.start()
    await until(lambda: all(daemon.status()["links"] == 2 for daemon in restarted))
    assert await recommended(restarted[0]) == {"Cat's Own (2000)", "Dan's Own (2000)"}


async def test_a_killed_peer_outruns_the_records_that_it_had_not_saved(daemons):
    ann = await daemons.start("ann")
    saved, sealer = state.read(ann.folder), ann.node.transport.sealer
    for _ in range(300):
        sealer.publish(sealer.record.addresses, ())
    await daemons.stop(ann)
    state.write(ann.folder, saved)
    assert (await daemons.start("ann")).node.transport.sealer.record.serial > sealer.record.serial


class Unplugged:
    """In a HttpClient's place, since the sample's addresses are no longer ours to dial."""

    def __init__(self):
        self.dialled = set()

    async def post(self, address, request, **options):
        self.dialled.add(address)
        raise ExchangeError("unreachable")


async def test_a_daemon_resumes_from_the_sample_state(daemons):
    state.write(folder := Folder(daemons.root / "ann"), json.loads(SAMPLE.read_text()))
    ann = await daemons.start("ann", http_client=(http_client := Unplugged()), round=600)
    status, ben = ann.status(), Address("127.0.0.1", 45979)
    assert (ann.invite().secret, ann.founded) == ("the secret of the sample", False)
    assert (status["dimensions"], status["blocked"], http_client.dialled) == (2, ["ab" * 32], {ben})
    assert status["profile"] == pytest.approx([-0.953, -0.299], abs=0.01)
    [known] = ann.node.members()
    assert (known.id.hex()[:8], known.addresses) == ("2df04125", (ben,))
    assert await recommended(ann) == {"Alien (1979)"}
    former = Invite.parse(cli("invite", "--former", "--data", folder.path).stdout)
    assert former.secret == "the former secret of the sample"


async def test_with_nobody_reachable_the_last_list_is_shown_with_its_age(daemons):
    ann, *others = await swarm(daemons, NAMES[:3])
    fresh = await ann.recommend(Query())
    assert len((await ann.recommend(Query(n=1)))["items"]) == 1  # which must not shorten the list
    assert (len(fresh["items"]), fresh["age"]) == (2, None)
    for daemon in (*others, ann):
        await daemons.stop(daemon)
    last = state.read(ann.folder)["last list"]
    assert abs(last["made"] - time.time()) < 600
    state.write(ann.folder, {"last list": last | {"made": last["made"] - 2 * 86_400}})

    ann = await daemons.start("ann", api="127.0.0.1:0", absentee=False)
    stale = await ann.recommend(Query())
    assert (stale["voters"], stale["age"] // 86_400) == (0, 2)
    for was, now in zip(fresh["items"], stale["items"], strict=True):
        assert now["liked_by"] == []  # no name is saved beside an item
        assert now | {"liked_by": was["liked_by"], "reason": was["reason"]} == was
    give(ann.folder.path, {"Ben's Own (2000)": 2})
    said = (await asyncio.to_thread(cli, "recommend", "--data", ann.folder.path)).stdout
    assert "your last list, from 2 days ago" in said
    assert "Cat's Own" in said and "Ben's Own" not in said


@pytest.mark.parametrize(
    "damage",
    [
        {"swarm": {"secret": "x"}},
        {"swarm": {"secret": 7, "dimensions": 2, "operator": "shift", "seeds": [], "confirmed": 1}},
        {"serial": "x"},
        {"serial": 2**64},
        {"listen": [1]},
        {"listen": {"asked": "127.0.0.1:0", "port": 2**20}},
        {"blocked": ["x"]},
    ],
    ids=str,
)
async def test_a_damaged_state_is_refused_and_left_untouched(daemons, damage):
    await daemons.stop(ann := await daemons.start("ann", taste("ann")))
    state.write(ann.folder, damage)
    before = ann.folder.store.read_bytes()
    with pytest.raises(PeerprofileError, match="damaged"):
        await daemons.start("ann")
    assert ann.folder.store.read_bytes() == before


async def test_commands_refuse_a_damaged_state_too(daemons):
    await daemons.stop(ann := await daemons.start("ann"))
    state.write(ann.folder, {"swarm": {"secret": "x"}})
    for command in (["invite"], ["found"], ["shared"], ["config"], ["block", "0" * 64]):
        assert "damaged" in error_line(*command, "--data", ann.folder.path)


@pytest.mark.parametrize("damage", ["x", [["x"], 7], {"x": [1e999], "items": [{}], "made": 0}])
async def test_what_the_swarm_can_teach_again_is_dropped_if_damaged(daemons, damage):
    await daemons.stop(ann := await daemons.start("ann", taste("ann")))
    state.write(ann.folder, dict.fromkeys(("profile", "peers", "last list"), damage))
    ann = await daemons.start("ann")
    assert (await recommended(ann), ann.status()["profile"]) == (set(), None)
    ben = await daemons.start("ben", taste("ben"), join=ann)
    await until(lambda: knows(ann, ben))
    assert await recommended(ann) == {"Ben's Own (2000)"}
