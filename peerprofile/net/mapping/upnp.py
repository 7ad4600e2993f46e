"""UPnP's Internet Gateway Device, through async-upnp-client."""

import asyncio
import ipaddress
import random
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import aiohttp
from async_upnp_client.client import UpnpRequester, UpnpService
from async_upnp_client.client_factory import UpnpFactory
from async_upnp_client.const import HttpRequest, HttpResponse
from async_upnp_client.exceptions import UpnpActionError, UpnpError
from async_upnp_client.search import SsdpSearchListener
from yarl import URL

from peerprofile.net.interfaces import Interface
from peerprofile.net.mapping.router import RouterError

_DEVICES = [f"urn:schemas-upnp-org:device:InternetGatewayDevice:{n}" for n in (1, 2)]
_SERVICES = (":WANIPConnection:", ":WANPPPConnection:")
# Searches are datagrams, which Wi-Fi loses. A router may wait a second before it answers.
_SEARCHES, _SEARCH_SECONDS = 3, 1
_REQUEST_SECONDS = 4
_DOCUMENT_BYTES = 256 * 1024
_ACTION_FAILED, _NOT_AUTHORISED, _PORT_TAKEN, _ONLY_PERMANENT = 501, 606, 718, 725
_OTHER_PORTS = 3


class _Requester(UpnpRequester):
    """Any device on the LAN can answer a search, so what it names is fetched only from itself."""

    def __init__(self, router: str) -> None:
        self._router = router

    async def async_http_request(self, http_request: HttpRequest) -> HttpResponse:
        url = URL(http_request.url)
        if (url.scheme, url.host) != ("http", self._router):
            raise UpnpError("an address on another host")
        timeout, body = aiohttp.ClientTimeout(total=_REQUEST_SECONDS), b""
        async with (
            aiohttp.ClientSession(timeout=timeout, headers=http_request.headers) as session,
            session.request(
                http_request.method, url, data=http_request.body, allow_redirects=False
            ) as response,
        ):
            async for part in response.content.iter_any():
                if len(body := body + part) > _DOCUMENT_BYTES:
                    raise UpnpError("an oversized answer")
        return HttpResponse(response.status, response.headers, body.decode(errors="replace"))


class _RefusedError(RouterError):
    def __init__(self, code: int | None) -> None:
        reasons = {_NOT_AUTHORISED: "port mapping is not allowed", _PORT_TAKEN: "no port is free"}
        super().__init__(reasons.get(code or 0, f"error {code}"))
        self.code = code


class UpnpRouter:
    """One connection of a router to the internet. Its mappings lead to `host`."""

    protocol = "UPnP"

    def __init__(self, host: str, service: UpnpService) -> None:
        self._host = host
        self._service = service

    async def outside_host(self) -> str:
        try:
            answer = await self._call("GetExternalIPAddress")
        except _RefusedError as error:
            if error.code == _ACTION_FAILED:
                return ""
            raise
        return str(answer.get("NewExternalIPAddress") or "")

    async def map(self, port: int, wish: int, seconds: int) -> tuple[int, int]:
        # A housemate may have our port. Ours is then the same each time, so that invites last.
        others = random.Random(self._host).sample(range(20_000, 40_000), _OTHER_PORTS)
        for outside in (wish, *others):
            try:
                await self._add(port, outside, seconds)
                return outside, seconds
            except _RefusedError as error:
                if error.code != _PORT_TAKEN:
                    raise
        raise _RefusedError(_PORT_TAKEN)

    async def unmap(self, port: int, outside_port: int) -> None:
        await self._call("DeletePortMapping", **_entry(outside_port))

    async def _add(self, port: int, outside: int, seconds: int) -> None:
        try:
            await self._call(
                "AddPortMapping",
                **_entry(outside),
                NewInternalPort=port,
                NewInternalClient=self._host,
                NewEnabled=True,
                NewPortMappingDescription="peerprofile",
                NewLeaseDuration=seconds,
            )
        except _RefusedError as error:
            if error.code != _ONLY_PERMANENT or not seconds:
                raise
            await self._add(port, outside, 0)

    async def _call(self, action: str, **arguments: Any) -> Mapping[str, Any]:
        try:
            return await self._service.action(action).async_call(**arguments)
        except UpnpActionError as error:
            raise _RefusedError(error.error_code) from None
        except Exception as error:  # the library lets through whatever bad XML sets off
            raise RouterError("it gives no usable answer") from error


async def discover(interface: Interface, gateway: str | None) -> UpnpRouter | None:
    """Search the interface's network. Only the gateway's answer counts, if we know the gateway."""
    found = asyncio.Queue[tuple[str, str]](maxsize=1)

    def heard(headers: Mapping[str, Any]) -> None:
        with suppress(LookupError, ValueError, asyncio.QueueFull):
            sender = headers["_host"]
            if gateway in (None, sender) and ipaddress.ip_address(sender) in interface.network:
                found.put_nowait((sender, headers["location"]))

    search = SsdpSearchListener(callback=heard, source=(interface.host, 0), timeout=1)
    try:
        with suppress(OSError):
            await search.async_start()
            for _ in range(_SEARCHES):
                for search.search_target in _DEVICES:
                    search.async_search()
                with suppress(TimeoutError):
                    async with asyncio.timeout(_SEARCH_SECONDS):
                        sender, location = await found.get()
                    if router := await connect(interface.host, sender, location):
                        return router
    finally:
        search.async_stop()
    return None


async def connect(host: str, router: str, location: str) -> UpnpRouter | None:
    """Read a device's description. Of several connections, the one that is up is chosen."""
    try:
        async with asyncio.timeout(3 * _REQUEST_SECONDS):
            factory = UpnpFactory(_Requester(router), non_strict=True)
            device = await factory.async_create_device(location)
    except Exception:  # as in `_call`
        return None
    connections = [
        UpnpRouter(host, service)
        for service in device.all_services
        if any(kind in service.service_type for kind in _SERVICES)
    ]
    for connection in connections[:4] if len(connections) > 1 else ():
        with suppress(RouterError):
            if await connection.outside_host() not in ("", "0.0.0.0"):
                return connection
    return connections[0] if connections else None


def _entry(outside_port: int) -> dict[str, Any]:
    return {"NewRemoteHost": "", "NewExternalPort": outside_port, "NewProtocol": "TCP"}
