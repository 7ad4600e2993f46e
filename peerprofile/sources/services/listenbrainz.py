"""Reads a ListenBrainz user's most played artists."""

import re
from itertools import islice
from urllib.parse import quote, unquote

from peerprofile.errors import PeerprofileError
from peerprofile.sources import addresses
from peerprofile.sources.base import Reader, Record, number, part, parts, text
from peerprofile.sources.harvest import Harvest
from peerprofile.store.sources import Source

_API = "https://api.listenbrainz.org"
_PROFILE = re.compile(r"(.*?)(?:/1/stats)?/user/([^/]+).*")
# The service works out no more than these for each user.
_ARTISTS = 1000


class ListenBrainz(Reader):
    """A profile's URL may name a server of one's own."""

    service = "listenbrainz"
    asks = "Your user name"
    gives = "top artists"

    @classmethod
    def locate(cls, typed: str) -> Source:
        if "/" not in typed:
            return Source(cls.service, cls.service, _API, typed)
        url = addresses.parse(typed)
        if not (profile := _PROFILE.fullmatch(url.path)):
            raise PeerprofileError("Give your ListenBrainz user name, or a URL ending /user/NAME.")
        address = addresses.without_query(url._replace(path=profile[1]))
        is_site = addresses.is_at(url, "listenbrainz.org")
        return Source(cls.service, cls.service, _API if is_site else address, unquote(profile[2]))

    def fetch(self, harvest: Harvest) -> None:
        path = f"/1/stats/user/{quote(self.source.user or '', '')}/artists"

        def page(offset: int) -> tuple[list[Record], int | None]:
            reply = self.send(
                "GET", path, {"range": "all_time", "count": _ARTISTS, "offset": offset}
            )
            if reply.status == 204:
                harvest.warnings.append("ListenBrainz has not worked out your top artists yet.")
                return [], None
            if not (payload := part(self.json_of(reply), "payload")):
                raise self.unreadable()
            artists = parts(payload, "artists")
            total = int(number(payload, "total_artist_count")) or None
            # The total counts artists that it does not list, so it can only end the paging.
            return artists, total if total and offset + len(artists) >= total else None

        for artist in islice(self.paged(page, "artist_name"), _ARTISTS):
            with harvest.record():
                name, plays = text(artist, "artist_name"), int(number(artist, "listen_count"))
                harvest.plays.add(name, plays, is_one=bool(artist.get("artist_mbid")))
