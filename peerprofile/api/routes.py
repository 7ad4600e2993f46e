"""The local API's routes. openapi.json describes them, and a test holds the two together."""

import asyncio
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

from aiohttp import web

from peerprofile.api.arguments import body_of, field, query_of, truth
from peerprofile.daemon import membership, status
from peerprofile.daemon.queries import Query
from peerprofile.daemon.ratings_cache import Edit
from peerprofile.daemon.settings import Settings
from peerprofile.errors import PeerprofileError
from peerprofile.importers import limits as import_limits
from peerprofile.store import ratings
from peerprofile.taste.sharing import describe

if TYPE_CHECKING:
    from peerprofile.daemon.daemon import Daemon

_DESCRIPTION = Path(__file__).with_name("openapi.json")


class Routes:
    def __init__(self, daemon: "Daemon") -> None:
        self._daemon = daemon

    def table(self) -> list[web.RouteDef]:
        return [
            web.get("/healthz", self.health),
            web.get("/readyz", self.ready),
            web.get("/metrics", self.metrics),
            web.get("/openapi.json", self.description),
            web.get("/v1/status", self.status),
            web.get("/v1/peers", self.peers),
            web.get("/v1/invite", self.invite),
            web.post("/v1/join", self.join),
            web.post("/v1/found", self.found),
            web.get("/v1/recommendations", self.recommendations),
            web.get("/v1/ratings", self.ratings),
            web.get("/v1/shared", self.shared),
            web.post("/v1/rate", self.rate),
            web.post("/v1/unrate", self.unrate),
            web.post("/v1/dismiss", self.dismiss),
            web.post("/v1/private", self.private),
            web.post("/v1/import", self.upload),
            web.get("/v1/export", self.export),
            web.post("/v1/reload", self.reload),
        ]

    async def health(self, request: web.Request) -> web.Response:
        return web.json_response({"ok": True})

    async def ready(self, request: web.Request) -> web.Response:
        """A founder is ready at once. A peer that joins is ready when it knows a member."""
        node = self._daemon.node
        outcomes = node.bootstrap.outcomes.values()
        ready = bool(node.peer.table) or not outcomes or "self" in outcomes
        return web.json_response({"ok": ready}, status=200 if ready else 503)

    async def metrics(self, request: web.Request) -> web.Response:
        from peerprofile.api.metrics import CONTENT_TYPE, render  # few daemons are scraped

        body = render(self._daemon.status(), self._daemon.site.counters)
        return web.Response(body=body, headers={"Content-Type": CONTENT_TYPE})

    async def description(self, request: web.Request) -> web.Response:
        return web.json_response(body=_DESCRIPTION.read_bytes())

    async def status(self, request: web.Request) -> web.Response:
        return web.json_response(self._daemon.status())

    async def peers(self, request: web.Request) -> web.Response:
        return web.json_response(status.peers(self._daemon.node, self._daemon.settings.voters))

    async def invite(self, request: web.Request) -> web.Response:
        return web.json_response({"invite": str(self._daemon.invite())})

    async def join(self, request: web.Request) -> web.Response:
        await self._daemon.join(field(await body_of(request, "invite"), "invite", str))
        return await self.status(request)

    async def found(self, request: web.Request) -> web.Response:
        body = await body_of(request, "dimensions", "operator")
        asked = Settings(**body)
        await self._daemon.move(membership.found(asked, self._daemon.node.membership))
        return await self.invite(request)

    async def recommendations(self, request: web.Request) -> web.Response:
        readers = {"n": int, "radius": float, "voters": int, "rank": str, "kind": str}
        return web.json_response(await self._daemon.recommend(Query(**query_of(request, readers))))

    async def ratings(self, request: web.Request) -> web.Response:
        everything = query_of(request, {"all": truth}).get("all")
        await self._daemon.reload()
        return web.json_response(status.ratings(self._daemon.ratings, bool(everything)))

    async def shared(self, request: web.Request) -> web.Response:
        await self._daemon.reload()
        return web.json_response(describe(self._daemon.ratings.shared))

    async def rate(self, request: web.Request) -> web.Response:
        body = await body_of(request, "item", "stars", "private")
        item, stars = field(body, "item", str), body.get("stars", "nothing")
        private = None if body.get("private") is None else field(body, "private", bool)
        return await self._change(lambda db: ratings.rate(db, item, stars, private))

    async def unrate(self, request: web.Request) -> web.Response:
        item = field(await body_of(request, "item"), "item", str)
        return await self._change(lambda db: ratings.unrate(db, item))

    async def dismiss(self, request: web.Request) -> web.Response:
        item = field(await body_of(request, "item"), "item", str)
        return await self._change(lambda db: ratings.dismiss(db, item))

    async def private(self, request: web.Request) -> web.Response:
        body = await body_of(request, "item", "private")
        item, private = field(body, "item", str), field(body, "private", bool)
        return await self._change(lambda db: ratings.set_private(db, item, private))

    async def upload(self, request: web.Request) -> web.Response:
        from peerprofile.importers.intake import Options
        from peerprofile.store.transfer import import_upload

        readers = {"scale": float, "user": str, "encoding": str, "private": truth}
        given = query_of(request, readers | {"dry_run": truth, "name": str})
        name, folder = given.pop("name", "upload"), self._daemon.folder
        options = Options(**given)
        if (request.content_length or 0) > import_limits.BYTES:
            raise PeerprofileError(f"{name} is over {import_limits.BYTES:,} bytes. Split it.")
        try:
            with tempfile.TemporaryFile(dir=folder.path) as file:
                while file.tell() <= import_limits.BYTES and (
                    part := await request.content.readany()
                ):
                    file.write(part)
                file.seek(0)
                report = await asyncio.to_thread(import_upload, folder, name, file, options)
        except OSError as error:
            raise PeerprofileError(f"Cannot take in {name}: {error}. Try again.") from None
        await self._daemon.reload()
        return web.json_response(report.to_json())

    async def export(self, request: web.Request) -> web.Response:
        from peerprofile.store.transfer import export_text

        form = query_of(request, {"format": str}).get("format", "csv")
        if form not in ("csv", "json"):
            raise PeerprofileError("The format must be csv or json.")
        text = await self._daemon.ratings.use(lambda db: export_text(db, as_json=form == "json"))
        content_type = "application/json" if form == "json" else "text/csv"
        return web.Response(text=text, content_type=content_type)

    async def reload(self, request: web.Request) -> web.Response:
        await self._daemon.reload()
        return web.json_response({"ok": True})

    async def _change(self, change: Edit) -> web.Response:
        return web.json_response(await self._daemon.edit(change))
