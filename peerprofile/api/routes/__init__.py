"""The local API's routes. openapi.json describes them, and a test holds the two together."""

from aiohttp import web

from peerprofile.api.routes import (
    crowd,
    importing,
    monitoring,
    network,
    person,
    posters,
    ratings,
    recommendations,
    sources,
    swarm,
    watchlist,
)

_MODULES = (
    monitoring,
    swarm,
    network,
    person,
    recommendations,
    ratings,
    importing,
    sources,
    crowd,
    watchlist,
    posters,
)


def table() -> list[web.AbstractRouteDef]:
    return [route for module in _MODULES for route in module.routes]
