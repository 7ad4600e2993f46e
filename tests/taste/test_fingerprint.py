import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from peerprofile.taste.fingerprint import BITS, Fingerprint, Fingerprints
from tests.support.swarms import items

likes = st.sets(st.integers(0, 60), min_size=1, max_size=40).map(lambda names: items(*names))


@given(likes, likes)
def test_similarity_is_pearson_correlation_cut_at_zero(ours, theirs):
    one, other = Fingerprint.of(ours), Fingerprint.of(theirs)
    pearson = np.corrcoef(one.bits(), other.bits())[0, 1]
    assert one.similarity(other) == pytest.approx(max(0, pearson), abs=1e-9)
    assert Fingerprints([other, one]).similarities(one) == pytest.approx([pearson, 1], abs=1e-9)


def test_similarity_to_no_likes_is_zero():
    assert Fingerprint.of([]).similarity(Fingerprint.of(items("a"))) == 0
    assert Fingerprint.of([]).similarity(Fingerprint.of([])) == 0


@pytest.mark.parametrize(
    "packed",
    [np.arange(BITS, dtype="<u2").tobytes(), b"\x01", b"\x02\x00\x01\x00", b"\xff" * 512],
    ids=["all ones", "odd length", "descending", "repeated"],
)
def test_a_false_fingerprint_is_refused(packed):
    with pytest.raises(ValueError, match="fingerprint"):
        Fingerprint(packed)
