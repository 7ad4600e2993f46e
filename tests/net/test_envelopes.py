import pytest
from hypothesis import given
from hypothesis import strategies as st

from peerprofile import limits
from peerprofile.errors import PeerError
from peerprofile.net.envelopes import Greeting, ReplayError, Sealer, StrangerError
from peerprofile.protocol.swarm import SwarmSettings
from tests.support.strategies import values
from tests.support.wire import PING, Member

SECRET = "the secret of the tests"


def sealer(number, secret=SECRET):
    return Sealer(bytes([number]) * 32, secret, SwarmSettings(), 1)


def opened(recipient, request):
    return recipient.open_message(recipient.open_envelope(request))


@given(st.dictionaries(st.sampled_from("abc"), st.binary() | st.integers(0, 99), min_size=1))
def test_a_message_and_its_answer_arrive_as_sent(message):
    a, b = sealer(1), sealer(2)
    envelope = b.open_envelope(request := a.seal_request(b.record, message))
    assert (envelope.sender.id, b.open_message(envelope)) == (a.record.id, message)
    assert a.open_answer(b.record, request, b.seal_answer(envelope, message)) == message


@given(st.integers(0, 9999), st.integers(1, 255), st.booleans())
def test_a_changed_or_shortened_request_or_answer_does_not_open(place, flip, cut):
    def damaged(data):
        at = place % len(data)
        return data[:at] if cut else data[:at] + bytes([data[at] ^ flip]) + data[at + 1 :]

    a, b = sealer(1), sealer(2)
    request = a.seal_request(b.record, PING)
    with pytest.raises(StrangerError):
        b.open_envelope(damaged(request))
    for answer in (b.seal_answer(b.open_envelope(request), PING), b.seal_greeting(request, "")):
        with pytest.raises(StrangerError):
            a.open_answer(b.record, request, damaged(answer))


@given(st.sampled_from(["version", "from", "swarm", "to", "nonce", "counter", "message"]), values)
def test_any_value_in_an_envelope_is_an_error_or_a_hello(name, value):
    b, member = sealer(2), Member(SECRET)
    outer = {"to": b.record.id, "nonce": b.record.nonce, "counter": 1, "message": bytes(40)}
    try:
        assert opened(b, member.hello(**outer | {name: value})) is None
    except PeerError:
        return


@given(st.sampled_from(["version", "from", "swarm", "seen"]), values)
def test_any_value_in_a_greeting_is_an_error_or_a_greeting(name, value):
    request = (a := sealer(1)).seal_request(None, None)
    try:
        greeting = a.open_answer(None, request, Member(SECRET).greeting(request, **{name: value}))
    except PeerError:
        return
    assert isinstance(greeting, Greeting) and len(greeting.seen) <= 64


@given(st.lists(st.integers(0, 20) | st.integers(1015, 1045) | st.just(2**64 - 1), max_size=20))
def test_a_counter_is_accepted_once_and_up_to_1023_late(counters):
    b, member, accepted = sealer(2), Member(SECRET), []
    for counter in counters:
        request = member.request(b.record, PING, counter=counter)
        if counter in accepted or max(accepted, default=0) - counter >= 1024:
            with pytest.raises(ReplayError):
                opened(b, request)
        else:
            assert opened(b, request) == PING
            accepted.append(counter)


def test_forgetting_senders_lets_no_replay_in(monkeypatch):
    monkeypatch.setattr(limits, "SENDERS", 3)
    b = sealer(2)
    first = Member(SECRET).request(b.record, PING)
    assert opened(b, first) == PING
    for _ in range(5):
        opened(b, Member(SECRET).request(b.record, PING))
    assert opened(b, first) is None


def test_a_message_is_bound_to_secret_sender_and_recipient():
    a, b, c = sealer(1), sealer(2), sealer(3)
    request = a.seal_request(b.record, PING)
    with pytest.raises(StrangerError):
        sealer(2, "another secret").open_envelope(request)
    assert opened(c, request) is None
    # A member can rewrite the outer layer, but cannot make the message fit it.
    envelope = c.open_envelope(request)
    readdressed = envelope._replace(
        recipient=c.record.id, fields=envelope.fields | {"nonce": c.record.nonce}
    )
    recounted = envelope._replace(fields=envelope.fields | {"counter": 99})
    for opener, forged in (
        (c, readdressed),
        (b, envelope._replace(sender=c.record)),
        (b, recounted),
    ):
        with pytest.raises(StrangerError):
            opener.open_message(forged)
    with pytest.raises(StrangerError):
        a.open_answer(b.record, request, c.seal_answer(envelope, PING))


def test_the_wire_shows_no_key_and_no_repeats():
    a, b = sealer(1), sealer(2)
    first, second = (a.seal_request(b.record, PING) for _ in range(2))
    assert not any(part in first for part in (a.record.id, b.record.id, b"ping", b"version"))
    assert not any(first[at : at + 8] in second for at in range(len(first) - 8))
