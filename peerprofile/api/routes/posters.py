"""Routes for posters and covers. What fetches them is loaded only once a source is on."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import suppress
from typing import TYPE_CHECKING

from aiohttp import web

from peerprofile.api.arguments import DAEMON, body_of, daemon_of, field, query_of
from peerprofile.errors import PeerprofileError
from peerprofile.posters import switches
from peerprofile.posters.cache import Cache
from peerprofile.store.ratings import parsed

if TYPE_CHECKING:
    from peerprofile.posters.fetcher import Fetcher

routes = web.RouteTableDef()

_SWEEP_SECONDS = 3600


class _Posters:
    """Holds an application's fetcher, from the first time that one is needed."""

    fetcher: "Fetcher | None" = None


_POSTERS = web.AppKey("posters", _Posters)


async def lifetime(application: web.Application) -> AsyncIterator[None]:
    """For `cleanup_ctx`. Old pictures must go even if the page is never opened again."""

    async def keep_sweeping() -> None:
        while True:
            await asyncio.to_thread(Cache(application[DAEMON].folder).sweep)
            await asyncio.sleep(_SWEEP_SECONDS)

    application[_POSTERS] = posters = _Posters()
    sweeping = asyncio.create_task(keep_sweeping())
    yield
    sweeping.cancel()
    with suppress(asyncio.CancelledError):
        await sweeping
    if posters.fetcher:
        await posters.fetcher.close()


@routes.get("/v1/posters")
async def sources(request: web.Request) -> web.Response:
    fetcher = request.app[_POSTERS].fetcher
    problems = fetcher.problems if fetcher else None
    return web.json_response(switches.describe(daemon_of(request).folder, problems))


@routes.post("/v1/posters/switch")
async def switch(request: web.Request) -> web.Response:
    body = await body_of(request, "source", "on", "key")
    source, on = field(body, "source", str), field(body, "on", bool)
    key = None if body.get("key") is None else field(body, "key", str)
    await asyncio.to_thread(switches.switch, daemon_of(request).folder, source, on, key)
    return web.json_response(switches.describe(daemon_of(request).folder))


@routes.get("/v1/poster")
async def poster(request: web.Request) -> web.Response:
    if "item" not in (given := query_of(request, {"item": str})):
        raise PeerprofileError("Name the `item` whose poster you want.")
    item, folder, posters = parsed(given["item"]), daemon_of(request).folder, request.app[_POSTERS]
    if not posters.fetcher:
        if not switches.describe(folder)["kinds"]:
            return web.Response(status=204)
        from peerprofile.posters.fetcher import Fetcher

        posters.fetcher = Fetcher(folder)
    match await posters.fetcher.get(item):
        case "none":
            return web.Response(status=204)
        case "pending":
            return web.Response(status=202, headers={"Retry-After": "1"})
        case picture:
            return web.Response(body=picture.content, content_type=picture.media_type)
