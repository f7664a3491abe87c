"""Requests to a web service, patient with one that is busy."""

from urllib.request import getproxies, proxy_bypass

import urllib3
from urllib3.exceptions import HTTPError, MaxRetryError, ProtocolError, ReadTimeoutError

from codakc.errors import InputError
from codakc.readers.text.files import MAX_FILE_BYTES
from codakc.version import __version__

TIMEOUT_S = 120.0
HEADERS = {"User-Agent": f"codakc/{__version__}", "Content-Type": "text/plain"}
RETRIES = urllib3.Retry(
    connect=2,
    read=2,
    status=2,
    other=0,
    allowed_methods=None,
    status_forcelist=(408, 429, 500, 502, 503, 504),
    backoff_factor=2.0,
    raise_on_status=False,
)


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


def _answer(
    manager: urllib3.PoolManager, url: str, body: str | None, tries: urllib3.Retry
) -> bytes:
    method = "POST" if body else "GET"
    answer = manager.request(
        method, url, body, headers=HEADERS, retries=tries, preload_content=False
    )
    if answer.status == 404 and "nodata=404" in url:
        return b""
    if answer.status >= 300:
        said = " ".join(answer.read(300).decode(errors="replace").split())
        cause = f"status {answer.status} {answer.reason}" + (f": {said!r}" if said else "")
        raise InputError(f"cannot read {url}: {cause}")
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
