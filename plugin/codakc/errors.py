"""The one error that users are meant to see, and what no message may show."""

import re
from collections.abc import Iterable

# A path made of a URL has lost one of the slashes.
_PASSWORD_IN_TEXT = re.compile(r"(?<=:/)(/?[^\s:/@]*:)\S+(?=@)")
_PASSWORD_IN_WORD = re.compile(r"(?:--[\w-]+=)?(?:[\w+.-]+://[^:/]*|[\w.-]+):(?!//)(.+)@", re.S)
_SECRET_IN_QUERY = re.compile(r"(?i)([?&;]\w*(?:password|passwd|pwd|token|secret|key)=)[^&\s]+")


class InputError(ValueError):
    """A file or setting cannot be used. The message names the cause."""


def without_passwords(text: str, words: Iterable[str] = ()) -> str:
    """``words`` are the command line's: only they tell where a password with a blank ends."""
    for found in filter(None, map(_PASSWORD_IN_WORD.match, words)):
        for spelling in (found[1], re.sub("/+", "/", found[1]), repr(found[1])[1:-1]):
            text = text.replace(f":{spelling}@", ":***@")
    return _SECRET_IN_QUERY.sub(r"\1***", _PASSWORD_IN_TEXT.sub(r"\1***", text))
