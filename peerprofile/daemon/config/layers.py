"""Where settings come from: defaults, the TOML file, the environment, then flags."""

import json
import os
import tomllib
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NamedTuple

from peerprofile.daemon.config.settings import (
    DEFAULT_API,
    DEFAULT_LISTEN,
    SETTINGS,
    Settings,
    checked,
)
from peerprofile.daemon.state.saved_state import SavedState
from peerprofile.errors import PeerprofileError
from peerprofile.protocol.addresses import Address
from peerprofile.store.folder import Folder

HIDDEN = "(hidden)"
_PREFIX = "PEERPROFILE_"
# Variables that say where the settings are, and so are not among them.
_PLACES = ("data", "config")
_RIVALS = {"secret": "secret_file", "secret_file": "secret"}
# What other daemons call these settings.
_ELSEWHERE = {"bind": "listen", "port": "listen"} | dict.fromkeys(
    ("bootstrap", "invite", "peers", "seed", "seeds"), "join"
)


class Configuration(NamedTuple):
    """The settings, and where each came from."""

    settings: Settings
    sources: dict[str, str]  # for each setting that is not at its default


def variable(name: str) -> str:
    return _PREFIX + name.upper()


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def configure(
    folder: Folder, flags: Mapping[str, Any] | None = None, file: Path | None = None
) -> Configuration:
    if file is None and os.environ.get(variable("config")):
        file = Path(os.environ[variable("config")])
    values: dict[str, Any] = {}
    sources: dict[str, str] = {}
    for name, value, source in (*_file(folder, file), *_environment(), *_flags(flags or {})):
        values[name], sources[name] = checked(name, value, source), source
        if rival := _RIVALS.get(name):  # two ways to say one thing, so the later one wins
            values.pop(rival, None)
            sources.pop(rival, None)
    return Configuration(Settings(**values), sources)


def unknown_setting(key: str, where: str) -> PeerprofileError:
    meant = _meant(key.lower().replace("-", "_"), SETTINGS, 0.6)
    hint = f"Did you mean `{meant}`?" if meant else "`peerprofile run --help` lists them."
    return PeerprofileError(f"Unknown setting `{key}` {where}. {hint}")


def _meant(name: str, names: Iterable[str], likeness: float) -> str | None:
    return _ELSEWHERE.get(name) or next(iter(get_close_matches(name, names, 1, likeness)), None)


def _file(folder: Folder, chosen: Path | None) -> Iterable[tuple[str, Any, str]]:
    path = chosen or folder.settings
    if chosen is None and not os.path.exists(path):
        return
    try:
        table = tomllib.loads(_decoded(path.read_bytes()))
    except OSError as error:
        raise PeerprofileError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    except UnicodeError:
        raise PeerprofileError(f"{path} is not Unicode text. Save it as UTF-8.") from None
    except ValueError as error:
        raise PeerprofileError(f"{path} is not valid TOML: {error}. Mend that line.") from None
    for key, value in table.items():
        if (name := key.replace("-", "_")) not in SETTINGS:
            raise unknown_setting(key, f"in {path}")
        if name == "secret_file" and isinstance(value, str) and value:
            value = path.parent / os.path.expanduser(value)
        yield name, value, f"`{key}` in {path}"


def _decoded(content: bytes) -> str:
    """Notepad and PowerShell may save UTF-16. JSON's way of telling that suits TOML too."""
    return content.decode(json.detect_encoding(content))


def _environment() -> Iterable[tuple[str, Any, str]]:
    for key, value in sorted(os.environ.items()):
        name = key.removeprefix(_PREFIX).lower()
        if not key.startswith(_PREFIX) or not value or name in _PLACES:
            continue
        if name in SETTINGS:
            yield name, value, key
        # Only a near miss is an error: Kubernetes sets variables named after each service, such
        # as PEERPROFILE_PORT=tcp://10.0.0.1:7700.
        elif "://" not in value and (meant := _meant(name, [*SETTINGS, *_PLACES], 0.75)):
            raise PeerprofileError(f"Unknown setting {key}. Did you mean {variable(meant)}?")


def _flags(flags: Mapping[str, Any]) -> Iterable[tuple[str, Any, str]]:
    return [(name, value, flag(name)) for name, value in flags.items() if value not in (None, ())]


def overview(folder: Folder, configuration: Configuration) -> dict[str, dict[str, Any]]:
    """Each setting's value and where it came from, fit to be pasted in public."""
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
    saved = SavedState.read_if_any(folder)
    ports = {"listen": saved.listen, "api": saved.api}
    remembered: dict[str, Any] = {name: port.asked for name, port in ports.items() if port}
    if saved.swarm:
        swarm = saved.swarm.to_json()
        remembered |= {name: swarm[name] for name in ("secret", "dimensions", "operator")}
        remembered["join"] = swarm["seeds"]
    return remembered


def _shown(name: str, value: Any) -> Any:
    if name == "join":
        return list(map(_unless_invite, value))
    return HIDDEN if value and SETTINGS[name].metadata.get("secret") else value


def _unless_invite(text: str) -> str:
    try:
        return str(Address.parse(text))
    except ValueError:
        return HIDDEN
