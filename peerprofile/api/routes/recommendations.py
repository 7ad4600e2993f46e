"""The route that answers a query."""

from aiohttp import web

from peerprofile.api.arguments import daemon_of, query_of
from peerprofile.recommender.query import Query

routes = web.RouteTableDef()


@routes.get("/v1/recommendations")
async def recommendations(request: web.Request) -> web.Response:
    readers = {"n": int, "radius": float, "voters": int, "rank": str, "kind": str}
    given = query_of(request, readers | {"from": str})
    source = given.pop("from", Query.source)
    return web.json_response(await daemon_of(request).recommend(Query(**given, source=source)))
