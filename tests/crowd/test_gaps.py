import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from peerprofile.crowd import gaps

EDGES = [0, gaps.SKIP - 1, gaps.SKIP, gaps.SKIP + 1, 2 * gaps.SKIP]


@given(st.lists(st.sets(st.sampled_from(EDGES) | st.integers(0, 10**6), max_size=8), max_size=6))
def test_lists_come_back_whole_across_batches(lists):
    pairs = np.array([n << 32 | m for n, each in enumerate(lists) for m in sorted(each)], np.int64)
    usual, gaps._BATCH = gaps._BATCH, 3
    try:
        stored = gaps.GapLists(*gaps.encode(pairs, len(lists)))
    finally:
        gaps._BATCH = usual
    assert [stored[n].tolist() for n in range(len(lists))] == [sorted(each) for each in lists]
    places, members = stored.take(np.arange(len(lists)))
    assert (places << 32 | members).tolist() == pairs.tolist()
