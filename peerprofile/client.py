"""A client for a running daemon. It loads neither numpy nor aiohttp, so commands start quickly."""

import json
import os
from collections.abc import Mapping, Sequence
from contextlib import closing, suppress
from typing import Any
from urllib.parse import urlencode, urlsplit

from peerprofile.errors import NotRunningError, PeerprofileError
from peerprofile.store.folder import Folder

# Above the longest deadline that a query can be given.
_TIMEOUT = 90.0


class Client:
    """Finds the daemon through its data folder. Results are the local API's JSON, decoded.

    Every method raises NotRunningError if no daemon is there, and PeerprofileError if it refuses.
    """

    def __init__(self, data: str | os.PathLike[str] | None = None) -> None:
        self._folder = Folder(data)

    def status(self) -> dict[str, Any]:
        return dict(self.request("GET", "/v1/status"))

    def peers(self, *, away: bool = False) -> list[dict[str, Any]]:
        return list(self.request("GET", "/v1/peers", query={"all": away or None}))

    def set_name(self, name: str) -> dict[str, Any]:
        return dict(self.request("POST", "/v1/name", body={"name": name}))

    def set_absentee(self, on: bool) -> dict[str, Any]:
        return dict(self.request("POST", "/v1/absentee", body={"on": on}))

    def ratings(self) -> list[dict[str, Any]]:
        return list(self.request("GET", "/v1/ratings"))

    def shared(self) -> list[dict[str, Any]]:
        return list(self.request("GET", "/v1/shared"))

    def rate(self, item: str, stars: float, *, private: bool | None = None) -> dict[str, Any]:
        body = {"item": item, "stars": stars, "private": private}
        return dict(self.request("POST", "/v1/rate", body=body))

    def unrate(self, item: str) -> dict[str, Any]:
        return dict(self.request("POST", "/v1/unrate", body={"item": item}))

    def dismiss(self, item: str) -> dict[str, Any]:
        return dict(self.request("POST", "/v1/dismiss", body={"item": item}))

    def seen(self, item: str) -> dict[str, Any]:
        return dict(self.request("POST", "/v1/seen", body={"item": item}))

    def want(self, item: str, *, as_typed: bool = False) -> dict[str, Any]:
        return dict(self.request("POST", "/v1/want", body={"item": item, "as_typed": as_typed}))

    def unwant(self, item: str) -> dict[str, Any]:
        return dict(self.request("POST", "/v1/unwant", body={"item": item}))

    def watchlist(
        self,
        *,
        sort: str | None = None,
        companions: Sequence[str] = (),
        kind: str | None = None,
        genres: Sequence[str] = (),
    ) -> list[dict[str, Any]]:
        query = {"sort": sort, "with": companions or None, "kind": kind, "genre": genres or None}
        return list(self.request("GET", "/v1/watchlist", query=query))

    def invite(self) -> str:
        return str(self.request("GET", "/v1/invite")["invite"])

    def join(self, invite: str) -> dict[str, Any]:
        return dict(self.request("POST", "/v1/join", body={"invite": invite}))

    def network(self) -> dict[str, Any]:
        return dict(self.request("GET", "/v1/network"))

    def map_port(self, enabled: bool) -> dict[str, Any]:
        return dict(self.request("POST", "/v1/port-mapping", body={"enabled": enabled}))

    def recommend(
        self,
        n: int = 10,
        *,
        radius: float | None = None,
        voters: int | None = None,
        rank: str | None = None,
        kind: str | None = None,
        source: str | None = None,
        like: Sequence[str] = (),
        companions: Sequence[str] = (),
        rewatch: bool = False,
        since: int | None = None,
        until: int | None = None,
        genres: Sequence[str] = (),
        lesser_known: bool = False,
        available: bool = False,
    ) -> dict[str, Any]:
        """The options are the command's. `source` is `--from`, and `companions` is `--with`."""
        query = {"n": n, "radius": radius, "voters": voters, "rank": rank, "kind": kind}
        years = {"since": since, "until": until}
        names = {"from": source, "like": like, "with": companions, "genre": genres}
        flags = {"rewatch": rewatch, "lesser_known": lesser_known, "available": available}
        # A daemon of the first release refuses what it does not know, even if it is false.
        given = {**query, **years, **names, **{name: True for name in flags if flags[name]}}
        return dict(self.request("GET", "/v1/recommendations", query=given))

    def friend(self, name: str) -> dict[str, Any]:
        """What you and a member both like, and what they like that you have not seen."""
        return dict(self.request("GET", "/v1/friend", query={"name": name}))

    def genres(self, kind: str | None = None) -> list[dict[str, Any]]:
        return list(self.request("GET", "/v1/genres", query={"kind": kind}))

    def crowds(self) -> list[dict[str, Any]]:
        return list(self.request("GET", "/v1/crowds")["crowds"])

    def search(self, text: str, n: int = 10) -> list[dict[str, Any]]:
        """The crowds' items that fit a title, which may be partial or mistyped."""
        return list(self.request("GET", "/v1/catalogue", query={"q": text, "n": n}))

    def sources(self) -> list[dict[str, Any]]:
        return list(self.request("GET", "/v1/sources")["sources"])

    def follow(self, service: str, address: str, **options: Any) -> dict[str, Any]:
        """`options` are `user`, `password`, `token`, `ca`, `private` and `dry_run`."""
        body = {"service": service, "address": address} | options
        return dict(self.request("POST", "/v1/sources/follow", body=body))

    def unfollow(self, name: str) -> None:
        self.request("POST", "/v1/sources/unfollow", body={"name": name})

    def sync(self, name: str | None = None) -> list[dict[str, Any]]:
        return list(self.request("POST", "/v1/sources/sync", body={"name": name})["sources"])

    def set_playlist(self, on: bool, name: str | None = None) -> dict[str, Any]:
        return dict(self.request("POST", "/v1/sources/playlist", body={"on": on, "name": name}))

    def request(
        self, method: str, path: str, *, query: Mapping[str, Any] | None = None, body: Any = None
    ) -> Any:
        """Call any route of the local API that answers with JSON."""
        # Without the lock, the address may be another folder's daemon's, or any program's by now.
        held = self._folder.is_locked()
        origin, token = self._folder.read(self._folder.api), self._folder.read(self._folder.token)
        stopped = NotRunningError(
            f"No daemon is running on {self._folder.path}. Start one with `peerprofile run`."
        )
        if not (held and origin and token):
            raise stopped
        import http.client  # it is slow to load, and a command with no daemon has no use for it

        from peerprofile.watchdog import wait_for_answer

        if given := {name: value for name, value in (query or {}).items() if value is not None}:
            path += "?" + urlencode(given, doseq=True)
        headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
        sent = None if body is None else json.dumps(body)
        try:
            host = urlsplit(origin).netloc
            with closing(http.client.HTTPConnection(host, timeout=_TIMEOUT)) as connection:
                connection.request(method, path, sent, headers)
                wait_for_answer(connection, _TIMEOUT)
                response = connection.getresponse()
                content = response.read()
        except TimeoutError:
            raise PeerprofileError(f"The daemon at {origin} does not answer. Restart it.") from None
        except (OSError, ValueError, http.client.HTTPException):
            raise stopped from None
        if response.status == 401:  # ours has just stopped, and another daemon has its port
            raise stopped
        with suppress(ValueError, LookupError, TypeError):
            if response.status == 200:
                return json.loads(content)
            raise PeerprofileError(json.loads(content)["error"])
        raise PeerprofileError(
            f"{origin} answered {path} with {response.status} and no result. "
            "See the daemon's log, or start it if another program has taken its port."
        )
