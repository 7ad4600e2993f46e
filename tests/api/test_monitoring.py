"""Health, readiness, metrics and the log, as a supervisor sees them."""

import json
import re
import socket

import aiohttp
from prometheus_client.parser import text_string_to_metric_families

from peerprofile.recommender.query import Query
from tests.support.daemons import until, wait_for
from tests.support.packages import CHECKOUT

SECRET = "a secret that only members have"


async def get(daemon, path):
    async with aiohttp.ClientSession() as session, session.get(daemon.api + path) as response:
        return response.status, await response.text()


async def test_a_joiner_is_healthy_at_once_and_ready_when_its_seed_comes_up(daemons):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        seed = f"127.0.0.1:{reserved.getsockname()[1]}"
        joiner = await daemons.start("joiner", join=seed, secret=SECRET, api="127.0.0.1:0")
        assert (await get(joiner, "/healthz"))[0] == 200
        assert (await get(joiner, "/readyz"))[0] == 503
    await daemons.start("seed", listen=seed, secret=SECRET)
    await until(lambda: joiner.status()["known"])
    assert (await get(joiner, "/readyz"))[0] == 200

    founder = await daemons.start("founder", api="127.0.0.1:0")
    assert (await get(founder, "/readyz"))[0] == 200


async def test_metrics_count_what_happened_and_name_nothing(daemons):
    friend = await daemons.start("friend", {"Heat (1995)": 5, "Stalker (1979)": 5})
    daemon = await daemons.start("ours", {"Heat (1995)": 5}, join=friend, api="127.0.0.1:0")
    await until(lambda: daemon.status()["links"])
    await daemon.recommend(Query())

    async def scrape():
        text = (await get(daemon, "/metrics"))[1]
        assert not re.search(f"(?i)heat|stalker|127\\.0\\.0|{friend.status()['id'][:16]}", text)
        samples = [s for family in text_string_to_metric_families(text) for s in family.samples]
        return text, {
            (s.name.removeprefix("peerprofile_"), *s.labels.values()): s.value for s in samples
        }

    text, values = await scrape()
    assert values["links",] == values["vicinity",] == values["query_seconds_count",] == 1
    assert values["query_seconds_sum",] > 0
    assert values["exchanges_total", "poll"] == 1
    assert 0 < values["bytes_total", "sent"] <= daemon.status()["bytes_sent"]
    assert ("profile_drift",) in values
    documented = re.findall(r"`(peerprofile_\w+)", (CHECKOUT / "docs/deploying.md").read_text())
    assert set(re.findall(r"TYPE (peerprofile_\w+)", text)) == set(documented)

    friend.node.peer.leave = list  # as if killed: it says no goodbye
    await daemons.stop(friend)
    await until(lambda: daemon.status()["failures"].get("unreachable"))
    assert (await scrape())[1]["failures_total", "unreachable"] > 0


def test_a_json_log_is_an_object_a_line_and_holds_no_title_or_secret(processes):
    env = {"PEERPROFILE_SECRET": SECRET}
    peer = processes.start("json", "--log-format", "json", ratings={"Heat (1995)": 5}, env=env)
    quiet = processes.start("quiet", "--log-level", "warning", "--join", peer.invite)
    wait_for(lambda: "Met the swarm" in peer.log)
    wait_for(lambda: quiet.client.recommend()["items"])

    lines = [json.loads(line) for line in peer.log.splitlines()]
    assert {tuple(line) for line in lines} == {("time", "level", "message")}
    assert len(lines) < 10
    assert not re.search(f"Heat|{SECRET}|{peer.invite[:40]}", peer.log)
    assert quiet.log == ""


async def test_a_debug_log_tells_of_each_exchange_and_holds_no_title_or_secret(daemons, caplog):
    caplog.set_level("DEBUG", "peerprofile")
    friend = await daemons.start("friend", {"Heat (1995)": 5}, secret=SECRET)
    daemon = await daemons.start("ours", {"Heat (1995)": 5}, join=friend)
    await until(lambda: daemon.status()["links"])
    await daemon.recommend(Query())
    await daemons.stop(friend)
    ours, theirs = daemon.status()["id"][:8], friend.status()["id"][:8]
    await until(lambda: f"Dropped peer {theirs}: it " in caplog.text)
    assert f"Sent poll to peer {theirs}: answered." in caplog.text
    assert f"Got poll from peer {ours}: answered." in caplog.text
    assert not re.search(f"Heat|{SECRET}", caplog.text)
