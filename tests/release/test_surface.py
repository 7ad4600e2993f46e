"""Whatever a program could rely on in the released version is still there. More may be added."""

import json
import re
import shlex
from pathlib import Path

import pytest

from tests.release.comparing import differences, lost_fields
from tests.support.release import Peers, wait_for

SURFACE = Path(__file__).with_name("surface.py")
LIKES = {"Alien (1979)": 5, "Heat (1995)": 4}
TABLE = "title,year,rating\nFargo,1996,4\nBrazil,1985,no\n"

# Command lines, with the exit code of each.
COMMANDS = {
    "status --json": 0,
    "peers --json": 0,
    "recommend --json -n 3 --kind film --rank votes": 0,
    "import {table} --json": 0,
    "rate 'Jaws (1975)' 4 --private --json": 0,
    "share Jaws --json": 0,
    "private Jaws --json": 0,
    "unrate Jaws --json": 0,
    "dismiss 'Cats (2019)' --json": 0,
    "ratings --all --json": 0,
    "shared --json": 0,
    "export --json": 0,
    "config --json": 0,
    "doctor --json": 0,
    "simulate --ratings {people} --rounds 3 --json": 0,
    "evaluate --ratings {people} --rounds 3 --json": 0,
    "paper agreement --ratings {people} --json": 0,
    "unrate 'Nothing (1900)'": 1,
    "status --data {nowhere}": 1,
    "rate Alien many": 2,
}
# Method, path and body. The last two move the peer to another swarm.
REQUESTS = [
    ("GET", "/healthz", None),
    ("GET", "/readyz", None),
    ("GET", "/v1/status", None),
    ("GET", "/v1/peers", None),
    ("GET", "/v1/invite", None),
    ("GET", "/v1/recommendations?n=3&radius=2&voters=5&rank=ridge&kind=film", None),
    ("GET", "/v1/recommendations?n=0", None),
    ("POST", "/v1/rate", {"item": "Jaws (1975)", "stars": 4, "private": True}),
    ("POST", "/v1/private", {"item": "Jaws (1975)", "private": False}),
    ("POST", "/v1/unrate", {"item": "Jaws (1975)"}),
    ("POST", "/v1/dismiss", {"item": "Cats (2019)"}),
    ("POST", "/v1/import?name=a.csv&scale=5&encoding=utf-8&private=true&dry_run=true", TABLE),
    ("GET", "/v1/ratings?all=true", None),
    ("GET", "/v1/shared", None),
    ("GET", "/v1/export?format=json", None),
    ("POST", "/v1/reload", None),
    ("POST", "/v1/found", {"dimensions": 8, "operator": "square"}),
    ("POST", "/v1/join", "{invite}"),
]


def observe(peer, friend, folder):
    """Use a running peer in every public way, and give what came back."""
    wait_for(peer.live_recommendations)
    files = {name: folder / f"{name}.csv" for name in ("table", "people", "nowhere")}
    files["table"].write_text(TABLE)
    rows = [f"{user},{(user * 3 + step) % 30},5" for user in range(12) for step in range(10)]
    files["people"].write_text("\n".join(["user,item,rating", *rows]))
    quoted = {name: shlex.quote(str(file)) for name, file in files.items()}
    lines = [f"--data {shlex.quote(str(peer.path))} {line.format(**quoted)}" for line in COMMANDS]

    seen = json.loads(peer.version.python(SURFACE, *lines))
    seen["runs"] = dict(zip(COMMANDS, seen["runs"], strict=True))
    seen["metrics"] = set(re.findall(r"TYPE (peerprofile_.*)", peer.request("GET", "/metrics")[1]))
    seen["csv columns"] = peer.request("GET", "/v1/export")[1].splitlines()[0].split(",")
    seen["openapi"] = peer.get("/openapi.json")
    seen["responses"] = {
        path: peer.request(method, path, {"invite": friend.invite} if body == "{invite}" else body)
        for method, path, body in REQUESTS
    }
    return seen


