from peerprofile.net.discovery.lan_proof import LanProof
from peerprofile.protocol.addresses import Address

ANN, BOB = Address("192.0.2.1", 7700), Address("192.0.2.2", 7700)


def introduced(anns_secret, bobs_secret):
    ann, bob = LanProof(anns_secret, [ANN]), LanProof(bobs_secret, [BOB])
    assert bob.read(ann.announcement()) == []
    return ann, bob


def test_members_know_each_other_after_one_answer_each():
    ann, bob = introduced("secret", "secret")
    assert ann.read(bob.announcement()) == [BOB]
    assert bob.read(ann.announcement()) == [ANN]


def test_another_swarm_is_never_taken_for_ours():
    ann, bob = introduced("secret", "other")
    assert ann.read(bob.announcement()) == bob.read(ann.announcement()) == []


def test_a_copied_announcement_cannot_draw_a_hello_elsewhere():
    ann, bob = introduced("secret", "secret")
    assert ann.read(bob.announcement() | {b"at": b"192.0.2.9:7700"}) == []


def test_one_secret_never_gives_the_same_announcement():
    assert LanProof("secret", [ANN]).announcement() != LanProof("secret", [ANN]).announcement()


def test_noise_is_passed_over():
    ann = LanProof("secret", [ANN])
    for point in (None, b"short", bytes(32), b"\xff" * 32):
        assert ann.read({b"point": point, b"at": b"\xff", b"tags": None}) == []
