"""Reads the artists and albums of a Subsonic server, such as Navidrome."""

import hashlib
import secrets
from collections.abc import Iterator
from dataclasses import replace

from peerprofile.importers.readers.rows import LeftOut
from peerprofile.importers.values import cells
from peerprofile.importers.values.credits import without_guests
from peerprofile.sources import addresses
from peerprofile.sources.base import Login, Reader, Record, number, part, parts, text
from peerprofile.sources.failures import Failure, SourceError
from peerprofile.sources.harvest import Harvest
from peerprofile.store.sources import Source
from peerprofile.taste.items import Item

# Subsonic's error codes. Supysonic answers a token with "a parameter is missing".
_WANTS_PASSWORD, _WRONG_LOGIN, _NOT_ALLOWED = (10, 41, 42), (40, 41, 42, 43, 44), 50
_PLACEHOLDERS = (
    "various artists",
    "unknown artist",
    "unknown album",
    "unknown",
    "non-album tracks",
)


class Subsonic(Reader):
    """It keeps a salted token, or the password itself for a server that takes nothing else."""

    service = "subsonic"
    asks = "The server's URL"
    gives = "stars, ratings and play counts"
    needs = ("user", "password")

    @classmethod
    def locate(cls, typed: str) -> Source:
        return Source(cls.service, cls.service, addresses.server(typed, 4533, "app"))

    def sign_in(self, login: Login) -> None:
        password, salt = (login.password or "").encode(errors="replace"), secrets.token_hex(8)
        token = hashlib.md5(password + salt.encode(), usedforsecurity=False).hexdigest()
        self.source = replace(self.source, user=login.user, login={"t": token, "s": salt})
        reply = self._ask("ping")
        if _error_of(reply) in _WANTS_PASSWORD:
            self.source = replace(self.source, login={"p": f"enc:{password.hex()}"})
            reply = self._ask("ping")
        self._checked(reply)

    def fetch(self, harvest: Harvest) -> None:
        if "p" in self.source.login:
            harvest.warnings.append("This server takes no token, so the password itself is kept.")
        starred = part(self._checked(self._ask("getStarred2")), "starred2")
        indexes = parts(part(self._checked(self._ask("getArtists")), "artists"), "index")
        for artist in (
            *parts(starred, "artist"),
            *(a for i in indexes for a in parts(i, "artist")),
        ):
            _read_verdict(artist, harvest, is_album=False)
        for album in parts(starred, "album"):
            _read_verdict(album, harvest, is_album=True)
        for song in parts(starred, "song"):
            # A song is no kind of item, so its star counts for its artist.
            with harvest.record():
                harvest.add_faint_like(Item("artist", _name(without_guests(text(song, "artist")))))
        for album in self._albums("frequent"):
            _read_verdict(album, harvest, is_album=True)
            if plays := int(number(album, "playCount")):
                with harvest.record():
                    harvest.plays.add(text(album, "artist"), plays)
        for album in self._albums("highest"):
            _read_verdict(album, harvest, is_album=True)

    def _albums(self, order: str) -> Iterator[Record]:
        def page(offset: int) -> tuple[list[Record], None]:
            reply = self._ask("getAlbumList2", type=order, size=500, offset=offset)
            if order == "highest" and not offset and _error_of(reply) in (0, 10, 70):
                return [], None  # Not every server has this list.
            return parts(part(self._checked(reply), "albumList2"), "album"), None

        return self.paged(page, "id")

    def _ask(self, method: str, **query: object) -> Record:
        query |= {"u": self.source.user, "v": "1.16.1", "c": "peerprofile", "f": "json"}
        reply = self.get_json(f"/rest/{method}.view", query | self.source.login)
        if not (response := part(reply, "subsonic-response")):
            raise self.unreadable()
        return response

    def _checked(self, response: Record) -> Record:
        """Errors come with HTTP 200."""
        if (code := _error_of(response)) is None:
            return response
        if code in _WRONG_LOGIN:
            raise SourceError(
                Failure.WRONG_LOGIN,
                "The server refuses that user name or password. Follow it with the right ones.",
            )
        if code == _NOT_ALLOWED:
            raise SourceError(Failure.FORBIDDEN, "The server does not let this user read that.")
        raise SourceError(
            Failure.SERVER_ERROR, f"The server answered with Subsonic's error {code}."
        )


def _error_of(response: Record) -> int | None:
    return None if response.get("status") == "ok" else int(number(part(response, "error"), "code"))


def _read_verdict(record: Record, harvest: Harvest, *, is_album: bool) -> None:
    if not ((score := number(record, "userRating")) or record.get("starred")):
        return
    with harvest.record():
        name = _name(text(record, "name") or text(record, "title"))
        if is_album:
            item = cells.album(name, text(record, "artist"), cells.year(text(record, "year")))
        else:
            item = Item("artist", name)
        harvest.add(item, cells.stars(f"{score:g}", 5), heart=True)


def _name(given: str) -> str:
    if given.strip("[]<>").lower() in _PLACEHOLDERS:
        raise LeftOut("untagged")
    return cells.title(given)