@pytest.fixture(scope="module")
def seen(released, today, tmp_path_factory):
    """What the release shows, and what today's code shows, when they are used alike."""
    both = []
    for version in (released, today):
        peers = Peers(folder := tmp_path_factory.mktemp("surface"))
        try:
            friend = peers.start(released, "friend", ratings=LIKES | {"Ran (1985)": 5})
            peer = peers.start(version, "peer", "--join", friend.invite, ratings=LIKES)
            both.append(observe(peer, friend, folder))
        finally:
            peers.close()
    return both


def required(parameters):
    return {name for name, facts in parameters.items() if facts["required"]}


def assert_still_accepted(old, new, path):
    """Nothing is gone or changed, except that what was required may have become optional."""
    assert required(new) <= required(old), path
    for name, facts in old.items():
        ignored = ("required", "default") if facts["required"] else ("required",)
        kept = {fact: value for fact, value in facts.items() if fact not in ignored}
        if kept.get("values") == 1 and new.get(name, {}).get("values") == -1 and name.isdigit():
            del kept["values"]  # an argument that takes any number of values still takes one
        assert not differences({name: kept}, new, path)


def test_every_command_flag_and_choice_is_there(seen):
    old, new = (each["commands"] for each in seen)
    assert len(old["commands"]) == 27
    assert old["commands"].keys() <= new["commands"].keys()
    pairs = {name: (was, new["commands"][name]) for name, was in old["commands"].items()}
    for name, (was, now) in (pairs | {"peerprofile": (old, new)}).items():
        for part in ("options", "arguments"):
            assert_still_accepted(was[part], now[part], name)


def test_every_python_name_and_signature_is_there(seen):
    old, new = (each["names"] for each in seen)
    assert len(old) == 6
    assert old.keys() <= new.keys()
    assert old["__version__"] == new["__version__"] == "str"
    functions = {"embed": (old["embed"], new["embed"])}
    for name in old.keys() - {"__version__", "embed"}:
        assert old[name]["bases"].keys() <= new[name]["bases"].keys()
        assert old[name]["methods"].keys() <= new[name]["methods"].keys()
        for method, was in old[name]["methods"].items():
            functions[f"{name}.{method}"] = was, new[name]["methods"][method]
    for name, (was, now) in functions.items():
        assert was["coroutine"] == now["coroutine"], name
        assert_still_accepted(was["parameters"], now["parameters"], name)


def test_commands_keep_their_exit_codes_and_json_fields(seen):
    for line, code in COMMANDS.items():
        old, new = (each["runs"][line] for each in seen)
        assert old["code"] == new["code"] == code, line
        if "--json" in line:
            assert not lost_fields(json.loads(old["output"]), json.loads(new["output"])), line


def test_routes_keep_their_statuses_and_json_fields(seen):
    old, new = (each["responses"] for each in seen)
    for path, (status, text) in old.items():
        assert new[path][0] == status == (400 if "n=0" in path else 200), path
        assert not lost_fields(json.loads(text), json.loads(new[path][1])), path
    called = {path.partition("?")[0] for path in old} | {"/metrics", "/openapi.json"}
    assert called == seen[0]["openapi"]["paths"].keys()


def test_the_description_of_the_api_has_lost_no_field(seen):
    """This covers the fields that were absent from the responses above."""
    old, new = (
        {
            name: dict.fromkeys(schema.get("properties", ()))
            for name, schema in each["openapi"]["components"]["schemas"].items()
        }
        for each in seen
    )
    assert old["Status"]
    assert not differences(old, new)


def test_metrics_and_exported_columns_are_there(seen):
    old, new = seen
    assert old["metrics"]
    assert old["metrics"] <= new["metrics"]
    assert old["csv columns"] == new["csv columns"][: len(old["csv columns"])]
