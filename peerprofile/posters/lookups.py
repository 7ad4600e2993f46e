"""How each source is asked for an item's picture.

Every URL is built here, from a fixed host. A title only ever fills a parameter, and of a service's
answer only a checked file name or number is used.
"""

import asyncio
import json
import re
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Any

from yarl import URL

from peerprofile.crowd.catalogue import Catalogue
from peerprofile.posters.connection import Connection
from peerprofile.store import rows, sources
from peerprofile.store.database import open_store
from peerprofile.store.folder import Folder
from peerprofile.store.lookup import listing_for
from peerprofile.taste.items import Item
from peerprofile.taste.titles import normalise

_TMDB_API = URL("https://api.themoviedb.org/3")
_TMDB_IMAGES = URL("https://image.tmdb.org/t/p/w300")
_TMDB_FILE = re.compile(r"/(\w{1,100}\.(?:jpg|png))", re.ASCII)
_BOOK_SEARCH = URL("https://openlibrary.org/search.json")
_COVERS = URL("https://covers.openlibrary.org/b")

# Takes the item and the source's key, and gives the picture's bytes, or none.
Fetch = Callable[[Connection, Folder, Item, str], Awaitable[bytes]]


def with_ids(folder: Folder, item: Item) -> Item:
    """The item with the ids that the person's store or a crowd has for it. It blocks."""
    select = f"SELECT {rows.ITEM} FROM {{}} WHERE title = :title"
    with open_store(folder, check=False) as db, rows.readable("an item"):
        union = f"{select.format('ratings')} UNION ALL {select.format('watchlist')}"
        own = [rows.to_item(row) for row in db.execute(union, {"title": item.title})]
    if not item.ids:
        item = next((each for each in own if each.name == item.name and each.ids), item)
    listing = listing_for(Catalogue.of(folder.path), item)
    return item.also_listed_as(listing.item) if listing else item


async def from_library(connection: Connection, folder: Folder, item: Item, key: str) -> bytes:
    if not sources.names(folder):
        return b""
    from peerprofile.sources.artwork import poster_request

    if not (request := await asyncio.to_thread(poster_request, folder, item)):
        return b""
    url, headers, tls = request
    return await connection.get(URL(url), headers, tls)


async def from_tmdb(connection: Connection, folder: Folder, item: Item, key: str) -> bytes:
    # The long form of a key is a token, which goes in a header.
    login = {} if "." in key else {"api_key": key}
    headers = {"Authorization": f"Bearer {key}"} if "." in key else None
    kind, year = ("movie", "year") if item.kind == "film" else ("tv", "first_air_date_year")
    if imdb := item.imdb_id:
        url = _TMDB_API / "find" / imdb % {"external_source": "imdb_id", **login}
        found = _records(await connection.get(url, headers), "movie_results", "tv_results")
    else:
        query = {"query": item.title, **({year: str(item.year)} if item.year else {}), **login}
        found = _records(
            await connection.get(_TMDB_API / "search" / kind % query, headers), "results"
        )
        # A search also finds what only resembles the title, and no poster beats a wrong one.
        found = found if len(found) == 1 else [each for each in found if _is_titled(each, item)]
    if file := found and _TMDB_FILE.fullmatch(str(found[0].get("poster_path"))):
        return await connection.get(_TMDB_IMAGES / file[1])
    return b""


async def from_open_library(connection: Connection, folder: Folder, item: Item, key: str) -> bytes:
    async def cover(scheme: str, number: object) -> bytes:
        return await connection.get(_COVERS / scheme / f"{number}-M.jpg" % {"default": "false"})

    if item.isbn and (content := await cover("isbn", item.isbn)):
        return content
    if not item.author:
        return b""
    query = {"title": item.title, "author": item.author, "fields": "cover_i", "limit": "1"}
    found = _records(await connection.get(_BOOK_SEARCH % query), "docs")
    number = found[0].get("cover_i") if found else None
    return await cover("id", number) if type(number) is int and number > 0 else b""


FETCH: dict[str, Fetch] = {
    "library": from_library,
    "tmdb": from_tmdb,
    "openlibrary": from_open_library,
}


def _records(body: bytes, *fields: str) -> list[dict[str, Any]]:
    with suppress(ValueError, TypeError, AttributeError, RecursionError):
        answer = json.loads(body)
        return [each for name in fields for each in answer.get(name, ()) if isinstance(each, dict)]
    return []


def _is_titled(record: dict[str, Any], item: Item) -> bool:
    titles = (record.get(name) for name in ("title", "original_title", "name", "original_name"))
    return normalise(item.title) in (normalise(t[:500]) for t in titles if isinstance(t, str))
