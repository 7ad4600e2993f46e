"""A ballot as its difference from the one before, since one more like changes few of its bytes.

A patch is the earlier ballot's stamp, and then the new one deflated with the earlier as a preset
dictionary. It holds only the new ballot's bytes, so it gives away no like that was taken back.
"""

import zlib

from peerprofile import limits
from peerprofile.protocol.absentee.ballot import STAMP_BYTES, AbsenteeBallot, BallotError

_RAW_DEFLATE = -15


def make_patch(earlier: AbsenteeBallot, later: AbsenteeBallot) -> bytes:
    deflater = zlib.compressobj(wbits=_RAW_DEFLATE, zdict=earlier.signed)
    return earlier.stamp + deflater.compress(later.signed) + deflater.flush()


def base_of(patch: bytes) -> bytes:
    """The stamp of the ballot that it applies to."""
    return patch[:STAMP_BYTES]


def apply_patch(earlier: AbsenteeBallot, patch: bytes) -> bytes:
    """Signed bytes, which are yet to be checked. Raises BallotError."""
    inflater = zlib.decompressobj(_RAW_DEFLATE, earlier.signed)
    try:
        # One byte over the limit is enough to have the ballot refused as oversized.
        return inflater.decompress(patch[STAMP_BYTES:], limits.ABSENTEE_BYTES + 1)
    except zlib.error:
        raise BallotError("malformed") from None
