"""The one type from which flags, environment variables, the file's keys and the docs follow."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from peerprofile import limits
from peerprofile.errors import PeerprofileError
from peerprofile.net.discovery.invites import one_line, split_joins
from peerprofile.protocol.addresses import Address
from peerprofile.protocol.swarm import OPERATORS
from peerprofile.taste.ratings import DEFAULT_LIKE, FEWEST_STARS, MOST_STARS

DEFAULT_LISTEN = ":7700"
DEFAULT_API = "127.0.0.1:7701"
_LEVELS = ("debug", "info", "warning", "error")


def _text(value: object) -> str:
    if not isinstance(value, str | os.PathLike) or not str(value).strip():
        raise ValueError("it must be text")
    if not str(value).strip().isprintable():
        raise ValueError("it must be one line of printable text")
    return str(value).strip()


def _words(value: object) -> tuple[str, ...]:
    words = value.replace(",", " ").split() if isinstance(value, str) else value
    if not isinstance(words, list | tuple):
        raise ValueError("it must be a list")
    return tuple(map(_text, words))


def _joins(value: object) -> tuple[str, ...]:
    """Mail and chat break an invite into lines, and put invisible characters in it."""
    given = split_joins(value) if isinstance(value, str) else value
    if isinstance(given, list | tuple):
        given = [one_line(text) if isinstance(text, str) else text for text in given]
    return _words(given)


def _address(value: object) -> str:
    return str(Address.parse(str(value)))


def _dialable(value: object) -> str:
    if not Address.parse(str(value)).is_dialable:
        raise ValueError("others cannot dial a wildcard or link-local address, or port 0")
    return _address(value)


def _number(least: float, most: float, kind: type = float) -> Callable[[object], Any]:
    def read(value: object) -> Any:
        try:
            if least <= (number := kind(str(value))) <= most:
                return number
        except ValueError:
            pass
        raise ValueError(f"it must be a {'whole ' * (kind is int)}number from {least} to {most}")

    return read


def _choice(*choices: str) -> Callable[[object], str]:
    def read(value: object) -> str:
        if value not in choices:
            raise ValueError(f"it must be one of {', '.join(choices)}")
        return str(value)

    return read


def _switch(value: object) -> bool:
    word = str(value).lower()
    if word not in ("true", "false", "on", "off", "yes", "no", "1", "0"):
        raise ValueError("it must be true or false")
    return word in ("true", "on", "yes", "1")


def _setting(default: Any, read: Callable[[object], Any], form: str, help: str, **more: Any) -> Any:
    """`unset` says what a default of None means. A `secret` value is never printed."""
    metadata = {"read": read, "form": form, "help": help, **more}
    return field(default=default, metadata=metadata, repr=not more.get("secret"))


@dataclass(frozen=True, kw_only=True)
class Settings:
    """A daemon's settings. They check themselves, and take the text form of any value."""

    listen: str | None = _setting(
        None,
        _address,
        "HOST:PORT",
        "Where to listen for peers. Port 0 picks a free one.",
        unset=f"as last time, else {DEFAULT_LISTEN} (every interface)",
    )
    api: str | None = _setting(
        None,
        lambda value: "off" if value == "off" else _address(value),
        "HOST:PORT",
        "Where to serve the local API and the web page, or `off`.",
        unset=f"as last time, else {DEFAULT_API}",
    )
    join: Sequence[str] = _setting(
        (),
        _joins,
        "INVITE",
        "An invite, or a member's address with the secret in PEERPROFILE_SECRET. May be repeated.",
        secret=True,
    )
    advertise: str | None = _setting(
        None,
        _dialable,
        "HOST:PORT",
        "The address that others should dial.",
        unset="found by itself",
    )
    secret: str | None = _setting(
        None, _text, "TEXT", "The swarm's secret.", unset="as last time, else new", secret=True
    )
    secret_file: str | None = _setting(None, _text, "FILE", "A file that holds the swarm's secret.")
    round: float = _setting(1.0, _number(0.001, 600), "SECONDS", "The quickest round.")
    slowest_round: float = _setting(
        75.0, _number(0.001, 600), "SECONDS", "The round of a settled peer."
    )
    dimensions: int | None = _setting(
        None,
        _number(1, limits.DIMENSIONS, int),
        "L",
        "The length of a profile, when founding a swarm.",
        unset="the swarm's, else 16",
    )
    operator: str | None = _setting(
        None,
        _choice(*OPERATORS),
        "|".join(OPERATORS),
        "The operator whose eigenvectors make the profile, when founding a swarm.",
        unset="the swarm's, else shift",
    )
    like: float = _setting(
        DEFAULT_LIKE, _number(FEWEST_STARS, MOST_STARS), "STARS", "The fewest stars of a like."
    )
    voters: int = _setting(
        limits.VOTERS, _number(1, limits.MOST_VOTERS, int), "N", "How many voters a query counts."
    )
    deadline: float = _setting(3.0, _number(0.1, 60), "SECONDS", "How long a poll may take.")
    absentee: bool | None = _setting(
        None,
        _switch,
        "BOOL",
        "Let members keep your likes and count them while you are away. False withdraws them.",
        unset="as `peerprofile absentee` says, else true",
    )
    relay: bool = _setting(True, _switch, "BOOL", "Relay for members that cannot be dialled.")
    mdns: bool = _setting(True, _switch, "BOOL", "Look for members on the LAN, unless on loopback.")
    port_mapping: bool | None = _setting(
        None,
        _switch,
        "BOOL",
        "Ask the router to open the peer port, by UPnP or NAT-PMP.",
        unset="as chosen with `peerprofile port-mapping`, else false",
    )
    sync_every: float = _setting(
        14400.0, _number(0.1, 604800), "SECONDS", "The pause between syncs of a followed source."
    )
    api_hosts: Sequence[str] = _setting(
        (), _words, "NAME", "Host names that the local API answers to, besides localhost."
    )
    log_format: str = _setting("text", _choice("text", "json"), "text|json", "The form of the log.")
    log_level: str = _setting(
        "info", _choice(*_LEVELS), "|".join(_LEVELS), "The least that is logged."
    )

    def __post_init__(self) -> None:
        for name, setting in SETTINGS.items():
            if (value := getattr(self, name)) is not None or setting.default is not None:
                object.__setattr__(self, name, checked(name, value, name))


SETTINGS = {setting.name: setting for setting in fields(Settings)}


def checked(name: str, value: object, where: str) -> Any:
    try:
        return SETTINGS[name].metadata["read"](value)
    except ValueError as error:
        raise PeerprofileError(f"The value of {where} is wrong: {error}.") from None
