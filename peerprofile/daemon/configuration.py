"""Where settings come from: defaults, the TOML file, the environment, then flags."""

import os
import tomllib
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NamedTuple

from peerprofile.daemon.settings import SETTINGS, Settings, checked
from peerprofile.errors import PeerprofileError
from peerprofile.store.folder import Folder

_PREFIX = "PEERPROFILE_"


class Configuration(NamedTuple):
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
    values, sources = {}, {}
    for name, value, source in (*_file(folder, file), *_environment(), *_flags(flags or {})):
        values[name], sources[name] = checked(name, value, source), source
    return Configuration(Settings(**values), sources)


def _file(folder: Folder, chosen: Path | None) -> Iterable[tuple[str, Any, str]]:
    path = chosen or folder.settings
    if chosen is None and not os.path.exists(path):
        return
    try:
        table = tomllib.loads(path.read_text("utf-8-sig"))
    except OSError as error:
        raise PeerprofileError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    except ValueError as error:
        raise PeerprofileError(f"{path} is not valid TOML: {error}. Mend that line.") from None
    for key, value in table.items():
        if (name := key.replace("-", "_")) not in SETTINGS:
            close = get_close_matches(name.lower(), SETTINGS, 1)
            hint = (
                f"Did you mean `{close[0]}`?" if close else "`peerprofile run --help` lists them."
            )
            raise PeerprofileError(f"Unknown setting `{key}` in {path}. {hint}")
        yield name, value, f"`{key}` in {path}"


def _environment() -> Iterable[tuple[str, Any, str]]:
    for key, value in os.environ.items():
        name = key.removeprefix(_PREFIX).lower()
        if not key.startswith(_PREFIX) or not value:
            continue
        if name in SETTINGS:
            yield name, value, key
        # Only a near miss is an error: Kubernetes sets variables named after each service.
        elif close := get_close_matches(name, SETTINGS, 1, cutoff=0.75):
            raise PeerprofileError(f"Unknown setting {key}. Did you mean {variable(close[0])}?")


def _flags(flags: Mapping[str, Any]) -> Iterable[tuple[str, Any, str]]:
    return [(name, value, flag(name)) for name, value in flags.items() if value not in (None, ())]
