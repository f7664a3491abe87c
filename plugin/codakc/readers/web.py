"""Requests to a web service, patient with one that is busy."""

import time
from urllib.request import getproxies, proxy_bypass

import urllib3
from urllib3.exceptions import (
    HTTPError,
    InvalidHeader,
    MaxRetryError,
    ProtocolError,
    ReadTimeoutError,
)

from codakc.errors import InputError
from codakc.readers.notices import warn_once
from codakc.readers.text.files import MAX_FILE_BYTES
from codakc.version import __version__

TIMEOUT_S = 120.0
HEADERS = {"User-Agent": f"codakc/{__version__}", "Content-Type": "text/plain"}
BUSY = (408, 429, 500, 502, 503, 504)
BUSY_TRIES = 3
# A service that says when to come back is believed, for so long in all for one request.
PATIENCE_S = 900.0
SHORTEST_WAIT_S = 1.0
RETRIES = urllib3.Retry(
    connect=2,
    read=2,
    other=0,
    allowed_methods=None,
    backoff_factor=2.0,
    respect_retry_after_header=False,
)


class RefusedError(InputError):
    """The service works, but will not answer this request."""

    def __init__(self, message: str, status: int) -> None:
        super().__init__(message)
        self.status = status


def fetch(url: str, body: str | None = None) -> bytes:
    """The answer, which is empty if the service has no such data."""
    try:
        with _manager(url) as manager:
            return _answer(manager, url, body, RETRIES)
    except HTTPError as error:
        cause = error.reason if isinstance(error, MaxRetryError) else error
        said = "the answer was cut short" if isinstance(cause, ProtocolError) else cause
        raise InputError(f"cannot read {url}: {said}") from None


def _manager(url: str) -> urllib3.PoolManager:
    address = urllib3.util.parse_url(url)
    if address.auth is not None:
        raise InputError("addresses with a user name are not supported; download the data")
    proxy = not proxy_bypass(address.netloc or "") and getproxies().get(address.scheme or "")
    if not proxy:
        return urllib3.PoolManager(timeout=TIMEOUT_S)
    login = urllib3.make_headers(proxy_basic_auth=urllib3.util.parse_url(proxy).auth)
    return urllib3.ProxyManager(proxy, proxy_headers=login, timeout=TIMEOUT_S)


def _when_not_busy(
    manager: urllib3.PoolManager, method: str, url: str, body: str | None, tries: urllib3.Retry
) -> urllib3.BaseHTTPResponse:
    waited_s, failures = 0.0, 0
    while True:
        answer = manager.request(
            method, url, body, headers=HEADERS, retries=tries, preload_content=False
        )
        if answer.status not in BUSY:
            return answer
        if (wait_s := _asked_wait_s(answer)) is None:
            if (failures := failures + 1) == BUSY_TRIES:
                return answer
            wait_s = tries.backoff_factor * failures
        elif waited_s + wait_s > PATIENCE_S:
            raise InputError(
                f"cannot read {url}: status {answer.status}, and after {waited_s:.0f} s "
                f"it asks to wait {wait_s:.0f} s more; try later"
            )
        else:
            warn_once(f"{url} is busy; waiting for as long as it asks")
        answer.close()
        time.sleep(wait_s)
        waited_s += wait_s


def _asked_wait_s(answer: urllib3.BaseHTTPResponse) -> float | None:
    """Retry-After holds seconds or a date."""
    text = answer.headers.get("Retry-After", "")
    try:
        return max(RETRIES.parse_retry_after(text), SHORTEST_WAIT_S)
    except InvalidHeader:
        return None


def _answer(
    manager: urllib3.PoolManager, url: str, body: str | None, tries: urllib3.Retry
) -> bytes:
    method = "POST" if body else "GET"
    answer = _when_not_busy(manager, method, url, body, tries)
    if answer.status == 404 and "nodata=404" in url:
        return b""
    if answer.status >= 300:
        said = " ".join(answer.read(300).decode(errors="replace").split())
        cause = f"status {answer.status} {answer.reason}" + (f": {said!r}" if said else "")
        raise RefusedError(f"cannot read {url}: {cause}", answer.status)
    raw = bytearray()
    try:
        while len(raw) + (answer.length_remaining or 0) <= MAX_FILE_BYTES:
            if not (chunk := answer.read(1 << 20)):
                return bytes(raw)
            raw += chunk
    except (ProtocolError, ReadTimeoutError) as error:
        # urllib3 retries by itself only up to the headers of an answer that is streamed.
        return _answer(manager, url, body, tries.increment(method, url, error=error))
    raise InputError(f"{url} answers with more than {MAX_FILE_BYTES // 10**6} MB; ask for less")
