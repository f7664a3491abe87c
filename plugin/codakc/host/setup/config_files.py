"""Edit SeisComP's configuration files, and undo that. No other byte changes.

An operator's line is extended in place. A second line would work too, until scconfig, which keeps
one line for each key, saved the file and dropped the operator's.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from codakc.textfiles import whole_file


@dataclass(frozen=True)
class Edit:
    """``extends`` keeps what earlier files have put into the list."""

    file: str
    key: str
    item: str
    extends: bool = True

    def __str__(self) -> str:
        earlier = f"${{{self.key}}}, " if self.extends else ""
        return f"{self.key} = {earlier}{self.item}"


def apply(edit: Edit) -> None:
    path = Path(edit.file)
    text = _read(path)
    lines = _assignments(text, edit.key)
    if lines and edit.extends:
        end = lines[-1].end("value")
        separator = ", " if lines[-1]["value"].strip() else " "
        _write(path, text[:end] + separator + edit.item + text[end:])
    else:
        replace_lines(path, lambda line: False, [str(edit)])


def replace_lines(path: Path, is_old: Callable[[str], bool], lines: Sequence[str]) -> None:
    """Drop the old lines and append the new, with the file's own line ends."""
    text = _read(path)
    newline = "\r\n" if "\r\n" in text else "\n"
    kept = "".join(line for line in text.splitlines(keepends=True) if not is_old(line))
    ended = kept if kept[-1:] in "\n" else kept + newline
    _write(path, ended + newline.join(lines) + newline)


def revert(edit: Edit) -> None:
    """Also after the operator or scconfig has rewritten the file."""
    path = Path(edit.file)
    text = before = _read(path)
    item = rf'"?{re.escape(edit.item)}"?'
    gap = r"(?:\s|\\)*"
    for line in reversed(_assignments(text, edit.key)):
        value = re.sub(rf"{gap},{gap}{item}(?={gap}(?:,|$))", "", line["value"])
        value = re.sub(rf"^({gap}){item}{gap}(?:,{gap}|$)", r"\1", value)
        if value == line["value"]:
            continue
        if value.strip() in ("", f"${{{edit.key}}}"):
            text = text[: line.start()] + text[line.end() :]
        else:
            text = text[: line.start("value")] + value + text[line.end("value") :]
    if text != before:
        _write(path, text)


def _assignments(text: str, key: str) -> list[re.Match[str]]:
    """Assignments outside any ``name { ... }`` block, with continued lines, less the comment."""
    value = r'(?:"[^"]*"|\\[ \t]*\r?\n|[^#\r\n])*?'
    pattern = rf"^[ \t]*{re.escape(key)}[ \t]*=(?P<value>{value})[ \t]*(?:#.*)?(?:\r?\n|\Z)"

    def is_outside_blocks(line: re.Match[str]) -> bool:
        code = re.sub(r'"[^"\n]*"|#.*', "", text[: line.start()])
        return code.count("{") == code.count("}")

    return list(filter(is_outside_blocks, re.finditer(pattern, text, re.MULTILINE)))


def _read(path: Path) -> str:
    return path.read_bytes().decode(errors="surrogateescape") if path.is_file() else ""


def _write(path: Path, text: str) -> None:
    with whole_file(path) as file:
        file.buffer.write(text.encode(errors="surrogateescape"))
