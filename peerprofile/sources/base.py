"""What every service's reader has in common."""

import json
import threading
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar
from urllib.parse import parse_qsl

from peerprofile.sources import feeds
from peerprofile.sources.failures import Failure, SourceError
from peerprofile.sources.harvest import Harvest
from peerprofile.sources.web import Reply, Web
from peerprofile.store.library import Holding
from peerprofile.store.sources import LABELS, Source

Record = dict[str, Any]


@dataclass(frozen=True)
class Login:
    """What the person gave in order to sign in."""

    user: str | None = None
    password: str | None = field(default=None, repr=False)
    token: str | None = field(default=None, repr=False)


class Reader:
    """Talks to one source. A service's file subclasses it, with `locate` and `fetch` at least."""

    service: ClassVar[str]
    # What to ask for as the address, and what the service gives, in the person's words.
    asks: ClassVar[str]
    gives: ClassVar[str]
    # The fields of `Login` that it needs. A service that needs none is a public one.
    needs: ClassVar[tuple[str, ...]] = ()

    def __init__(self, source: Source, stop: threading.Event | None = None) -> None:
        self.source = source
        self.label = LABELS[self.service]
        self.web = Web(self.label, source.ca, feed=not self.needs, stop=stop)

    @classmethod
    def locate(cls, typed: str) -> Source:
        """The source that an address or a user name stands for. Nothing is dialled."""
        raise NotImplementedError

    def sign_in(self, login: Login) -> None:
        """Put what is needed for later syncs into `source`."""

    def sign_out(self) -> None:
        """End the token at the service, if it was made for us."""

    def fetch(self, harvest: Harvest) -> None:
        raise NotImplementedError

    def headers(self) -> dict[str, str]:
        return {}

    def poster_url(self, holding: Holding) -> str | None:
        return None

    def send(
        self, method: str, path: str, query: Mapping[str, Any] | None = None, body: object = None
    ) -> Reply:
        secrets = dict(parse_qsl(self.source.login.get("query", "")))
        address, headers = self.source.address + path, self.headers()
        return self.web.request(method, address, query, secrets=secrets, headers=headers, body=body)

    def get_feed(self, query: Mapping[str, Any] | None = None) -> list[dict[str, str]]:
        return feeds.items(self.accepted(self.send("GET", "", query)).body, self.label)

    def get_json(self, path: str, query: Mapping[str, Any] | None = None) -> Record:
        return self.json_of(self.send("GET", path, query))

    def json_of(self, reply: Reply) -> Record:
        try:
            found = json.loads(self.accepted(reply).body)
        except (ValueError, RecursionError):
            found = None
        if not isinstance(found, dict):
            raise self.unreadable()
        return found

    def accepted(self, reply: Reply) -> Reply:
        label, status = self.label, reply.status
        if status < 300:
            return reply
        if status == 401 and self.needs:
            raise SourceError(
                Failure.EXPIRED_TOKEN,
                f"{label} no longer takes the token. Follow the same address to sign in again.",
            )
        if status in (401, 403):
            advice = "Check the account's rights." if self.needs else "Is the profile private?"
            raise SourceError(Failure.FORBIDDEN, f"{label} refuses access ({status}). {advice}")
        if status == 404 and not self.needs:
            raise SourceError(Failure.UNKNOWN_USER, f"{label} knows no such user. Check the name.")
        raise SourceError(
            Failure.NOT_FOUND if status == 404 else Failure.UNREADABLE,
            f"{self.source.address} answered {status}. Check that it is {label}'s address.",
        )

    def unreadable(self) -> SourceError:
        return SourceError(
            Failure.UNREADABLE,
            f"{self.source.address} does not answer as {self.label} does. Check the address.",
        )

    def paged(
        self, page: Callable[[int], tuple[list[Record], int | None]], id: str
    ) -> Iterator[Record]:
        """Each record once. `page` takes an offset, and gives records and their total if known.

        A short page is not the end, since a server may have a smaller limit than we ask for.
        """
        offset, known = 0, set[str]()
        while True:
            records, total = page(offset)
            by_id = {str(record.get(id)): record for record in records}
            fresh = [record for key, record in by_id.items() if key not in known]
            known.update(by_id)
            yield from fresh
            offset += len(records)
            if not records or (total is not None and offset >= total):
                return
            if not fresh:
                if total is None:  # It takes no notice of pages, and has sent all that it has.
                    return
                raise SourceError(Failure.ENDLESS, f"{self.label} sends one page over and over.")


def text(record: Record, name: str) -> str:
    """A field as text, or nothing. A title such as 1917 may come as a number."""
    value = record.get(name)
    return value if type(value) is str else str(value) if type(value) is int else ""


def number(record: Record, name: str) -> float:
    """A field that is a count, a score or a time. It is 0 if it is missing or absurd."""
    try:
        value = float(record.get(name) or 0)
    except (TypeError, ValueError, OverflowError):
        return 0
    return value if 0 < value < 1e15 else 0


def part(record: Record, name: str) -> Record:
    return value if isinstance(value := record.get(name), dict) else {}


def parts(record: Record, name: str) -> list[Record]:
    """A list of objects. Servers leave out an empty list, and some unwrap a list of one."""
    value = record.get(name)
    return [each for each in (value if type(value) is list else [value]) if type(each) is dict]
