"""Each setting's value and where it came from, fit to be pasted in public."""

from typing import Any

from peerprofile.daemon import remembering
from peerprofile.daemon.config import Configuration
from peerprofile.daemon.settings import DEFAULT_API, DEFAULT_LISTEN, SETTINGS
from peerprofile.protocol.addresses import Address
from peerprofile.store.folder import Folder

HIDDEN = "(hidden)"


def overview(folder: Folder, configuration: Configuration) -> dict[str, dict[str, Any]]:
    settings, sources = configuration
    remembered = _remembered(folder)
    if settings.secret or settings.secret_file or settings.join:  # it may be another swarm now
        remembered = {name: remembered.get(name) for name in ("listen", "api")}
    rows = {}
    for name in SETTINGS:
        value, source = getattr(settings, name), sources.get(name, "default")
        if name not in sources and remembered.get(name):
            value, source = remembered[name], "remembered"
        value = value or {"listen": DEFAULT_LISTEN, "api": DEFAULT_API}.get(name, value)
        rows[name] = {"value": _shown(name, value), "source": source}
    return rows


def _remembered(folder: Folder) -> dict[str, Any]:
    saved = remembering.read(folder) if folder.store.exists() else {}
    swarm = saved.get("swarm") or {}
    ports = {name: saved[name]["asked"] for name in ("listen", "api") if saved.get(name)}
    profile = {name: swarm.get(name) for name in ("secret", "dimensions", "operator")}
    return ports | profile | {"join": swarm.get("seeds")}


def _shown(name: str, value: Any) -> Any:
    if name == "join":
        return list(map(_unless_invite, value))
    return HIDDEN if value and SETTINGS[name].metadata.get("secret") else value


def _unless_invite(text: str) -> str:
    try:
        return str(Address.parse(text))
    except ValueError:
        return HIDDEN
