"""Looking for what keeps a peer from working, whether or not its daemon runs."""

import asyncio
import os
import shutil
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from peerprofile.client import Client
from peerprofile.daemon.config import membership
from peerprofile.daemon.config.layers import configure
from peerprofile.daemon.config.membership import Membership
from peerprofile.daemon.config.ports import open_port
from peerprofile.daemon.config.settings import DEFAULT_API, DEFAULT_LISTEN, Settings
from peerprofile.daemon.doctor.reachability import (
    Level,
    diagnose_machine,
    diagnose_port_mapping,
    diagnose_reachability,
)
from peerprofile.daemon.doctor.sources import diagnose_sources
from peerprofile.daemon.state.saved_state import SavedState
from peerprofile.errors import NotRunningError, PeerprofileError
from peerprofile.net.discovery.bootstrap import TRIAL_OUTCOMES, try_seeds
from peerprofile.net.interfaces import Reach, reach
from peerprofile.net.keys import load_key
from peerprofile.protocol.addresses import Address
from peerprofile.store import sources
from peerprofile.store.folder import Folder

_LITTLE_SPACE = 20_000_000


class Finding(NamedTuple):
    """The result of one check. Where something is wrong, the message names the fix."""

    check: str
    level: Level
    message: str


def examine(folder: Folder, flags: Mapping[str, Any], file: Path | None) -> Iterator[Finding]:
    """Run the checks, as far as a problem that would spoil the rest. Nothing is joined."""
    subject = "settings"
    try:
        settings = configure(folder, flags, file).settings
        yield Finding(subject, "ok", "They are valid.")

        subject = "folder"
        _require_writable(folder)
        saved = SavedState.read_if_any(folder)
        key = load_key(folder) if folder.key.exists() else None
        yield from _check_folder(folder)
        yield from (Finding("sources", *found) for found in diagnose_sources(folder))

        subject = "daemon"
        status, running = _status(folder), folder.is_locked()
        yield from _check_daemon(status, running)
        if not running:
            yield from _check_ports(settings, saved)

        subject = "secret"
        settings, ignored = membership.without_left_swarms(settings, saved.swarm)
        if ignored:
            yield Finding(subject, "warning", membership.IGNORED)
        # A running daemon has read its settings already, and saved the swarm that they gave.
        asked = Settings(join=settings.join) if running else settings
        chosen = membership.choose(asked, saved.swarm)
        is_given = settings.secret or settings.secret_file or settings.join
        yield _check_secret(chosen, saved.swarm, bool(is_given))
    except PeerprofileError as error:
        yield Finding(subject, "problem", str(error))
        return
    swarm = chosen.swarm if chosen.confirmed else None
    outcomes = asyncio.run(try_seeds(chosen.seeds, key, chosen.secret, swarm))
    yield from _check_seeds(outcomes, in_company=bool(status and status["known"]))
    yield from _check_network(folder, status)


def _status(folder: Folder) -> dict[str, Any] | None:
    with suppress(NotRunningError):
        return Client(folder.path).status()
    return None


def _require_writable(data: Folder) -> None:
    place = next(p for p in (data.path, *data.path.absolute().parents) if os.path.exists(p))
    if not place.is_dir():
        raise PeerprofileError(f"{place} is a file, not a folder. Choose another with --data.")
    if not os.access(place, os.R_OK | os.W_OK | os.X_OK):
        raise PeerprofileError(
            f"Cannot write in {place}. Run as the user who owns it, or choose another with --data."
        )


def _check_folder(data: Folder) -> Iterator[Finding]:
    if not data.path.exists():
        yield Finding("folder", "note", f"{data.path} is not there yet. The first run makes it.")
        return
    yield Finding("folder", "ok", f"{data.path} is writable, and nothing in it is damaged.")
    if (free := shutil.disk_usage(data.path).free) < _LITTLE_SPACE:
        yield Finding("folder", "warning", f"Only {free / 1e6:.0f} MB are free. Make some room.")
    private = [file for file in (data.store, data.key, data.token) if file.exists()]
    if os.name == "posix" and any(file.stat().st_mode & 0o077 for file in private):
        message = f"Other users may read its secrets. Run `chmod -R go= {data.path}`."
        yield Finding("folder", "warning", message)


def _check_daemon(status: Mapping[str, Any] | None, running: bool) -> Iterator[Finding]:
    if status:
        yield Finding("daemon", "ok", f"It runs version {status['version']}.")
        told = set(map(sources.complaint, status.get("sources", ())))
        yield from (Finding("daemon", "warning", n) for n in status["notices"] if n not in told)
        yield Finding("ports", "ok", f"Peers: {status['listen']}. Local API: {status['api']}.")
    elif running:
        message = "It is starting, or its local API is off. Commands need it run with --api."
        yield Finding("daemon", "warning", message)
    else:
        yield Finding("daemon", "note", "It is not running. `peerprofile run` starts it.")


def _check_ports(settings: Settings, saved: SavedState) -> Iterator[Finding]:
    held = []  # both at once, in case they are the same port
    try:
        for name, default in (("listen", DEFAULT_LISTEN), ("api", DEFAULT_API)):
            if (asked := getattr(settings, name)) == "off":
                continue
            try:
                listener, port = open_port(asked, default, getattr(saved, name), f"--{name}")
            except PeerprofileError as error:
                yield Finding("ports", "problem", str(error))
            else:
                held.append(listener)
                yield Finding("ports", "ok", f"{port.asked} is free for --{name}.")
    finally:
        for listener in held:
            listener.close()


def _check_secret(chosen: Membership, remembered: Membership | None, is_given: bool) -> Finding:
    if not remembered and not is_given:
        return Finding("secret", "note", "There is none yet. The first run founds a swarm.")
    if remembered and chosen.secret != remembered.secret:
        message = "It differs from last time's, so this peer would change swarm. Unset it to stay."
        return Finding("secret", "warning", message)
    if chosen.is_guessable:
        message = "It is short enough to guess. `peerprofile found` starts a swarm with a good one."
        return Finding("secret", "warning", message)
    return Finding("secret", "ok", "It is set, and long enough.")


def _check_seeds(outcomes: Mapping[Address, str], in_company: bool) -> Iterator[Finding]:
    if not outcomes:
        yield Finding("seeds", "note", "There are none. Others join with `peerprofile invite`.")
    # An invite lists several addresses, of which one is enough.
    spare = in_company or "answered" in outcomes.values()
    for seed, outcome in outcomes.items():
        message = f"{seed}: {TRIAL_OUTCOMES[outcome]}"
        if outcome in ("answered", "self"):
            yield Finding("seeds", "ok", message)
        else:
            yield Finding("seeds", "warning" if spare else "problem", message)
    if outcomes and not spare and all(reach(seed.host) is Reach.PRIVATE for seed in outcomes):
        message = (
            "They are all private addresses, which work only on the inviter's own network. From "
            "elsewhere, ask the inviter to run `peerprofile port-mapping on` and send a new invite."
        )
        yield Finding("seeds", "warning", message)


def _check_network(folder: Folder, status: Mapping[str, Any] | None) -> Iterator[Finding]:
    if not status:
        yield Finding("reachability", "note", "Only a running daemon, with its API on, can tell.")
        return
    network = None
    with suppress(PeerprofileError):  # a daemon of the first release may still be running
        network = Client(folder.path).request("GET", "/v1/network")
    if network:
        yield from (Finding("network", *found) for found in diagnose_machine(status, network))
    yield Finding("reachability", *diagnose_reachability(status, network))
    if network:
        yield from (Finding("router", *found) for found in diagnose_port_mapping(status, network))
