"""Routes on the person's own ratings."""

from aiohttp import web

from peerprofile.api.arguments import body_of, daemon_of, field, query_of, truth
from peerprofile.daemon import status
from peerprofile.daemon.daemon import Edit
from peerprofile.store import ratings
from peerprofile.store.lookup import Lookup
from peerprofile.taste.sharing import describe

routes = web.RouteTableDef()


@routes.get("/v1/ratings")
async def list_ratings(request: web.Request) -> web.Response:
    daemon = daemon_of(request)
    everything = query_of(request, {"all": truth}).get("all")
    await daemon.reload()
    return web.json_response(status.ratings(daemon.ratings, bool(everything)))


@routes.get("/v1/shared")
async def shared(request: web.Request) -> web.Response:
    daemon = daemon_of(request)
    await daemon.reload()
    return web.json_response(describe(daemon.ratings.shared))


@routes.post("/v1/rate")
async def rate(request: web.Request) -> web.Response:
    body = await body_of(request, "item", "stars", "private")
    item, stars = field(body, "item", str), body.get("stars", "nothing")
    private = None if body.get("private") is None else field(body, "private", bool)
    folder = daemon_of(request).folder
    return await _change(request, lambda db: Lookup(db, folder).rate(item, stars, private))


@routes.post("/v1/unrate")
async def unrate(request: web.Request) -> web.Response:
    item = field(await body_of(request, "item"), "item", str)
    return await _change(request, lambda db: ratings.unrate(db, item))


@routes.post("/v1/dismiss")
async def dismiss(request: web.Request) -> web.Response:
    item = field(await body_of(request, "item"), "item", str)
    folder = daemon_of(request).folder
    return await _change(request, lambda db: Lookup(db, folder).dismiss(item))


@routes.post("/v1/seen")
async def seen(request: web.Request) -> web.Response:
    item = field(await body_of(request, "item"), "item", str)
    folder = daemon_of(request).folder
    return await _change(request, lambda db: Lookup(db, folder).mark_seen(item))


@routes.post("/v1/private")
async def private(request: web.Request) -> web.Response:
    body = await body_of(request, "item", "private")
    item, private = field(body, "item", str), field(body, "private", bool)
    return await _change(request, lambda db: ratings.set_private(db, item, private))


@routes.post("/v1/reload")
async def reload(request: web.Request) -> web.Response:
    await daemon_of(request).reload()
    return web.json_response({"ok": True})


async def _change(request: web.Request, change: Edit) -> web.Response:
    return web.json_response(await daemon_of(request).edit(change))
