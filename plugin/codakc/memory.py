"""A setting of the allocator, for the programs that are ours."""

import ctypes
from contextlib import suppress

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


def reuse_freed_arrays() -> None:
    """By default glibc returns each record's arrays to the system, and faults them in again."""
    with suppress(AttributeError, OSError):  # Other C libraries have no such setting.
        mallopt = ctypes.CDLL("libc.so.6").mallopt
        mallopt(_M_MMAP_THRESHOLD, 4 << 20)
        mallopt(_M_TRIM_THRESHOLD, 32 << 20)
