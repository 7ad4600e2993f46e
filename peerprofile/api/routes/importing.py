"""Routes that take ratings in from a file, and give them out again."""

import asyncio
import tempfile

from aiohttp import web

from peerprofile.api.arguments import daemon_of, query_of, truth
from peerprofile.errors import PeerprofileError
from peerprofile.importers import limits as import_limits

routes = web.RouteTableDef()


@routes.post("/v1/import")
async def upload(request: web.Request) -> web.Response:
    from peerprofile.importers.options import COLUMN_OPTIONS, Options
    from peerprofile.importers.questions import Question
    from peerprofile.store.transfer import import_upload

    daemon = daemon_of(request)
    readers: dict[str, object] = {"scale": float, "user": str, "encoding": str, "private": truth}
    readers |= dict.fromkeys(("name", "kind", *COLUMN_OPTIONS), str) | {"dry_run": truth}
    given = query_of(request, readers)
    given["title_column"] = tuple(request.query.getall("title_column", ()))
    name, folder = given.pop("name", "upload"), daemon.folder
    options = Options(**given)
    if (request.content_length or 0) > import_limits.BYTES:
        raise PeerprofileError(f"{name} is over {import_limits.BYTES:,} bytes. Split it.")
    try:
        with tempfile.TemporaryFile(dir=folder.path) as file:
            while file.tell() <= import_limits.BYTES and (part := await request.content.readany()):
                file.write(part)
            file.seek(0)
            report = await asyncio.to_thread(import_upload, folder, name, file, options)
    except Question as question:
        answer = {"error": str(question), "question": question.to_json()}
        return web.json_response(answer, status=400)
    except OSError as error:
        raise PeerprofileError(f"Cannot take in {name}: {error}. Try again.") from None
    await daemon.reload()
    return web.json_response(report.to_json())


@routes.post("/v1/import/undo")
async def undo(request: web.Request) -> web.Response:
    from peerprofile.store.transfer import undo_import

    daemon = daemon_of(request)
    undone = await daemon.ratings.use(undo_import)
    await daemon.reload()
    return web.json_response(undone)


@routes.get("/v1/export")
async def export(request: web.Request) -> web.Response:
    from peerprofile.store.transfer import export_text

    form = query_of(request, {"format": str}).get("format", "csv")
    if form not in ("csv", "json"):
        raise PeerprofileError("The format must be csv or json.")
    text = await daemon_of(request).ratings.use(lambda db: export_text(db, as_json=form == "json"))
    content_type = "application/json" if form == "json" else "text/csv"
    return web.Response(text=text, content_type=content_type)
