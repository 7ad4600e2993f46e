import pytest
from hypothesis import given
from hypothesis import strategies as st
from nacl.signing import SigningKey

from peerprofile import limits
from peerprofile.errors import PeerError
from peerprofile.protocol.addresses import Address
from peerprofile.protocol.records import read_record, sign_record
from tests.support.strategies import values
from tests.support.wire import sign

KEY = SigningKey(bytes(32))
LIKES = (bytes(8), bytes(8), 3)
FIELDS = [bytes(KEY.verify_key), 5, bytes(12), ["192.0.2.1:7700"], [], LIKES, 1]


def test_no_byte_of_a_record_can_be_changed():
    signed = sign_record(KEY, 5, bytes(12), [Address("192.0.2.1", 7700)], (), LIKES).signed
    assert signed == sign(KEY, FIELDS)
    for at in range(len(signed)):
        with pytest.raises(PeerError):
            read_record(signed[:at] + bytes([signed[at] ^ 1]) + signed[at + 1 :])


def test_a_member_cannot_sign_for_another():
    with pytest.raises(PeerError, match="did not sign"):
        read_record(sign(SigningKey(b"x" * 32), FIELDS))


def test_addresses_that_are_never_dialled_are_left_out():
    texts = ["169.254.169.254:80", "0.0.0.0:1", "192.0.2.1:0", "192.0.2.1:1", "192.0.2.2:1"]
    record = read_record(sign(KEY, [*FIELDS[:3], texts, texts, LIKES]))
    assert record.addresses == record.relays == (Address("192.0.2.1", 1),)


def test_a_record_has_a_greatest_size():
    with pytest.raises(PeerError, match="size"):
        read_record(sign(KEY, [*FIELDS, bytes(limits.RECORD_BYTES)]))


@given(st.integers(0, 5), values)
def test_a_signed_record_with_any_value_is_refused_or_sound(place, value):
    try:
        record = read_record(sign(KEY, [*FIELDS[:place], value, *FIELDS[place + 1 :]]))
    except PeerError:
        return
    assert (record.id, len(record.nonce), type(record.serial)) == (FIELDS[0], 12, int)
    assert all(address.is_dialable for address in record.addresses + record.relays)
