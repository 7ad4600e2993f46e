"""A client for a running daemon. It loads neither numpy nor aiohttp, so commands start quickly."""

import http.client
import json
import os
from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode, urlsplit

from peerprofile.errors import NotRunningError, PeerprofileError
from peerprofile.store.folder import Folder

# Above the longest deadline that a query can be given.
_TIMEOUT = 90.0


class Client:
    """Finds the daemon through its data folder. Results are the local API's JSON, decoded."""

    def __init__(self, data: str | os.PathLike[str] | None = None) -> None:
        self._folder = Folder(data)

    def status(self) -> dict[str, Any]:
        return dict(self.request("GET", "/v1/status"))

    def peers(self) -> list[dict[str, Any]]:
        return list(self.request("GET", "/v1/peers"))

    def ratings(self) -> list[dict[str, Any]]:
        return list(self.request("GET", "/v1/ratings"))

    def rate(self, item: str, stars: float, *, private: bool | None = None) -> dict[str, Any]:
        body = {"item": item, "stars": stars, "private": private}
        return dict(self.request("POST", "/v1/rate", body=body))

    def recommend(
        self,
        n: int = 10,
        *,
        radius: float | None = None,
        voters: int | None = None,
        rank: str | None = None,
        kind: str | None = None,
    ) -> dict[str, Any]:
        query = {"n": n, "radius": radius, "voters": voters, "rank": rank, "kind": kind}
        return dict(self.request("GET", "/v1/recommendations", query=query))

    def request(
        self, method: str, path: str, *, query: Mapping[str, Any] | None = None, body: Any = None
    ) -> Any:
        """Call any JSON route of the local API."""
        origin, token = self._folder.read(self._folder.api), self._folder.read(self._folder.token)
        stopped = NotRunningError(
            f"No daemon is running on {self._folder.path}. Start one with `peerprofile run`."
        )
        if not origin or not token:
            raise stopped
        if given := {name: value for name, value in (query or {}).items() if value is not None}:
            path += "?" + urlencode(given)
        headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
        connection = http.client.HTTPConnection(urlsplit(origin).netloc, timeout=_TIMEOUT)
        try:
            connection.request(method, path, None if body is None else json.dumps(body), headers)
            response = connection.getresponse()
            answer = json.loads(response.read())
        except TimeoutError:
            raise PeerprofileError(f"The daemon at {origin} does not answer. Restart it.") from None
        except (OSError, ValueError, http.client.HTTPException):
            raise stopped from None
        finally:
            connection.close()
        if response.status == 401:  # ours was killed, and another daemon has its port
            raise stopped
        if response.status != 200:
            raise PeerprofileError(answer["error"])
        return answer
