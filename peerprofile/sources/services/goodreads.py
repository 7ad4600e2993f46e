"""Reads the feeds of Goodreads' read and to-read shelves."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from urllib.parse import parse_qsl, urlencode

from peerprofile.errors import PeerprofileError
from peerprofile.importers.values import books, cells
from peerprofile.sources import addresses, feeds
from peerprofile.sources.base import Reader
from peerprofile.sources.failures import Failure, SourceError
from peerprofile.sources.harvest import Harvest
from peerprofile.store.sources import Source

_SITE = "https://www.goodreads.com"
_PROFILE = re.compile(r"(.*)/(?:user/show|user/updates_rss|review/list(?:_rss)?)/([0-9]+)[^/]*/?")
# A pasted link may say these too, and none of them is a secret.
_PLAIN = ("shelf", "page", "per_page", "sort", "order", "ref", "view")
# Fewer than other services get, since each page is a request to a public site.
_MOST_PAGES = 300


class Goodreads(Reader):
    """A private profile's feed needs the `key=` in its link, which is kept as a credential."""

    service = "goodreads"
    asks = "Your profile's or your feed's URL"
    gives = "ratings, and the to-read shelf"

    @classmethod
    def locate(cls, typed: str) -> Source:
        is_id = re.fullmatch(r"[0-9]+(-[\w-]*)?", typed)
        url = addresses.parse(f"{_SITE}/user/show/{typed}" if is_id else typed)
        is_site = addresses.is_at(url, "goodreads.com")
        if profile := _PROFILE.fullmatch(url.path):
            url = url._replace(path=f"{profile[1]}/review/list_rss/{profile[2]}")
        elif is_site or not (is_id or addresses.is_url(typed)):
            raise PeerprofileError(
                "Give the link to your Goodreads profile that has its number, as in "
                f"{_SITE}/user/show/12345. The link of My Books does as well."
            )
        address = _SITE + url.path if is_site else addresses.without_query(url)
        query = urlencode([pair for pair in parse_qsl(url.query) if pair[0] not in _PLAIN])
        return Source(cls.service, cls.service, address, login={"query": query})

    def fetch(self, harvest: Harvest) -> None:
        known: set[str] = set()
        found, volumes = [], defaultdict(set)
        for shelf in ("read", "to-read"):
            for entry in self._shelf(shelf):
                if _id(entry) in known:
                    continue
                known.add(_id(entry))
                with harvest.record():
                    title, isbns = (
                        entry.get("title", ""),
                        (entry.get("isbn13", ""), entry.get("isbn", "")),
                    )
                    people = books.authors(entry.get("author_name", ""))
                    book = books.book(title, people, books.isbn(*isbns))
                    stars = cells.stars(entry.get("user_rating", ""), 5)
                    shelves = {shelf, *map(str.strip, entry.get("user_shelves", "").split(","))}
                    at = feeds.date(entry.get("user_date_added") or entry.get("pubDate", ""))
                    volumes[book.marks[0]].add(volume := books.volume(title))
                    found.append((book, volume, stars, at, not stars and "to-read" in shelves))
        for book, volume, stars, at, is_wanted in found:
            if volume and len(volumes[book.marks[0]]) > 1:  # Volumes can share a title.
                book = replace(book, ids=(volume,)).also(book.ids)
            if is_wanted:
                harvest.wanted.append(book)
            else:
                harvest.add(book, stars, at=at)

    def _shelf(self, shelf: str) -> Iterator[dict[str, str]]:
        known: set[str] = set()
        for page in count(1):
            if page > _MOST_PAGES:
                raise SourceError(Failure.ENDLESS, "Goodreads sends pages without end.")
            entries = self.get_feed({"shelf": shelf, "page": page, "per_page": 100})
            # A copy of a feed, served as a file, is the same on every page.
            if known.issuperset(map(_id, entries)):
                return
            known.update(map(_id, entries))
            yield from entries


def _id(entry: dict[str, str]) -> str:
    return " ".join(entry.get(name, "")[:200] for name in ("book_id", "title", "author_name"))
