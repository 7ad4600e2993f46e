"""A web page in the user's browser can send requests to the local API. None may work."""

import pytest

from peerprofile.api import routes
from peerprofile.protocol.addresses import Address
from tests.support.sockets import http, needs_ipv6, send

RATE = b'{"item": "Alien (1979)", "stars": 5}'


@pytest.fixture(params=["127.0.0.1:0", "localhost:0", pytest.param("[::1]:0", marks=needs_ipv6)])
async def daemon(daemons, request):
    return await daemons.start("a", {"Heat (1995)": 5}, api=request.param, api_hosts=["nas.home"])


def token_of(daemon):
    return f"Bearer {daemon.folder.read(daemon.folder.token)}"


async def call(daemon, line, **headers):
    address = Address.parse(daemon.api.removeprefix("http://"))
    headers = {"Host": str(address), "Connection": "close"} | headers
    lines = [f"{name}: {value}" for name, value in headers.items() if value is not None]
    response = await send(address, http(f"{line} HTTP/1.1", RATE, *lines))
    assert b"access-control-" not in response.lower()
    return int(response.split()[1])


async def test_every_route_with_data_needs_the_token(daemon):
    public = {"/healthz", "/readyz", "/metrics", "/openapi.json"}
    token = token_of(daemon)
    for route in routes.table():
        if route.path.startswith("/lists/{secret}/"):  # Radarr sends no token: the URL is the key
            assert await call(daemon, f"GET {route.path.format(secret=token.split()[1])}") == 404
        elif route.path not in public:
            assert await call(daemon, f"{route.method} {route.path}") == 401, route
    for wrong in ("", "Bearer", "Bearer é", token[:-1], token + "x", token.split()[1]):
        assert await call(daemon, "POST /v1/rate", Authorization=wrong) == 401
    for path in ("/%761/invite", "//v1/invite", "/x/../v1/invite", "/v1%2Finvite", "/V1/invite"):
        assert await call(daemon, f"GET {path}") in (401, 404)
    assert await call(daemon, f"GET /v1/invite?token={token.split()[1]}") == 401
    assert daemon.status()["ratings"] == 1


async def test_another_site_is_refused_even_with_the_token(daemon):
    token, port = token_of(daemon), daemon.api.rpartition(":")[2]
    for origin in ("https://site.example", "null", "http://127.0.0.1:1", f"{daemon.api}.example"):
        for method in ("POST", "OPTIONS"):
            assert (
                await call(daemon, f"{method} /v1/rate", Authorization=token, Origin=origin) == 403
            )
    # A site that points its own name at this machine is the same origin as itself.
    for name in ("site.example", "localhost.site.example", "127.0.0.1.site.example", ""):
        rebound = {"Host": f"{name}:{port}", "Origin": f"http://{name}:{port}"}
        for line in ("POST /v1/rate", "GET /", "GET /metrics"):
            assert await call(daemon, line, Authorization=token, **rebound) == 403
    assert daemon.status()["ratings"] == 1

    for name in ("localhost", "nas.home", "[::1]", "192.0.2.1"):
        own = {"Host": f"{name}:{port}", "Origin": f"http://{name}:{port}"}
        assert await call(daemon, "POST /v1/rate", Authorization=token, **own) == 200
    assert daemon.status()["ratings"] == 2


async def test_metrics_need_the_token_where_a_proxy_shows(daemon):
    assert await call(daemon, "GET /metrics") == 200
    for sign in ({"X-Forwarded-For": "127.0.0.1"}, {"Forwarded": "for=x"}, {"Host": "nas.home"}):
        assert await call(daemon, "GET /metrics", **sign) == 401
        assert await call(daemon, "GET /metrics", Authorization=token_of(daemon), **sign) == 200
