"""The baseline: an aiohttp and msgpack echo with library defaults, and nothing else."""

from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager

import aiohttp
import msgpack
from aiohttp import web
from yarl import URL

Echo = Callable[[int, int, int], Awaitable[None]]


async def _answer(request: web.Request) -> web.Response:
    wanted = msgpack.unpackb(await request.read())["size"]
    return web.Response(body=msgpack.packb({"body": bytes(wanted)}))


@asynccontextmanager
async def echoes(servers: int) -> AsyncIterator[Echo]:
    """Gives a function of a server's number, the bytes to send and the bytes to get back."""
    app = web.Application()
    app.router.add_post("/peer", _answer)
    runner = web.AppRunner(app, access_log=None)
    await runner.setup()
    for _ in range(servers):
        await web.TCPSite(runner, "127.0.0.1", 0).start()
    urls = [URL(f"http://127.0.0.1:{port}/peer") for _, port in runner.addresses]
    async with aiohttp.ClientSession(connector=aiohttp.TCPConnector(limit=0)) as session:

        async def echo(server: int, sent: int, wanted: int) -> None:
            body = msgpack.packb({"size": wanted, "body": bytes(sent)})
            async with session.post(urls[server], data=body) as response:
                msgpack.unpackb(await response.read())

        yield echo
    await runner.cleanup()
