"""Tell the kinds of result file apart by their content."""

from pathlib import Path

from codakc.monitor.series.values import Collector
from codakc.monitor.sources.bulletins import read_bulletin
from codakc.monitor.sources.results import read_json
from codakc.monitor.sources.tables import read_csv
from codakc.readers.text.decoding import decode
from codakc.readers.text.documents import Document
from codakc.readers.text.files import wide_encoding
from codakc.readers.text.tables import Spelling


def read_file(path: Path, collector: Collector, magnitude_type: str, how: Spelling) -> None:
    """Add the file's classes to the collector."""
    document = Document.of_file(path)
    head = document.head.decode(wide_encoding(document.head) or "utf-8", errors="ignore")
    if document.root_tag:
        read_bulletin(document, collector, magnitude_type)
    elif head.lstrip("\ufeff \t\r\n").startswith(("{", "[")):
        read_json(path, decode(document.whole(), path, how.encoding)[0], collector)
    else:
        read_csv(path, document.whole(), collector, how)
