"""openapi.json, held against a running daemon: every route, parameter and field."""

import json
import re
from importlib.resources import files

import aiohttp
import pytest
from jsonschema import Draft202012Validator

from peerprofile.api import routes
from peerprofile.net.discovery.bootstrap import OUTCOMES
from peerprofile.protocol.swarm import OPERATORS
from peerprofile.recommender.query import RANKS
from peerprofile.taste.items import KINDS
from tests.sources.routes import use_every_source_route
from tests.support.crowds import mirror
from tests.support.daemons import until
from tests.support.packages import CHECKOUT

TEXT = files("peerprofile.api").joinpath("openapi.json").read_text("utf-8")
# Clients must allow for new fields, but here a field that is not described is a failure.
SPEC = json.loads(
    TEXT, object_hook=lambda o: o | {"additionalProperties": False} if "properties" in o else o
)
OPERATIONS = {(m, path): op for path, item in SPEC["paths"].items() for m, op in item.items()}
COMMON = {"Heat (1995)": 5, "Alien (1979)": 5}
TABLE = "title,rating\nIkiru (1952),9\nFargo (1996),lots\n"


def check(value, schema):
    Draft202012Validator(schema | {"components": SPEC["components"]}).validate(value)


class Caller:
    def __init__(self, session, daemon):
        self.session, self.daemon = session, daemon
        self.token = {"Authorization": f"Bearer {daemon.folder.read(daemon.folder.token)}"}
        self.used, self.secret = {}, "unknown"

    async def __call__(self, path, query=None, body=None, *, expect=200, headers=None):
        [(method, operation)] = SPEC["paths"][path].items()
        sent = {"json" if isinstance(body, dict) else "data": body}
        headers = self.token if headers is None else headers
        url = self.daemon.api + path.replace("{secret}", self.secret)
        async with self.session.request(method, url, params=query, headers=headers, **sent) as got:
            assert got.status == expect, await got.text()
            answer = await (got.json() if got.content_type == "application/json" else got.text())
        described = operation["responses"].get(
            str(expect), SPEC["components"]["responses"]["Error"]
        )
        if expect != 204:
            check(answer, described["content"][got.content_type]["schema"])
        if expect < 300:
            assert answer or expect == 204, "an empty answer shows nothing of its fields"
            self.used.setdefault((method, path), set()).update(query or (), sent.get("json", ()))
            if "json" in sent:
                check(body, body_schema(operation))
        return answer


def body_schema(operation):
    content = operation.get("requestBody", {}).get("content", {})
    return content.get("application/json", {}).get("schema", {})


def names(operation):
    parameters = {p["name"] for p in operation.get("parameters", ()) if p["in"] == "query"}
    return parameters | set(body_schema(operation).get("properties", ()))


@pytest.fixture
async def call(daemons):
    friend = await daemons.start("friend", COMMON | {"Ran (1985)": 5})
    daemon = await daemons.start("ours", COMMON, join=friend, api="127.0.0.1:0")
    await until(lambda: daemon.status()["links"] and daemon.status()["profile"])
    async with aiohttp.ClientSession() as session:
        yield Caller(session, daemon)


def test_it_is_valid_and_lists_exactly_the_routes_and_choices():
    from openapi_spec_validator import validate

    validate(json.loads(TEXT))
    assert {(route.method.lower(), route.path) for route in routes.table()} == {*OPERATIONS}
    schemas = SPEC["components"]["schemas"]
    assert schemas["Kind"]["enum"] == [*KINDS]
    assert schemas["Operator"]["enum"] == [*OPERATORS]
    assert schemas["Seed"]["properties"]["outcome"]["enum"] == [*OUTCOMES]
    parameters = OPERATIONS["get", "/v1/recommendations"]["parameters"]
    assert [p["schema"]["enum"] for p in parameters if p["name"] == "rank"] == [[*RANKS]]


def test_the_docs_list_every_route():
    listed = re.findall(r"(?m)^\| `(GET|POST) (\S+)`", (CHECKOUT / "docs/api.md").read_text())
    assert {(method.lower(), path) for method, path in listed} == {*OPERATIONS}


