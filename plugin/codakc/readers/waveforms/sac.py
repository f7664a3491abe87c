"""What may follow the samples of a SAC file: the footer of header version 7, or padding."""

import struct

from codakc.errors import InputError
from codakc.readers.notices import warn_once

HEADER_BYTES, _FOOTER_BYTES = 632, 176
# Offsets of B, NVHDR, NPTS, IFTYPE and LEVEN in the header, and of B in the footer.
_BEGIN_AT, _VERSION_AT, _COUNT_AT, _KIND_AT, _EVEN_AT, _EXACT_BEGIN_AT = 20, 304, 316, 340, 420, 8
_SPECTRA = (2, 3)


def plain_sac(raw: bytes, name: str) -> tuple[bytes, float]:
    """The header and samples alone, and the seconds that the footer adds to their start."""
    order = "<" if 0 < struct.unpack_from("<i", raw, _VERSION_AT)[0] < 20 else ">"
    version, count, kind, even = (
        struct.unpack_from(f"{order}i", raw, at)[0]
        for at in (_VERSION_AT, _COUNT_AT, _KIND_AT, _EVEN_AT)
    )
    end = HEADER_BYTES + 4 * count
    if kind in _SPECTRA or (even == 0 and len(raw) >= end + 4 * count):
        raise InputError(f"{name} is a SAC file of a spectrum, or of unevenly spaced samples")
    rest, later_s = raw[end:], 0.0
    if version == 7 and len(rest) >= _FOOTER_BYTES:
        (begin_s,) = struct.unpack_from(f"{order}f", raw, _BEGIN_AT)
        (exact_s,) = struct.unpack_from(f"{order}d", rest, _EXACT_BEGIN_AT)
        # A program that knows only version 6 may have changed the header and left the footer.
        if abs(exact_s - begin_s) <= 2e-7 * abs(begin_s):
            later_s = exact_s - begin_s
        rest = rest[_FOOTER_BYTES:]
    if rest.strip(b"\0 \r\n\x1a"):
        warn_once(f"{name} has {len(rest)} bytes after its {count} samples; they are left out")
    return raw[:end], later_s
