"""Requests to a web service, patient with one that is busy."""

import time
from http import HTTPStatus
from http.client import HTTPException, IncompleteRead
from typing import Any
from urllib.error import HTTPError, URLError
from urllib.parse import quote, urlsplit
from urllib.request import HTTPRedirectHandler, Request, build_opener

from codakc.errors import InputError
from codakc.readers.files import MAX_FILE_BYTES
from codakc.version import __version__

TIMEOUT_S = 120.0
PAUSES_S = (1.0, 4.0)
_PASSING_STATUSES = (408, 429, 500, 502, 503, 504)


class _KeepTheBody(HTTPRedirectHandler):
    """urllib would repeat a redirected POST as a GET, without the list of streams."""

    def redirect_request(self, req: Request, *answer: Any) -> Request:
        return Request(answer[-1], req.data, req.headers)

    http_error_308 = HTTPRedirectHandler.http_error_302


def fetch(url: str, body: str | None = None) -> bytes:
    """The answer, which is empty if the service has no such data."""
    try:
        if urlsplit(url).username is not None:
            raise InputError("addresses with a user name are not supported; download the data")
        headers = {"User-Agent": f"codakc/{__version__}", "Content-Type": "text/plain"}
        request = Request(
            quote(url, "%/:=&?~#+!$,;'@()*[]"), body.encode() if body else None, headers
        )
    except ValueError as error:
        raise InputError(str(error)) from None
    for pause_s in (*PAUSES_S, 0.0):
        try:
            return _answer(request)
        except HTTPError as error:
            with error:
                said = " ".join(error.read(300).decode(errors="replace").split())
            if error.code == HTTPStatus.NOT_FOUND and "nodata=404" in url:
                return b""
            cause = f"status {error.code} {error.reason}" + f": {said!r}" * bool(said)
            if error.code not in _PASSING_STATUSES:
                break
        except IncompleteRead:
            cause = "the answer was cut short"
        except (OSError, HTTPException, UnicodeError) as error:
            cause = str(error.reason if isinstance(error, URLError) else error)
        time.sleep(pause_s)
    raise InputError(f"cannot read {url}: {cause}")


def _answer(request: Request) -> bytes:
    refusal = InputError(
        f"{request.full_url} answers with more than {MAX_FILE_BYTES // 10**6} MB; ask for less"
    )
    with build_opener(_KeepTheBody).open(request, timeout=TIMEOUT_S) as answer:
        if (getattr(answer, "length", None) or 0) > MAX_FILE_BYTES:
            raise refusal
        raw = bytearray()
        while chunk := answer.read(1 << 20):
            raw += chunk
            if len(raw) > MAX_FILE_BYTES:
                raise refusal
        if getattr(answer, "length", None):
            raise IncompleteRead(b"")
    return bytes(raw)