async def test_every_route_and_parameter_answers_as_described(call, monkeypatch):
    assert await call("/openapi.json") == json.loads(TEXT)
    for path in ("/healthz", "/readyz", "/metrics", "/v1/peers", "/v1/shared", "/v1/reload"):
        await call(path)
    assert (await call("/v1/status"))["seeds"]
    query = {"n": 5, "radius": 2, "voters": 9, "rank": "votes", "kind": "film"}
    assert (await call("/v1/recommendations", query))["items"]
    with mirror(monkeypatch):
        await call("/v1/crowds/add", body={"name": "ml-latest-small", "accept_terms": True})
    await call("/v1/crowds/upload", {"name": "a.csv", "kind": "artist", "like": 2}, "a,b,3\nc,b,3")
    await call("/v1/crowds/remove", body={"name": "a"})
    await call("/v1/crowds")
    await call("/v1/catalogue", {"q": "heat", "n": 2})
    await call("/v1/starter", {"n": 2, "skip": 1, "kind": "film"})
    assert (await call("/v1/recommendations", {"from": "all", "n": 1}))["from_friends"]
    [member] = await call("/v1/peers")
    query = {"like": "Heat", "with": member["id"], "rewatch": "1", "genre": "crime"}
    query |= {"since": 1990, "until": 2000, "lesser_known": "0", "available": "0"}
    assert (await call("/v1/recommendations", query))["items"]
    view = await call("/v1/friend", {"name": member["id"]})
    assert view["both"] and view["unseen"]
    await call("/v1/genres", {"kind": "film"})
    await call("/v1/rate", body={"item": "Ran (1985)", "stars": 4.5, "private": True})
    await call("/v1/private", body={"item": "Ran (1985)", "private": False})
    await call("/v1/unrate", body={"item": "Ran (1985)"})
    await call("/v1/dismiss", body={"item": "Jaws (1975)"})
    await call("/v1/seen", body={"item": "Babe (1995)"})
    await call("/v1/ratings", {"all": "true"})
    await call("/v1/peers", {"all": "true"})
    assert (await call("/v1/name", body={"name": "Ann"}))["name"] == "Ann"
    assert (await call("/v1/absentee", body={"on": False}))["absentee"] == "off"
    await call("/v1/absentee/told")
    await call("/v1/block", body={"id": "ab" * 32, "blocked": True})
    assert (await call("/v1/status"))["blocked"] == ["ab" * 32]
    query = {"name": "a.csv", "scale": 10, "encoding": "utf-8", "private": "1", "dry_run": "0"}
    assert (await call("/v1/import", query, TABLE))["skipped_rows"]
    await call("/v1/import", {"user": "ann"}, "user,title,rating\nann,Ran (1985),4\n")
    unknown = "a,b,c,d,e\nKindred,1,1979,Octavia Butler,7\n"
    assert (await call("/v1/import", None, unknown, expect=400))["question"]["choices"] == [
        *"abcde"
    ]
    columns = ("title_column", "rating_column", "year_column", "author_column", "id_column")
    query = dict(zip(columns, "abcde", strict=True)) | {"kind": "book"}
    assert (await call("/v1/import", query, unknown))["guesses"]
    assert await call("/v1/import/undo") == {"removed": 1, "restored": 0}
    await call("/v1/want", body={"item": "Ronin (1998)", "as_typed": True})
    query = {
        "sort": "added",
        "with": (await call("/v1/peers"))[0]["id"],
        "kind": "film",
        "genre": "crime",
    }
    await call("/v1/watchlist", query)
    await call("/v1/watchlist/letterboxd", {"genre": "Crime"})
    await call("/v1/watchlist/radarr/switch", body={"on": True, "renew": True})
    call.secret = (await call("/v1/watchlist/radarr"))["path"].split("/")[2]
    await call("/lists/{secret}/radarr.json", headers={})
    await call("/v1/poster", {"item": "Ronin (1998)"}, expect=204)
    await call("/v1/posters/switch", body={"source": "tmdb", "on": True, "key": "0" * 32})
    await call("/v1/posters")
    await call("/v1/export", {"format": "json"})
    await call("/v1/unwant", body={"item": "Ronin (1998)"})
    assert "Ikiru" in await call("/v1/export")
    await use_every_source_route(call)
    await call("/v1/network")
    await call("/v1/port-mapping", body={"enabled": False})
    invite = await call("/v1/invite")
    assert await call("/v1/found", body={"dimensions": 4, "operator": "square"}) != invite
    assert (await call("/v1/join", body=invite))["dimensions"] == 16

    assert call.used == {route: names(operation) for route, operation in OPERATIONS.items()}


async def test_the_token_is_needed_where_the_description_says(call):
    for (_, path), operation in OPERATIONS.items():
        is_open = operation.get("security") == [] or path == "/metrics"  # this is loopback
        await call(path, headers={}, expect=404 if "{" in path else 200 if is_open else 401)


async def test_a_name_that_is_not_described_is_refused_with_those_that_are(call):
    for (_, path), operation in OPERATIONS.items():
        if names(operation):
            asked = {"query" if "parameters" in operation else "body": {"privat": "true"}}
            error = (await call(path, **asked, expect=400))["error"]
            assert set(error.partition("Use ")[2].rstrip(".").split(", ")) == names(operation)


async def test_bad_values_get_one_line_and_change_nothing(call):
    before = await call("/v1/ratings", {"all": "true"})
    for query in ({"n": "ten"}, {"n": 0}, {"radius": "nan"}, {"rank": "best"}, {"kind": "poem"}):
        await call("/v1/recommendations", query, expect=400)
    for stars in (None, True, 6, "many", [4]):
        await call("/v1/rate", body={"item": "Ran (1985)", "stars": stars}, expect=400)
    for body in ("[]", "{", {"item": 7, "stars": 4}, {"item": "", "stars": 4}):
        await call("/v1/rate", body=body, expect=400)
    await call("/v1/block", body={"id": "Ann", "blocked": True}, expect=400)
    await call("/v1/join", body={"invite": "peerprofile-cutshort"}, expect=400)
    await call("/v1/found", body={"dimensions": 1000}, expect=400)
    await call("/v1/import", {"scale": -1}, TABLE, expect=400)
    await call("/v1/export", {"format": "xml"}, expect=400)
    assert await call("/v1/ratings", {"all": "true"}) == before
