"""Bytes to text, for files that may not say how they are encoded."""

import re
from pathlib import Path

from codakc.errors import InputError
from codakc.readers.text.files import wide_encoding

_CYRILLIC_PAGES = ("cp1251", "koi8-r", "cp866", "mac-cyrillic")
_WESTERN_PAGE = "cp1252"
_COMMON_RUSSIAN = frozenset("оеаинтсрвлкмд")
_SAMPLE_BYTES = 1 << 20


def decode(raw: bytes, path: Path | str, encoding: str | None = None) -> tuple[str, str | None]:
    """The text, and the code page if it had to be guessed."""
    known = encoding or wide_encoding(raw)
    guessed = None
    try:
        text = raw.decode(known or "utf-8")
    except LookupError:
        raise InputError(f"--encoding {encoding}: there is no such encoding") from None
    except UnicodeError as error:
        if known:
            where = f" (byte {error.start})" if isinstance(error, UnicodeDecodeError) else ""
            raise InputError(f"{path} is not {known} text{where}") from None
        _refuse_damaged_utf8(raw, path)
        guessed = _code_page(raw[:_SAMPLE_BYTES])
        text = raw.removeprefix(b"\xef\xbb\xbf").decode(guessed, errors="replace")
    # DOS programs end a file with Ctrl-Z, and joined files keep each part's byte-order mark.
    text = text.replace("\ufeff", "").rstrip("\x1a\x00")
    if "\x00" in text:
        raise InputError(f"{path} is not a text file")
    return text, guessed


def _refuse_damaged_utf8(raw: bytes, path: Path | str) -> None:
    """Text in a code page is hardly ever valid UTF-8, so mostly valid text is UTF-8."""
    text = raw.decode(errors="replace")
    bad = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", errors="ignore")) > 3 * bad:
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        raise InputError(f"{path}, line {line}: a byte is not UTF-8, though the rest is")


def _code_page(sample: bytes) -> str:
    """Russian words are runs of high bytes; Western accents stand alone among ASCII letters."""
    words = b" ".join(re.findall(rb"[\x80-\xff]{3,}", sample))
    if not words:
        return (
            _WESTERN_PAGE
            if re.search(rb"[A-Za-z][\xc0-\xff]|[\xc0-\xff][a-z]{2}", sample)
            else _CYRILLIC_PAGES[0]
        )

    def likeness(page: str) -> int:
        text = words.decode(page, errors="replace")
        common = sum(letter in _COMMON_RUSSIAN for letter in text.lower())
        return common - len(re.findall(r"[^А-яЁё ]|[а-я][А-Я]", text))

    return max(_CYRILLIC_PAGES, key=likeness)
