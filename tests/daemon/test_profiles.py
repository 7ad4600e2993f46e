"""Real daemons held against numpy and against the simulator."""

import asyncio
from statistics import fmean

import numpy as np
import pytest

from peerprofile.daemon.config.settings import Settings
from peerprofile.daemon.daemon import Daemon
from peerprofile.lab.eval import scoring
from peerprofile.lab.eval.baselines import Central
from peerprofile.lab.sim import simulation
from peerprofile.lab.sim.spectrum import Row, link_matrix, off_subspace
from peerprofile.net.http.client import HttpClient
from peerprofile.protocol.swarm import SwarmSettings
from peerprofile.recommender.query import Query
from peerprofile.store.folder import Folder
from peerprofile.taste.items import Item
from tests.support.daemons import give, knows, until
from tests.support.swarms import films

# The built-in set has eight tastes, so the spectrum has a gap there.
TASTES = 8


async def opened(daemons, people):
    """With no timers, which would keep a slow machine too busy to start and ask them all."""
    swarm, joining = {}, {"dimensions": TASTES}
    daemons.stack.push_async_callback((http_client := HttpClient()).close)
    for user, ratings in people.items():
        give(daemons.root / user, ratings)
        settings = Settings(listen="127.0.0.1:0", api="off", round=0.01, deadline=60, **joining)
        daemon = swarm[user] = Daemon(Folder(daemons.root / user), settings, http_client)
        await daemon.open()
        daemons.stack.push_async_exit(daemon)
        daemon.node.peer.pace.quickest = daemon.node.peer.pace.pause = 60  # for long leases
        joining = {"join": [str(daemon.invite())]}
    return swarm


async def test_sixty_daemons_find_the_eigenspace_and_recommend_as_the_simulator_does(daemons):
    trial = films(60, 35, 24)
    swarm = await opened(daemons, trial.train.people)
    peers = [daemon.node.peer for daemon in swarm.values()]
    for done in range(1, 151):
        await asyncio.gather(*(daemon.node.round() for daemon in swarm.values()))
        if done >= trial.rounds and off_subspace(peers, peers[0].swarm) < 0.05:
            break
    assert all(peer.links.all for peer in peers)
    assert off_subspace(peers, peers[0].swarm) < 0.05
    values = np.linalg.eigvalsh(link_matrix([*map(Row.of, peers)]))[::-1]
    assert values[TASTES - 1] - values[TASTES] > 0.1

    lists = {}
    for user, daemon in swarm.items():
        answer = await daemon.recommend(Query(voters=trial.voters))
        lists[user] = [Item.parse(found["item"]) for found in answer["items"]]

    simulator = simulation.gather(trial.train, 0, swarm=SwarmSettings(TASTES))
    simulator.run(trial.rounds)
    real, popular = (
        fmean(scoring.ndcg(found, trial.hidden).values())
        for found in (lists, Central(trial.train).most_popular())
    )
    assert real == pytest.approx(fmean(trial.ndcg(simulator).values()), rel=0.08)
    assert real > 2 * popular


async def test_the_radius_decides_who_is_polled(daemons):
    swarm = []
    for name in ("jazz1", "jazz2", "jazz3", "folk1", "folk2", "folk3"):
        likes = dict.fromkeys([f"{name[:4]}-{n}" for n in "abcd"] + [f"only-{name}"], 5)
        swarm.append(await daemons.start(name, likes, join=swarm[0] if swarm else None))
    asker = swarm[0]
    await until(lambda: knows(asker, *swarm[1:]) and all(d.node.peer.pace.settled for d in swarm))

    async def polled(radius):
        answer = await asker.recommend(Query(n=50, radius=radius))
        own = {found["item"] for found in answer["items"] if found["item"].startswith("only-")}
        assert answer["asked"] == answer["voters"] == len(own)
        return {name.removeprefix("only-") for name in own}

    assert await polled(1.2) == {"jazz2", "jazz3"}
    assert await polled(2) == {"jazz2", "jazz3", "folk1", "folk2", "folk3"}
