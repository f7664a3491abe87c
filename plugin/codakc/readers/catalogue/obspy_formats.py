"""Nordic, NonLinLoc, ISF and the other bulletins that ObsPy reads for us."""

import re
import warnings
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from codakc.errors import InputError
from codakc.kernel.signal.records import Picks
from codakc.readers.catalogue.events import Event, located, picks_by_station
from codakc.readers.notices import warn_once

# ObsPy's name for each format, and the one that people know.
FORMATS = {
    "NORDIC": "Nordic",
    "NLLOC_HYP": "NonLinLoc",
    "IMS10BULLETIN": "ISF",
    "GSE2": "GSE2",
    "HYPODDPHA": "hypoDD phases",
    "EVT": "Seismic Handler",
    "MCHEDR": "PDE mchedr",
    "NDK": "NDK",
    "CMTSOLUTION": "CMTSOLUTION",
    "SCARDEC": "SCARDEC",
    "FNETMT": "F-net",
    "ZMAP": "ZMAP",
}
_RANDOM_ID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}/?")
_ZMAP_YEAR = re.compile(rb"(?m)^(\S+\t\S+\t(?:19|20)\d\d)(\.\d*)?(?=\t)")
# Nordic's marks for a pick of no weight, and for one whose clock is not trusted.
_NORDIC_UNUSED = ("4", "9")


def read_bulletin(name: str, raw: bytes) -> list[Event] | None:
    """The events, or None if the format is none of these."""
    with TemporaryDirectory() as folder:
        # Most of ObsPy's readers need a file, and ours may be gzipped, a pipe or a URL.
        file = Path(folder) / "catalogue"
        # ObsPy would prefer ZMAP's decimal year, however rounded, to the date and time beside it.
        text, zmap_rows = _ZMAP_YEAR.subn(rb"\1", raw.removeprefix(b"\xef\xbb\xbf"))
        file.write_bytes(text.replace(b"\r\n", b"\n"))
        kind = next((each for each in FORMATS if _has_format(file, each)), None)
        if kind is None or (kind == "ZMAP" and not zmap_rows):
            return None
        if kind == "NLLOC_HYP" and re.search(rb"(?m)^TRANSFORM\s+NONE", raw):
            raise InputError(f"{name} has NonLinLoc positions in km (TRANS NONE), not in degrees")
        return [_event(name, each) for each in _catalogue(name, file, kind)]


def _has_format(file: Path, kind: str) -> bool:
    # This loads the email package, which every run would pay for.
    from importlib.metadata import entry_points

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        detectors = entry_points(group=f"obspy.plugin.event.{kind}", name="isFormat")
        try:
            return any(each.load()(str(file)) for each in detectors)
        except MemoryError:
            raise
        except Exception:
            return False


def _catalogue(name: str, file: Path, kind: str) -> Any:
    import obspy

    with warnings.catch_warnings(record=True) as remarks:
        warnings.simplefilter("always")
        try:
            catalogue = obspy.read_events(str(file), kind)
        except MemoryError:
            raise
        except Exception as error:
            said = " ".join(str(error).split())[:200]
            raise InputError(f"{name} is a {FORMATS[kind]} file, but is damaged: {said}") from None
    for said in (" ".join(str(each.message).split()) for each in remarks):
        if re.search(r"(?i)skip|could not|cannot", said):
            warn_once(f"{name}: {said[:200]}")
    return catalogue


def _event(name: str, event: Any) -> Event:
    magnitudes: dict[str, float] = {}
    preferred = event.preferred_magnitude_id
    for each in sorted(event.magnitudes, key=lambda each: each.resource_id != preferred):
        if each.mag is not None:
            magnitudes.setdefault(each.magnitude_type or "M", float(each.mag))
    found = Event(_id_of(event), None, {}, magnitudes, str(event.event_type or ""))
    if not event.origins:
        return found
    # Lapse time counts from the start of the rupture, which a centroid is not.
    origin = min(
        event.origins,
        key=lambda each: (
            each.latitude is None,
            each.origin_type == "centroid",
            each.resource_id != event.preferred_origin_id,
        ),
    )
    time_s = None if origin.time is None else origin.time.timestamp
    latitude, longitude, depth_km = (
        None if value is None else round(float(value) * factor, 9)
        for value, factor in ((origin.latitude, 1), (origin.longitude, 1), (origin.depth, 1e-3))
    )
    hypocentre = located(name, time_s, (latitude, longitude), depth_km)
    return replace(found, origin=hypocentre, picks=_picks(event, origin))


def _id_of(event: Any) -> str:
    """The file's own; ObsPy makes up another on every run where there is none."""
    name = _RANDOM_ID.sub("", str(event.resource_id)).removeprefix("smi:local/")
    return _extra(event, "nordic_event_id") or name.removeprefix("event/")


def _picks(event: Any, origin: Any) -> dict[str, Picks]:
    arrivals = {str(each.pick_id): each for each in origin.arrivals}
    found = []
    for pick in event.picks:
        arrival, codes = arrivals.get(str(pick.resource_id)), pick.waveform_id
        is_unused = arrival is not None and arrival.time_weight == 0
        if is_unused or _extra(pick, "nordic_pick_weight") in _NORDIC_UNUSED:
            continue
        if pick.time is not None and codes is not None and codes.station_code:
            station = f"{(codes.network_code or '').strip()}.{codes.station_code.strip()}"
            phase = (arrival is not None and arrival.phase) or pick.phase_hint or ""
            found.append((station, str(phase), pick.time.timestamp))
    return picks_by_station(found)


def _extra(item: Any, name: str) -> str:
    return str(item.get("extra", {}).get(name, {}).get("value") or "").strip()
