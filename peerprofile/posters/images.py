"""Tells a plain picture from anything else that a service might send, by its first bytes.

Nothing is decoded here. An SVG or a page could hold a script, and a small file can declare a
picture so large that it would exhaust the browser, so neither is passed on.
"""

import struct

MOST_PIXELS = 4_000_000
# JPEG's markers that start a frame, which states the size.
_FRAMES = set(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}


def media_type(content: bytes) -> str | None:
    """The type of a JPEG, PNG or WebP of a sensible size, and None for anything else."""
    try:
        if content.startswith(b"\xff\xd8\xff"):
            kind, (width, height) = "jpeg", _jpeg_size(content)
        elif content.startswith(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"):
            kind, (width, height) = "png", struct.unpack_from(">II", content, 16)
        elif content.startswith(b"RIFF") and content.startswith(b"WEBP", 8):
            kind, (width, height) = "webp", _webp_size(content)
        else:
            return None
    except struct.error:
        return None
    # A single pixel is how some services say that they have no picture.
    return f"image/{kind}" if 1 < width * height <= MOST_PIXELS else None


def _jpeg_size(content: bytes) -> tuple[int, int]:
    place = 2
    while True:
        lead, marker, length = struct.unpack_from(">BBH", content, place)
        # A decoder gives the markers below 0xC0 and those from 0xD0 to 0xD9 no length, and would
        # find a frame in what this skipped.
        if lead != 0xFF or marker < 0xC0 or 0xD0 <= marker <= 0xDA:
            return 0, 0
        if marker in _FRAMES:
            height, width = struct.unpack_from(">HH", content, place + 5)
            return width, height
        place += 1 if marker == 0xFF else 2 + length


def _webp_size(content: bytes) -> tuple[int, int]:
    match content[12:16]:
        case b"VP8 ":
            width, height = struct.unpack_from("<HH", content, 26)
            return width & 0x3FFF, height & 0x3FFF
        case b"VP8L":
            (bits,) = struct.unpack_from("<I", content, 21)
            return (bits & 0x3FFF) + 1, (bits >> 14 & 0x3FFF) + 1
        case b"VP8X":
            sizes = struct.unpack_from("<3s3s", content, 24)
            width, height = (int.from_bytes(size, "little") + 1 for size in sizes)
            return width, height
    return 0, 0
