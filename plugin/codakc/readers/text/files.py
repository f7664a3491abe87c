"""Open input files, compressed or not, within the limits on size."""

import gzip
import os
import re
import zlib
from collections.abc import Callable, Collection, Generator, Iterator
from contextlib import contextmanager
from io import BufferedIOBase
from pathlib import Path

from codakc.errors import InputError
from codakc.readers.notices import warn_once
from codakc.textfiles import WIDE_MARKS

MAX_FILE_BYTES = 1_000_000_000
_GZIP_MARK = b"\x1f\x8b\x08"
# What file managers and version control leave in folders.
_LITTER = re.compile(r"\._.*|\.(DS_Store|directory|git\w*|svn|hg|keep)")
_UNPACK_FIRST = {
    b"PK\x03\x04": "a ZIP archive or a spreadsheet; unpack it, or save it as CSV",
    b"\xd0\xcf\x11\xe0": "a spreadsheet; save it as CSV",
    b"BZh91AY": "compressed with bzip2; unpack it",
    b"\xfd7zXZ": "compressed with xz; unpack it",
}


@contextmanager
def open_binary(path: Path) -> Iterator[BufferedIOBase]:
    """The file's bytes, through gzip if need be. A failure to read becomes an InputError."""
    try:
        with path.open("rb") as stream:
            if stream.peek(3).startswith(_GZIP_MARK):
                with gzip.GzipFile(fileobj=stream) as unpacked:
                    yield unpacked
            else:
                yield stream
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError(f"cannot read {path}: the gzip data are damaged or cut short") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from None


def read_chunks(path: Path, limit_bytes: int = MAX_FILE_BYTES) -> Generator[bytes, None, None]:
    """A file or pipe, in order. One beyond the limit is refused unread, if its size is known."""
    refusal = InputError(f"{path} is larger than {limit_bytes // 10**6} MB; split it")
    size = 0
    with open_binary(path) as stream:
        if path.stat().st_size > limit_bytes:
            raise refusal
        while chunk := stream.read(1 << 18):
            for mark, what in _UNPACK_FIRST.items():
                if not size and chunk.startswith(mark):
                    raise InputError(f"{path} is {what}")
            if (size := size + len(chunk)) > limit_bytes:
                raise refusal
            yield chunk
    if not size:
        raise InputError(f"{path} is empty")


def read_bytes(path: Path, limit_bytes: int = MAX_FILE_BYTES) -> bytes:
    """A whole file or pipe, within the limit."""
    return b"".join(read_chunks(path, limit_bytes))


def wide_encoding(raw: bytes) -> str | None:
    """UTF-16 or UTF-32, known by its mark or by the zero byte beside each ASCII character."""
    for mark, name in WIDE_MARKS:
        if raw.startswith(mark):
            return name
    even, odd = raw[:400:2], raw[1:400:2]
    if 0 not in even and 3 * odd.count(0) > len(odd):
        return "utf-16-le"
    if 0 not in odd and 3 * even.count(0) > len(even):
        return "utf-16-be"
    return None


def files_below(
    path: Path, with_hidden: bool = False, without: Collection[Path] = ()
) -> Iterator[Path]:
    """A file itself, or a folder's files in the order of their names. What is left out is named.

    Hidden folders always are left out: they hold snapshots and deleted files.
    """
    if not path.exists():
        raise InputError(f"cannot read {path}: no such file or folder")
    if not path.is_dir():
        yield path
        return
    visited = {path.resolve()}
    pending = _entries(path)
    while pending:
        entry = pending.pop()
        child, is_folder = Path(entry.path), _is(entry.is_dir)
        if _LITTER.fullmatch(entry.name) or (is_folder and child in without):
            continue
        if entry.name.startswith(".") and (is_folder or not with_hidden):
            warn_once(f"{child} is hidden; it is left out")
        elif is_folder:
            if child.resolve() not in visited:
                visited.add(child.resolve())
                try:
                    pending += _entries(child)
                except InputError as error:
                    warn_once(f"{error}; it is left out")
        elif _is(entry.is_file) or not _is(child.exists):
            # A dangling link is passed on, so that the failure to read it is reported.
            yield child
        else:
            warn_once(f"{child} is a pipe or device; it is left out")


def _entries(folder: Path) -> list[os.DirEntry[str]]:
    """The last name first."""
    try:
        with os.scandir(folder) as entries:
            return sorted(entries, key=lambda entry: entry.name, reverse=True)
    except OSError as error:
        raise InputError(f"cannot read {folder}: {error.strerror}") from None


def _is(question: Callable[[], bool]) -> bool:
    """No, if a link leads in a circle or to a place that is closed to us."""
    try:
        return question()
    except OSError:
        return False
