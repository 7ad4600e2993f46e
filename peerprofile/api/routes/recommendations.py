"""The routes that answer a query, show a friend's likes, and list the genres."""

from aiohttp import web

from peerprofile.api.arguments import daemon_of, query_of, truth
from peerprofile.errors import PeerprofileError
from peerprofile.recommender.query import Query

routes = web.RouteTableDef()

_READERS = {
    **dict.fromkeys(("n", "voters", "since", "until"), int),
    "radius": float,
    **dict.fromkeys(("rank", "kind", "from", "like", "with", "genre"), str),
    **dict.fromkeys(("rewatch", "lesser_known", "available"), truth),
}
# The parameters whose field in a Query has another name.
_FIELDS = {"from": "source", "with": "companions", "genre": "genres"}


@routes.get("/v1/recommendations")
async def recommendations(request: web.Request) -> web.Response:
    given = query_of(request, _READERS, repeated=("like", "with", "genre"))
    query = Query(**{_FIELDS.get(name, name): value for name, value in given.items()})
    return web.json_response(await daemon_of(request).recommend(query))


@routes.get("/v1/friend")
async def friend(request: web.Request) -> web.Response:
    if not (name := query_of(request, {"name": str}).get("name")):
        raise PeerprofileError("Give a member's name or id as `name`.")
    return web.json_response(await daemon_of(request).asking.friend(name))


@routes.get("/v1/genres")
async def genres(request: web.Request) -> web.Response:
    given = query_of(request, {"kind": str})
    return web.json_response(await daemon_of(request).asking.genres(**given))
