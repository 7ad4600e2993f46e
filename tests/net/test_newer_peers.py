from peerprofile.protocol import records
from tests.support.daemons import until
from tests.support.sockets import ask, member_of, mock, ok, post, record
from tests.support.wire import PING, read_record, sign


async def test_unknown_fields_are_ignored_at_every_layer(daemons):
    daemon = await daemons.start("a", round=600)
    member, other = member_of(daemon), member_of(daemon)
    likes = [b"", b"", 0, "new"]
    member.signed = sign(member.key, [member.id, 1, bytes(12), ["quic:new", 7], [], likes, "new"])
    entries = [[other.signed, 0, bytes(16), 0, "new"]]
    message = PING | {"kind": "compare", "entries": entries, "new": {"a": [1]}}
    assert (await ask(member, daemon, message, new=1))["kind"] == "compare"
    status = daemon.status()
    assert (status["known"], status["refused"], status["notices"]) == (2, {}, [])


async def test_an_unknown_kind_is_answered_and_shown_and_logged_once(daemons, caplog):
    daemon = await daemons.start("a", round=600)
    for number in range(5):
        answer = await ask(member_of(daemon), daemon, {"kind": f"\x1b[2Jtrade{number}"})
        assert answer == {"kind": "refusal", "reason": "unknown kind"}
    [notice] = daemon.status()["notices"]
    assert "trade4" in notice and "upgrade" in notice and notice.isprintable()
    assert daemon.status()["refused"] == {"unknown kind": 5}
    assert len(caplog.records) == 1


async def test_an_unknown_version_is_told_ours_and_shown(daemons):
    daemon = await daemons.start("a", round=600)
    member = member_of(daemon)
    request = member.hello(version=2, **{"from": "a new form"})
    greeting = member.open_answer(None, request, (await post(daemon, request))[1])
    assert (greeting["version"], read_record(greeting["from"]).id) == (1, record(daemon).id)
    [notice] = daemon.status()["notices"]
    assert "version 2" in notice and "Upgrade" in notice
    assert daemon.status()["refused"] == {"version": 1}


async def test_a_seed_of_another_version_is_shown(daemons):
    async def respond(request, writer):
        writer.write(ok(member.greeting(request, version=2)))

    member = member_of(first := await daemons.start("a"))
    async with mock(respond) as address:
        daemon = await daemons.start("b", join=address, secret=first.node.membership.secret)
        await until(lambda: daemon.status()["seeds"][0]["outcome"] == "version")
    assert "version 2" in daemon.status()["notices"][0]


async def test_a_peer_that_does_not_know_our_kind_is_shown_and_kept(daemons):
    async def respond(request, writer):
        writer.write(ok(member.answer(request, {"kind": "refusal", "reason": "unknown kind"})))

    daemon = await daemons.start("a")
    async with mock(respond) as address:
        await ask(member := member_of(daemon, [address]), daemon, PING)
        await until(lambda: daemon.status()["failures"].get("unknown kind", 0) > 5)
        assert daemon.node.members() == [records.read_record(member.signed)]
    assert "should upgrade" in daemon.status()["notices"][0]
