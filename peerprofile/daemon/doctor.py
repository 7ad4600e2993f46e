"""Looking for what keeps a peer from working, whether or not its daemon runs."""

import asyncio
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from peerprofile.client import Client
from peerprofile.daemon import checks, membership, remembering
from peerprofile.daemon.checks import Finding
from peerprofile.daemon.config import configure
from peerprofile.daemon.membership import Membership
from peerprofile.daemon.settings import Settings
from peerprofile.errors import NotRunningError, PeerprofileError
from peerprofile.net.keys import load_seed
from peerprofile.net.trial import try_seeds
from peerprofile.store.folder import Folder
from peerprofile.store.lock import locked


def examine(folder: Folder, flags: Mapping[str, Any], file: Path | None) -> Iterator[Finding]:
    """It founds and joins nothing, and stops at a problem that would spoil the later checks."""
    subject = "settings"
    try:
        settings = configure(folder, flags, file).settings
        yield Finding(subject, "ok", "They are valid.")

        subject = "folder"
        checks.require_writable(folder)
        saved = remembering.read(folder) if folder.store.exists() else {}
        remembered = Membership.remembered(saved)
        key = load_seed(folder) if folder.key.exists() else None
        yield from checks.folder(folder)

        subject = "daemon"
        status, running = _status(folder), _is_locked(folder)
        yield from checks.daemon(status, running)
        if not running:
            yield from checks.ports(settings, saved)

        subject = "secret"
        # A running daemon has read its settings already, and saved the swarm that they gave.
        asked = Settings(join=settings.join) if running else settings
        chosen = membership.choose(asked, remembered)
        is_given = settings.secret or settings.secret_file or settings.join
        yield checks.secret(chosen, remembered, bool(is_given))
    except PeerprofileError as error:
        yield Finding(subject, "problem", str(error))
        return
    swarm = chosen.swarm if chosen.confirmed else None
    outcomes = asyncio.run(try_seeds(chosen.seeds, key, chosen.secret, swarm))
    yield from checks.seeds(outcomes, in_company=bool(status and status["known"]))
    yield checks.reachability(status)


def _status(folder: Folder) -> dict[str, Any] | None:
    with suppress(NotRunningError):
        return Client(folder.path).status()
    return None


def _is_locked(folder: Folder) -> bool:
    if not folder.lock.exists():
        return False
    with suppress(PeerprofileError), locked(folder):
        return False
    return True
