"""Routes on the watchlist, and the lists that other programs take from it."""

from typing import Any

from aiohttp import web

from peerprofile.api.arguments import body_of, daemon_of, field, query_of
from peerprofile.daemon.watchlist import Watchlist
from peerprofile.errors import PeerprofileError
from peerprofile.watchlist import letterboxd, radarr
from peerprofile.watchlist.view import View

routes = web.RouteTableDef()


@routes.get("/v1/watchlist")
async def entries(request: web.Request) -> web.Response:
    given = query_of(request, dict.fromkeys(("sort", "with", "kind", "genre"), str))
    companions, genres = (request.query.getall(name, ()) for name in ("with", "genre"))
    view = View(given.get("sort"), companions, given.get("kind"), genres)
    return web.json_response(await _watchlist(request).show(view))


@routes.post("/v1/want")
async def want(request: web.Request) -> web.Response:
    body = await body_of(request, "item", "as_typed")
    item, as_typed = field(body, "item", str), _flag(body, "as_typed")
    return web.json_response(await _watchlist(request).want(item, as_typed=as_typed))


@routes.post("/v1/unwant")
async def unwant(request: web.Request) -> web.Response:
    item = field(await body_of(request, "item"), "item", str)
    return web.json_response(await _watchlist(request).unwant(item))


@routes.get("/v1/watchlist/letterboxd")
async def letterboxd_csv(request: web.Request) -> web.Response:
    query_of(request, {"genre": str})
    chosen = await _watchlist(request).choose(View(genres=request.query.getall("genre", ())))
    return web.Response(text=letterboxd.to_csv(chosen), content_type="text/csv")


@routes.get("/v1/watchlist/radarr")
async def radarr_address(request: web.Request) -> web.Response:
    daemon = daemon_of(request)
    return web.json_response(radarr.address(daemon.folder, daemon.api))


@routes.post("/v1/watchlist/radarr/switch")
async def radarr_switch(request: web.Request) -> web.StreamResponse:
    body = await body_of(request, "on", "renew")
    radarr.switch(daemon_of(request).folder, field(body, "on", bool), renew=_flag(body, "renew"))
    return await radarr_address(request)


@routes.get(radarr.PATH)
async def radarr_list(request: web.Request) -> web.Response:
    """Its caller has no token, so no error here tells more than that the list is unavailable."""
    try:
        if not radarr.opens(daemon_of(request).folder, request.match_info["secret"]):
            raise web.HTTPNotFound
        return web.json_response(await _watchlist(request).for_radarr())
    except PeerprofileError:
        error = "The watchlist holds no film, or cannot be read. `peerprofile radarr` says which."
        return web.json_response({"error": error}, status=503)


def _watchlist(request: web.Request) -> Watchlist:
    return Watchlist(daemon_of(request))


def _flag(body: dict[str, Any], name: str) -> bool:
    return body.get(name) is not None and field(body, name, bool)
