"""A catalogue or inventory, wherever it comes from, and the walk through it if it is XML."""

import io
import math
import re
from collections.abc import Callable, Collection, Iterator
from contextlib import closing
from pathlib import Path
from typing import Any, TypeVar

from lxml import etree

from codakc.errors import InputError
from codakc.readers.text.dates import only_reading_s
from codakc.readers.text.decoding import decode
from codakc.readers.text.files import MAX_FILE_BYTES, read_bytes, read_chunks, wide_encoding
from codakc.readers.text.numbers import is_blank, parse_number

Element = Any
Result = TypeVar("Result")

_HEAD_BYTES = 1 << 16
_ROOT = re.compile(r"\s*(?:(?:<\?.*?\?>|<!--.*?-->|<!DOC(?:[^>[]|\[.*?\])*>)\s*)*<([\w:.-]+)", re.S)


class Document:
    """A file is read in chunks, as often as needed; a pipe or a service's answer is held."""

    def __init__(self, name: str, content: Path | bytes) -> None:
        self.name = name
        is_pipe = isinstance(content, Path) and not content.is_file()
        self._content = read_bytes(Path(name)) if is_pipe else content
        with closing(self._chunks()) as chunks:
            self.head: bytes = next(chunks)

    @classmethod
    def of_file(cls, path: Path) -> "Document":
        return cls(str(path), path)

    @property
    def head_text(self) -> str:
        return self.head.decode(wide_encoding(self.head) or "utf-8-sig", errors="replace")

    def require_text(self) -> None:
        """Refuse a binary file by its first bytes, before it is read whole."""
        text = self.head_text.rstrip("\x00")
        if not text or "\x00" in text:
            raise InputError(f"{self.name} is not a text file")

    @property
    def root_tag(self) -> str | None:
        """The name of the outermost element in lower case, or None if this is not XML."""
        root = _ROOT.match(self.head_text)
        return root[1].rpartition(":")[2].lower() if root else None

    def whole(self, limit_bytes: int = MAX_FILE_BYTES) -> bytes:
        if isinstance(self._content, Path):
            return read_bytes(self._content, limit_bytes)
        return self._content

    def parse(self, tags: Collection[str], read: Callable[[Iterator["Node"]], Result]) -> Result:
        """What ``read`` makes of the elements with these names, in any namespace or version."""
        try:
            return read(self._nodes(self._chunks(), tags))
        except etree.XMLSyntaxError:
            # An editor may have changed the encoding, or put a line before the declaration.
            text = re.sub(r"^\s*<\?xml[^>]*\?>", "", decode(self.whole(), self.name)[0])
        try:
            return read(self._nodes(_pieces(text.encode()), tags))
        except etree.XMLSyntaxError as error:
            raise InputError(f"{self.name} is damaged or cut short: {error.msg}") from None

    def _chunks(self) -> Any:
        content = self._content
        return read_chunks(content) if isinstance(content, Path) else _pieces(content)

    def _nodes(self, chunks: Iterator[bytes], tags: Collection[str]) -> Iterator["Node"]:
        parser = etree.XMLPullParser(
            tag=[f"{{*}}{tag}" for tag in tags],
            resolve_entities=False,
            remove_blank_text=True,
            remove_comments=True,
            remove_pis=True,
        )
        for chunk in chunks:
            parser.feed(chunk)
            for _, element in parser.read_events():
                if next(element.iterancestors(element.tag), None) is None:
                    yield Node(element, self.name)
                    # Dropped once read, so that the file's size does not decide the memory.
                    element.clear()
                    earlier = element.getprevious()
                    if earlier is not None and earlier.tag == element.tag:
                        element.getparent().remove(earlier)
        parser.close()


class Node:
    """An element whose children are found by name alone. A bad value is named with its line."""

    def __init__(self, element: Element, file_name: str) -> None:
        self.element, self._file_name = element, file_name
        self._children: dict[str, list[Element]] = {}
        for child in element.iterchildren(etree.Element):
            self._children.setdefault(child.tag.rpartition("}")[2], []).append(child)

    @property
    def tag(self) -> str:
        return str(self.element.tag.rpartition("}")[2])

    @property
    def place(self) -> str:
        """The file and line, for a message."""
        return f"{self._file_name}, line {self.element.sourceline}"

    def attribute(self, name: str) -> str:
        return str(self.element.get(name, "").strip())

    def all(self, name: str) -> list["Node"]:
        return [Node(child, self._file_name) for child in self._children.get(name, ())]

    def first(self, name: str) -> "Node | None":
        return Node(self._children[name][0], self._file_name) if name in self._children else None

    def text(self, path: str) -> str:
        """The text at a path like ``time/value``, ``@code`` or ``.``; empty if there is none."""
        if path.startswith("@"):
            return self.attribute(path[1:])
        if path == ".":
            return str((self.element.text or "").strip())
        name, _, inner = path.partition("/")
        found = self._children[name][0] if name in self._children else None
        if found is not None and inner:
            found = next(found.iterchildren(f"{{*}}{inner}"), None)
        return "" if found is None else str((found.text or "").strip())

    def value(self, path: str, parse: Callable[[str], Result]) -> Result | None:
        text = self.text(path)
        try:
            return None if is_blank(text) else parse(text)
        except ValueError as error:
            raise InputError(f"{self.place}: {self.tag} {path} {text[:60]!r} {error}") from None

    def number(self, path: str) -> float | None:
        return self.value(path, parse_number)

    def numbers(self, name: str) -> tuple[float, ...]:
        """Of all children of a name, such as a filter's coefficients. A blank one is 0."""
        try:
            values = tuple(float(child.text) for child in self._children.get(name, ()))
            if math.isfinite(sum(values)):
                return values
        except (TypeError, ValueError):
            pass
        return tuple(each.number(".") or 0.0 for each in self.all(name))

    def time_s(self, path: str) -> float | None:
        return self.value(path, only_reading_s)


def _pieces(raw: bytes) -> Iterator[bytes]:
    stream = io.BytesIO(raw)
    yield stream.read(_HEAD_BYTES)
    yield from iter(lambda: stream.read(_HEAD_BYTES), b"")
