"""Routes that add, list and remove crowds, and that search their catalogue."""

import asyncio
import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from aiohttp import web

from peerprofile.api.arguments import body_of, daemon_of, field, query_of
from peerprofile.crowd import install, limits
from peerprofile.crowd.convert import Reading
from peerprofile.crowd.files import Progress
from peerprofile.crowd.published import PUBLISHED
from peerprofile.crowd.storage import Crowds, cannot_write
from peerprofile.daemon import queries
from peerprofile.errors import PeerprofileError
from peerprofile.recommender.query import Query
from peerprofile.recommender.starter import starter

Result = TypeVar("Result")

routes = web.RouteTableDef()


class _Abandoned(Exception):
    """Ends the work of a thread whose request is gone, as when the daemon stops."""


class Installer:
    """Adds one crowd at a time, in a thread, and tells how far it has come."""

    def __init__(self) -> None:
        self.state: dict[str, Any] | None = None

    @contextmanager
    def adding(self, name: str) -> Iterator[None]:
        if self.state:
            raise PeerprofileError(f"{self.state['name']} is still being added. Wait for it.")
        self.state = {"name": name, "stage": "receiving", "done": 0.0}
        try:
            yield
        finally:
            self.state = None

    async def run(self, stage: str, work: Callable[[Progress], Result]) -> Result:
        state = self.state
        assert state is not None
        state.update(stage=stage, done=0.0)

        def progress(done: float) -> None:
            if self.state is not state:
                raise _Abandoned
            state["done"] = round(done, 3)

        return await asyncio.to_thread(work, progress)


INSTALLER = web.AppKey("installer", Installer)


@routes.get("/v1/crowds")
async def list_crowds(request: web.Request) -> web.Response:
    return web.json_response(
        {
            "crowds": await asyncio.to_thread(_crowds(request).describe),
            "published": [each.to_json() for each in PUBLISHED.values()],
            "adding": request.app[INSTALLER].state,
        }
    )


@routes.post("/v1/crowds/add")
async def add(request: web.Request) -> web.Response:
    body = await body_of(request, "name", "accept_terms")
    if not (published := PUBLISHED.get(field(body, "name", str))):
        raise PeerprofileError(f"The sets that can be downloaded are {' and '.join(PUBLISHED)}.")
    if body.get("accept_terms") is not True:
        raise PeerprofileError(f"Set `accept_terms` once {published.terms_url} has been shown.")
    crowds, installer = _crowds(request), request.app[INSTALLER]
    with installer.adding(published.name):
        await installer.run("downloading", lambda done: install.fetch(crowds, published, done))
        added = await installer.run(
            "reading", lambda done: install.add_fetched(crowds, published, done)
        )
    return web.json_response(added.to_json())


@routes.post("/v1/crowds/upload")
async def upload(request: web.Request) -> web.Response:
    """It takes a file's content and not its path, so a token cannot read the daemon's disk."""
    given = query_of(request, {"name": str, "kind": str, "like": float})
    name = re.sub(r"[^\w.-]+", "-", given.pop("name", "")).strip(".-")[:60] or "upload"
    reading, crowds, installer = Reading(**given), _crowds(request), request.app[INSTALLER]
    crowds.create()
    with (
        installer.adding(name),
        tempfile.TemporaryDirectory(".new", dir=crowds.path, ignore_cleanup_errors=True) as folder,
    ):
        await _receive(request, path := Path(folder, name))
        try:
            added = await installer.run(
                "reading", lambda done: install.add_path(crowds, path, None, reading, done, name)
            )
        except PeerprofileError as error:
            message = str(error).replace(str(path), name).replace(path.as_posix(), name)
            raise PeerprofileError(message) from None
    return web.json_response(added.to_json())


@routes.post("/v1/crowds/remove")
async def remove(request: web.Request) -> web.Response:
    name = field(await body_of(request, "name"), "name", str)
    await asyncio.to_thread(_crowds(request).remove, name)
    return web.json_response({"removed": name})


@routes.get("/v1/catalogue")
async def search(request: web.Request) -> web.Response:
    given = query_of(request, {"q": str, "n": int})
    data, text = daemon_of(request).folder.path, given.pop("q", "")
    return web.json_response(await queries.search(data, text, **given))


@routes.get("/v1/starter")
async def to_rate(request: web.Request) -> web.Response:
    given = query_of(request, {"n": int, "skip": int, "kind": str})
    if (skip := given.pop("skip", 0)) < 0:
        raise PeerprofileError("`skip` must be 0 or more.")
    query, daemon, crowds = Query(**given), daemon_of(request), _crowds(request)
    await daemon.reload()
    history = daemon.ratings.history
    found = await asyncio.to_thread(lambda: starter(crowds.open()[0], history, query.kind))
    return web.json_response([listing.to_json() for listing in found[skip : skip + query.n]])


def _crowds(request: web.Request) -> Crowds:
    return Crowds(daemon_of(request).folder.path)


async def _receive(request: web.Request, path: Path) -> None:
    too_large = PeerprofileError(f"{path.name} is over the limit of {limits.BYTES:,} bytes.")
    if (request.content_length or 0) > limits.BYTES:
        raise too_large
    try:
        with path.open("wb") as file:
            while part := await request.content.readany():
                file.write(part)
                if file.tell() > limits.BYTES:
                    raise too_large
    except OSError as error:
        raise cannot_write(path.parent.parent, error) from None
