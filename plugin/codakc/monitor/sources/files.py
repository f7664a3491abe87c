"""Tell the kinds of result file apart by their content."""

from pathlib import Path

from codakc.monitor.sources.bulletins import read_bulletin
from codakc.monitor.sources.results import read_csv, read_json
from codakc.monitor.values import Collector
from codakc.readers.decoding import decode
from codakc.readers.files import read_bytes, wide_encoding
from codakc.readers.tables import Spelling

HEAD_BYTES = 4096


def read_file(path: Path, collector: Collector, magnitude_type: str, how: Spelling) -> None:
    """Add the file's classes to the collector."""
    raw = read_bytes(path)
    head = raw[:HEAD_BYTES].decode(wide_encoding(raw) or "utf-8", errors="ignore")
    mark = head.lstrip("\ufeff \t\r\n")[:1]
    if mark == "<":
        read_bulletin(path, raw, collector, magnitude_type)
    elif mark in ("{", "["):
        text = decode(raw, path, how.encoding)[0]
        del raw  # It may be half a gigabyte.
        read_json(path, text, collector)
    else:
        read_csv(path, raw, collector, how)
