import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st

from peerprofile.posters.images import media_type
from tests.support.posters import png


def jpeg(width, height, before=b"\xff\xe0\0\4ab"):
    return b"\xff\xd8" + before + b"\xff\xc2\0\x0b\x08" + struct.pack(">HH", height, width)


def webp(chunk, rest):
    return b"RIFF\0\0\0\0WEBP" + chunk + b"\0\0\0\0" + rest


SIZED = {
    "jpeg": [jpeg],
    "png": [lambda w, h: png(declared=(w, h))],
    "webp": [
        lambda w, h: webp(b"VP8 ", b"\0\0\0\x9d\x01\x2a" + struct.pack("<HH", w, h)),
        lambda w, h: webp(b"VP8L", b"\x2f" + struct.pack("<I", w - 1 | h - 1 << 14)),
        lambda w, h: webp(b"VP8X", bytes(4) + (w - 1 | h - 1 << 24).to_bytes(6, "little")),
    ],
}


@pytest.mark.parametrize(("kind", "make"), [(k, m) for k, makers in SIZED.items() for m in makers])
def test_only_a_sensible_size_passes(kind, make):
    assert media_type(make(300, 450)) == f"image/{kind}"
    assert media_type(make(1, 1)) is media_type(make(16_000, 300)) is None


def test_a_huge_frame_cannot_hide_behind_a_marker_that_has_no_length():
    huge = jpeg(60_000, 60_000, b"")[2:]
    assert not media_type(jpeg(300, 450, b"\xff\xd0" + struct.pack(">H", 2 + len(huge)) + huge))


@given(st.sampled_from([m(300, 450) for ms in SIZED.values() for m in ms]), st.data())
def test_a_file_cut_short_or_garbled_raises_nothing(whole, data):
    content = whole[: data.draw(st.integers(0, len(whole)))] + data.draw(st.binary(max_size=20))
    assert media_type(content) in (None, "image/jpeg", "image/png", "image/webp")
