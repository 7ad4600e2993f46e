"""Reads a Plex server's films and series."""

import secrets
from collections.abc import Iterator
from dataclasses import replace
from urllib.parse import quote, urlencode

from peerprofile.errors import PeerprofileError
from peerprofile.importers.values import cells
from peerprofile.sources import addresses
from peerprofile.sources.base import Login, Reader, Record, number, part, parts, text
from peerprofile.sources.failures import Failure, SourceError
from peerprofile.sources.harvest import Harvest
from peerprofile.store.library import Holding
from peerprofile.store.sources import Source

# A section's type: our kind, and Plex's number for it.
_SECTIONS = {"movie": ("film", 1), "show": ("series", 2)}
# Tools copy IMDb's scores into the person's field. Nine in ten of those are fractions, which no
# person can enter, and the tenth cannot be told from their own. So with this many, none is taken.
_MANY_FRACTIONS, _SHARE_OF_FRACTIONS = 3, 0.25


class Plex(Reader):
    """It takes the person's own token, so it never signs out."""

    service = "plex"
    asks = "The server's URL"
    gives = "watched, your own stars, ids and genres"
    needs = ("token",)

    @classmethod
    def locate(cls, typed: str) -> Source:
        login = {"device": secrets.token_hex(16)}
        return Source(cls.service, cls.service, addresses.server(typed, 32400, "web"), login=login)

    def headers(self) -> dict[str, str]:
        return {
            "X-Plex-Token": self.source.login.get("token", ""),
            "X-Plex-Client-Identifier": self.source.login.get("device", ""),
            "X-Plex-Product": "peerprofile",
            "Accept": "application/json",
        }

    def sign_in(self, login: Login) -> None:
        token = (login.token or "").strip()
        if not (token.isascii() and token.isprintable()):
            raise PeerprofileError("That is not a Plex token, which is one line of plain letters.")
        self.source = replace(self.source, login=self.source.login | {"token": token})
        if self.send("GET", "/library/sections").status == 401:
            raise SourceError(Failure.WRONG_LOGIN, "Plex refuses that token.")

    def fetch(self, harvest: Harvest) -> None:
        harvest.library, verdicts = [], []
        for kind, record, is_watched in self._everything():
            with harvest.record():
                harvest.library.append(holding := _holding(kind, record))
                score, at = number(record, "userRating"), number(record, "lastRatedAt")
                if is_watched or score:
                    verdicts.append((holding, is_watched, score if score <= 10 else 0, at))
        scores = [score for _, _, score, _ in verdicts if score]
        fractions = sum(score % 1 != 0 for score in scores)
        is_copied = fractions >= max(_MANY_FRACTIONS, _SHARE_OF_FRACTIONS * len(scores))
        if fractions:
            harvest.warnings.append(
                f"Of {len(scores):,} Plex ratings, {fractions:,} had a fraction, which only a tool "
                f"writes. So {'no stars were' if is_copied else 'only the others were'} taken."
            )
        for holding, is_watched, score, at in verdicts:
            stars = None if is_copied or score % 1 else score / 2 or None
            if stars or is_watched:
                harvest.add(holding.item, stars, at=at, genres=holding.genres)

    def poster_url(self, holding: Holding) -> str | None:
        if not holding.picture:
            return None
        query = urlencode({"url": holding.picture, "width": 300, "height": 450})
        return f"{self.source.address}/photo/:/transcode?{query}"

    def _everything(self) -> Iterator[tuple[str, Record, bool]]:
        for section in parts(self._container("/library/sections", {}), "Directory"):
            # Home videos are in sections of films that have no agent.
            if text(section, "type") not in _SECTIONS or text(section, "agent").endswith(".none"):
                continue
            kind, code = _SECTIONS[text(section, "type")]
            path = f"/library/sections/{quote(text(section, 'key'), '', errors='replace')}/all"
            # A film that was marked as watched can lack viewCount.
            marked = self._listing(path, {"type": code, "unwatched": 0}) if kind == "film" else ()
            watched = {text(record, "ratingKey") for record in marked}
            for record in self._listing(path, {"type": code, "includeGuids": 1}):
                viewed = number(record, "viewCount" if kind == "film" else "viewedLeafCount")
                yield kind, record, bool(viewed) or text(record, "ratingKey") in watched

    def _listing(self, path: str, query: Record) -> Iterator[Record]:
        def page(offset: int) -> tuple[list[Record], int | None]:
            paging = {"X-Plex-Container-Start": offset, "X-Plex-Container-Size": 500}
            container = self._container(path, query | paging)
            return parts(container, "Metadata"), int(number(container, "totalSize")) or None

        return self.paged(page, "ratingKey")

    def _container(self, path: str, query: Record) -> Record:
        if "MediaContainer" not in (reply := self.get_json(path, query)):
            raise self.unreadable()
        return part(reply, "MediaContainer")


def _holding(kind: str, record: Record) -> Holding:
    # The old agents give their one id in `guid`: com.plexapp.agents.imdb://tt0113277?lang=en
    guids = [text(record, "guid"), *(text(guid, "id") for guid in parts(record, "Guid"))]
    pairs = (guid.partition("?")[0].partition("://") for guid in guids)
    known = {scheme.rpartition(".")[2]: value for scheme, _, value in pairs}
    ids = cells.screen_ids(
        kind, known.get("imdb", ""), known.get("tmdb", known.get("themoviedb", ""))
    )
    year, original = cells.year(text(record, "year")), text(record, "originalTitle")
    item = cells.screen_item(kind, text(record, "title"), year, ids, filter(None, [original]))
    genres = cells.genres("|".join(text(genre, "tag") for genre in parts(record, "Genre")))
    thumb = text(record, "thumb")
    is_own = thumb.startswith("/library/") and thumb.isprintable()
    return Holding(text(record, "ratingKey"), item, genres, thumb if is_own else None)
