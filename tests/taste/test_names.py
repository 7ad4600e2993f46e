import pytest

from peerprofile.errors import PeerprofileError
from peerprofile.taste.names import checked_name, labels

FIRST, SECOND = b"\x11" * 32, b"\x22" * 32


@pytest.mark.parametrize("copy", ["Ann", "ann", "Аnn", "A\u200bnn", "Ánn."])
def test_a_newcomer_who_takes_a_known_name_is_marked(copy):
    found = labels([(SECOND, copy, 2), (FIRST, "Ann", 1)])
    assert found == {FIRST: "Ann", SECOND: f"{copy} (newcomer 22222222)"}


def test_namesakes_who_came_together_are_told_apart():
    found = labels([(FIRST, "Ann", 1), (SECOND, "Ann", 1)])
    assert found == {FIRST: "Ann (11111111)", SECOND: "Ann (22222222)"}


@pytest.mark.parametrize("name", ["11111111", "Ann, Ben", "\u200b"])
def test_a_name_cannot_pass_for_an_id_a_list_or_nothing(name):
    assert labels([(SECOND, name, 1)]) == {SECOND: f"{name} (22222222)"}


@pytest.mark.parametrize("typed", ["n" * 41, "Ann\x1b[2J", "Ann\u202e"])
def test_a_name_is_short_plain_text(typed):
    assert checked_name("  Ann \n Lee ") == "Ann Lee"
    with pytest.raises(PeerprofileError):
        checked_name(typed)
