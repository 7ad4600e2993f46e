import asyncio
import os
import signal

import pytest

from peerprofile import watchdog
from peerprofile.client import Client
from peerprofile.errors import PeerprofileError
from tests.support.daemons import until


@pytest.fixture(autouse=True)
def quick_checks(monkeypatch):
    monkeypatch.setattr(watchdog, "_BETWEEN_CHECKS", 0.01)


def test_a_suspended_daemon_is_named_as_such(processes, monkeypatch, caplog):
    peer = processes.start("peer")
    monkeypatch.setattr(watchdog, "_UNTIL_WARNING", 0.05)
    monkeypatch.setattr(watchdog, "_UNTIL_GIVING_UP", 0.1)
    monkeypatch.setattr("peerprofile.client._TIMEOUT", 20)
    peer.popen.send_signal(signal.SIGSTOP)
    os.waitpid(peer.popen.pid, os.WUNTRACED)
    with pytest.raises(PeerprofileError, match=r"suspended or stuck.*`fg`"):
        peer.client.status()
    assert "Waiting a little longer" in caplog.text


async def test_a_daemon_that_is_busy_with_the_request_is_waited_for(daemons, monkeypatch):
    daemon = await daemons.start("peer", api="127.0.0.1:0")
    checks, speaks = [], watchdog._any_speaks

    def counting(connections, seconds):
        checks.extend(connections[1:])
        return speaks(connections, seconds)

    async def slowly(*_, **__):
        await until(lambda: len(checks) > 5)
        return {"items": []}

    monkeypatch.setattr(watchdog, "_any_speaks", counting)
    monkeypatch.setattr(daemon, "recommend", slowly)
    assert await asyncio.to_thread(Client(daemon.folder.path).recommend) == {"items": []}
