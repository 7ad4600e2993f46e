"""The choice to ask the router. These peers listen on loopback, so no router is ever looked for."""

import asyncio
import subprocess
import sys

from click.testing import CliRunner

from peerprofile.client import Client
from peerprofile_cli.port_mapping import port_mapping


async def command(daemons, *words):
    arguments = [*words, "--data", str(daemons.root / "ann")]
    done = await asyncio.to_thread(CliRunner().invoke, port_mapping, arguments)
    return done.output + str(done.exception or "")


async def mapping_of(daemon):
    return (await asyncio.to_thread(Client(daemon.folder.path).network))["port_mapping"]


async def test_the_choice_is_remembered_and_a_setting_overrides_it(daemons):
    ann = await daemons.start("ann", api="127.0.0.1:0")
    assert (await mapping_of(ann))["enabled"] is None
    assert "no router to ask. It stays on" in await command(daemons, "on")
    await daemons.stop(ann)
    assert "will ask the router" in await command(daemons)

    ann = await daemons.start("ann", api="127.0.0.1:0", port_mapping=False)
    assert (await mapping_of(ann)).items() >= {"enabled": False, "fixed": True}.items()
    assert "The port_mapping setting keeps it off" in await command(daemons, "on")
    await daemons.stop(ann)

    ann = await daemons.start("ann", api="127.0.0.1:0")
    assert (await mapping_of(ann))["enabled"] is True
    await daemons.stop(ann)
    assert "will not ask" in await command(daemons, "off")
    assert (await mapping_of(await daemons.start("ann", api="127.0.0.1:0")))["enabled"] is False


def test_the_daemon_loads_no_upnp_library():
    script = "import sys, peerprofile.api.server; sys.exit('async_upnp_client' in sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)
