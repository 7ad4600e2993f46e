"""Reads Letterboxd's feed, which holds the last 50 diary entries, newest first."""

import re

from peerprofile.errors import PeerprofileError
from peerprofile.importers.values import cells
from peerprofile.sources import addresses, feeds
from peerprofile.sources.base import Reader
from peerprofile.sources.harvest import Harvest
from peerprofile.store.sources import Source

# "Heat, 1995 - ★★★★½ (contains spoilers)". It stands in where a feed lacks the film's own fields.
_HEADLINE = re.compile(r"(.+), ([12][0-9]{3})(?: - ([★½]+))?(?: \(contains spoilers\))?")


class Letterboxd(Reader):
    """Its terms forbid scraping, so the feed is all that is read."""

    service = "letterboxd"
    asks = "Your user name, or a feed's URL"
    gives = "new diary ratings and likes"

    @classmethod
    def locate(cls, typed: str) -> Source:
        if addresses.is_url(typed):
            url = addresses.parse(typed)
            if addresses.is_at(url, "boxd.it"):
                raise PeerprofileError("That is a short link. Give your Letterboxd user name.")
            if not addresses.is_at(url, "letterboxd.com"):
                address = addresses.without_query(url)
                return Source(cls.service, cls.service, address, login={"query": url.query})
            typed = url.path.strip("/").partition("/")[0]
        if not re.fullmatch(r"[a-z0-9_]{1,40}", user := typed.removeprefix("@").lower()):
            raise PeerprofileError("A Letterboxd user name has only letters, digits and _.")
        return Source(cls.service, cls.service, f"https://letterboxd.com/{user}/rss/", user)

    def fetch(self, harvest: Harvest) -> None:
        for entry in self.get_feed():
            is_diary = entry.get("guid", "").startswith(("letterboxd-watch-", "letterboxd-review-"))
            if is_diary or "filmTitle" in entry:
                with harvest.record():
                    _read(entry, harvest)


def _read(entry: dict[str, str], harvest: Harvest) -> None:
    title, year, score = (entry.get(n, "") for n in ("filmTitle", "filmYear", "memberRating"))
    if not title and (headline := _HEADLINE.fullmatch(entry.get("title", "")[:1000])):
        title, year, score = headline[1], headline[2], score or headline[3] or ""
    # Letterboxd's export calls everything a film, and a series finds that rating by its name.
    kind = "series" if entry.get("tvId") else "film"
    ids = cells.screen_ids(kind, "", entry.get("tvId") or entry.get("movieId", ""))
    harvest.add(
        cells.screen_item(kind, title, cells.year(year), ids),
        cells.stars(score, 5),
        heart=cells.is_yes(entry.get("memberLike", "")),
        at=feeds.date(entry.get("pubDate", "")),
    )
