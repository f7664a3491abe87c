"""The FDSN event, station and dataselect web services."""

import re
from collections.abc import Iterator, Sequence
from http import HTTPStatus
from urllib.parse import urlencode

from codakc.errors import InputError
from codakc.kernel.signal.geometry import KM_PER_DEGREE, epicentral_km
from codakc.kernel.signal.records import Origin, Site, Span, codes_of
from codakc.kernel.signal.traveltime import MAX_DISTANCE_KM
from codakc.readers.inventory.stations import Inventory
from codakc.readers.notices import warn_once
from codakc.readers.text.documents import Document
from codakc.readers.waveforms import miniseed
from codakc.readers.waveforms.file_index import Gathering
from codakc.readers.waveforms.miniseed import Streams
from codakc.readers.waveforms.selection import Selection
from codakc.readers.web import RefusedError, fetch
from codakc.times import iso_time

MAX_STREAMS = 3000
STREAMS_PER_REQUEST = 150
RESTRICTED = (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN)


def fetch_events(url: str) -> Document:
    """The answer to a whole query: only the user knows which events are wanted."""
    if (
        url.rstrip("/").endswith(("/query", "/fdsnws", "/event/1"))
        or url.rstrip("/").count("/") < 3
    ):
        example = _query_url(url, "event") + "?starttime=2024-08-17&minmagnitude=5"
        raise InputError(f"--events needs a whole query, like {example}")
    return _document(url, "event")


def fetch_inventory(url: str, origins: Sequence[Origin], selection: Selection) -> Document:
    """A whole query as it is; else the responses in reach of the events, at their times."""
    if "?" in url or url.endswith(".xml"):
        return _document(url, "station")
    if not origins:
        raise InputError("no event has an origin, so no station can be asked for")
    centre = Site("", "", origins[0].latitude_deg, origins[0].longitude_deg)
    reach_km = max(epicentral_km(origin, centre) for origin in origins) + MAX_DISTANCE_KM
    times_s = [origin.time_s for origin in origins]
    query = {
        "level": "response",
        "channel": "?H?,?L?,?N?,?P?,?G?",
        "starttime": _time(min(times_s)),
        "endtime": _time(max(times_s) + 1),
        "latitude": f"{centre.latitude_deg:.4f}",
        "longitude": f"{centre.longitude_deg:.4f}",
        "maxradius": f"{min(reach_km / KM_PER_DEGREE, 180):.2f}",
    }
    for name, place in (("network", 0), ("station", 1), ("channel", 3)):
        codes = sorted({pattern.split(".")[place] for pattern in selection.patterns})
        if codes and all(re.fullmatch(r"[\w?*]+", code) and code != "*" for code in codes):
            query[name] = ",".join(codes)
    return _document(f"{_query_url(url, 'station')}?{urlencode(query, safe=',*:')}", "station")


class Dataselect:
    """Asks for the inventory's seismic channels, event by event."""

    def __init__(self, url: str, inventory: Inventory, selection: Selection) -> None:
        if "?" in url:
            raise InputError("--waveforms takes the service's address without a query")
        self._url, self._inventory, self._selection = (
            _query_url(url, "dataselect"),
            inventory,
            selection,
        )
        self._streams = sorted(filter(selection.wants, inventory.epochs))
        if not self._streams:
            raise InputError(f"the inventory has no seismic channel to ask {url} for")
        if len(self._streams) > MAX_STREAMS:
            raise InputError(
                f"the inventory has {len(self._streams):,} seismic channels, and at most "
                f"{MAX_STREAMS:,} are asked for; narrow them with --streams"
            )

    def read(self, start_time_s: float, end_time_s: float) -> Streams:
        span_s = start_time_s, end_time_s
        streams = [
            stream
            for stream in self._streams
            if any(
                epoch.start_time_s < end_time_s and epoch.end_time_s > start_time_s
                for epoch in self._inventory.epochs[stream]
            )
        ]
        found = Gathering(span_s, self._selection)
        for first in range(0, len(streams), STREAMS_PER_REQUEST):
            for raw in filter(
                None, self._answers(streams[first : first + STREAMS_PER_REQUEST], span_s)
            ):
                if not miniseed.is_miniseed(raw):
                    raise InputError(f"{self._url} answers with {raw[:60]!r}, not with miniSEED")
                miniseed.warn_if_cut_short(raw, f"an answer of {self._url}")
                found.add(miniseed.decode([raw], f"an answer of {self._url}", span_s))
        return found.streams

    def _answers(self, streams: list[str], span_s: Span) -> Iterator[bytes]:
        """A request that is refused is halved, so that a closed stream costs only itself.

        Refusals are not remembered: an embargo may cover one event and not the next.
        """
        times = " ".join(map(_time, span_s))
        lines = (" ".join(code or "--" for code in codes_of(stream)) for stream in streams)
        try:
            yield fetch(self._url, "".join(f"{line} {times}\n" for line in lines))
        except RefusedError as refusal:
            is_restricted = refusal.status in RESTRICTED
            is_too_much = refusal.status == HTTPStatus.REQUEST_ENTITY_TOO_LARGE
            if len(streams) > 1 and (is_restricted or is_too_much):
                yield from self._answers(streams[: len(streams) // 2], span_s)
                yield from self._answers(streams[len(streams) // 2 :], span_s)
            elif is_restricted:
                warn_once(f"{streams[0]} is restricted (status {refusal.status}); it is left out")
            else:
                raise


def _document(url: str, what: str) -> Document:
    raw = fetch(url)
    if not raw:
        raise InputError(f"{url} finds no {what}")
    return Document(url, raw)


def _query_url(url: str, service: str) -> str:
    base = re.sub(r"/fdsnws(/.*)?$|/+$", "", url)
    return f"{base}/fdsnws/{service}/1/query"


def _time(time_s: float) -> str:
    return iso_time(time_s).rstrip("Z")
