"""Routes that follow, sync and unfollow sources. A credential goes in, and never comes out."""

from collections.abc import Awaitable
from typing import Any

from aiohttp import web

from peerprofile.api.arguments import body_of, daemon_of, field
from peerprofile.errors import PeerprofileError
from peerprofile.store import sources

routes = web.RouteTableDef()

_OPTIONAL = {"user": str, "password": str, "token": str, "private": bool, "ca": str}


@routes.get("/v1/sources")
async def list_sources(request: web.Request) -> web.Response:
    from peerprofile.sources.following import services

    described = sources.describe(daemon_of(request).folder)
    return web.json_response({"sources": described, "services": services()})


@routes.post("/v1/sources/preview")
async def preview(request: web.Request) -> web.Response:
    body = await body_of(request, "service", "address", *_OPTIONAL, "preview")
    following = daemon_of(request).following
    if "preview" in body:
        return await _naming_failures(following.preview_again(field(body, "preview", str)))
    return await _naming_failures(following.preview(**_source_in(body)))


@routes.post("/v1/sources/follow")
async def follow(request: web.Request) -> web.Response:
    body = await body_of(request, "service", "address", *_OPTIONAL, "dry_run", "preview")
    following = daemon_of(request).following
    if "preview" in body:
        if len(body) > 1:  # or `private` would be passed over in silence
            raise PeerprofileError("A preview is followed as it was made. Send `preview` alone.")
        return await _naming_failures(following.follow(field(body, "preview", str)))
    dry_run = bool(_optional(body, "dry_run", bool))
    return await _naming_failures(following.follow_at_once(**_source_in(body), dry_run=dry_run))


@routes.post("/v1/sources/cancel")
async def cancel(request: web.Request) -> web.Response:
    id = field(await body_of(request, "preview"), "preview", str)
    await daemon_of(request).following.cancel(id)
    return web.json_response({"cancelled": id})


@routes.post("/v1/sources/sync")
async def sync(request: web.Request) -> web.Response:
    name = _optional(await body_of(request, "name"), "name", str)
    return web.json_response({"sources": await daemon_of(request).following.sync(name)})


@routes.post("/v1/sources/unfollow")
async def unfollow(request: web.Request) -> web.Response:
    name = field(await body_of(request, "name"), "name", str)
    await daemon_of(request).following.unfollow(name)
    return web.json_response({"unfollowed": name})


@routes.post("/v1/sources/playlist")
async def playlist(request: web.Request) -> web.Response:
    body = await body_of(request, "on", "name")
    on, name = field(body, "on", bool), _optional(body, "name", str)
    return web.json_response(await daemon_of(request).following.switch_playlist(on, name))


async def _naming_failures(work: Awaitable[dict[str, Any]]) -> web.Response:
    from peerprofile.sources.failures import SourceError

    try:
        return web.json_response(await work)
    except SourceError as error:
        return web.json_response({"error": str(error), "failure": error.failure}, status=400)


def _source_in(body: dict[str, Any]) -> dict[str, Any]:
    needed = {name: field(body, name, str) for name in ("service", "address")}
    return needed | {name: _optional(body, name, kind) for name, kind in _OPTIONAL.items()}


def _optional(body: dict[str, Any], name: str, kind: type) -> Any:
    """A form sends a field that was left empty as empty text."""
    return None if body.get(name) in (None, "") else field(body, name, kind)
