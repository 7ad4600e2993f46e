"""Reading what a request to the local API asks for.

An unknown name is refused: a mistyped `private` or `dry_run` must not be passed over in silence.
"""

from collections.abc import Collection, Iterable
from typing import Any, TypeVar

from aiohttp import web

from peerprofile.daemon.daemon import Daemon
from peerprofile.errors import PeerprofileError

Value = TypeVar("Value")

DAEMON = web.AppKey("daemon", Daemon)


def daemon_of(request: web.Request) -> Daemon:
    return request.app[DAEMON]


async def body_of(request: web.Request, *names: str) -> dict[str, Any]:
    try:
        body = await request.json() if request.can_read_body else {}
    except (ValueError, LookupError, RecursionError):
        body = None
    if not isinstance(body, dict):
        raise PeerprofileError("The body must be a JSON object.")
    _refuse_unknown(body, names, "field")
    return body


def field(body: dict[str, Any], name: str, kind: type[Value]) -> Value:
    if not isinstance(value := body.get(name), kind):
        raise PeerprofileError(
            f"The body needs `{name}`, {'text' if kind is str else 'a boolean'}."
        )
    return value


def query_of(
    request: web.Request, readers: dict[str, Any], repeated: Collection[str] = ()
) -> dict[str, Any]:
    """A parameter that may be `repeated` gives a tuple of its values."""
    _refuse_unknown(request.query, readers, "parameter")
    values = {}
    for name in request.query:
        try:
            read = tuple(map(readers[name], request.query.getall(name)))
        except (ValueError, KeyError):
            raise PeerprofileError(f"{request.query[name]!r} is no value for `{name}`.") from None
        values[name] = read if name in repeated else read[0]
    return values


def truth(text: str) -> bool:
    return {"true": True, "1": True, "false": False, "0": False}[text.lower()]


def _refuse_unknown(given: Iterable[str], known: Collection[str], what: str) -> None:
    for name in given:
        if name not in known:
            raise PeerprofileError(f"Unknown {what} {name[:40]!r}. Use {', '.join(known)}.")
