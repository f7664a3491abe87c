"""One earthquake: a class for each station, and their mean."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import groupby

from codakc.calibration.model import Calibration
from codakc.kernel.consensus import mark_outliers, network_class
from codakc.kernel.reasons import Reason
from codakc.kernel.records import Origin, Record, Span
from codakc.kernel.results import EventResult, StationResult
from codakc.kernel.station import measure_record, stream_of
from codakc.settings import Settings

# Seismometers before accelerometers, and broad bands before short periods.
INSTRUMENT_ORDER = "HLPN"
BAND_ORDER = "HBCESDF"


def measure_event(
    event_id: str,
    origin: Origin | None,
    records: Iterable[Record],
    calibration: Calibration,
    settings: Settings,
    *,
    delta_st: Mapping[str, float] | None = None,
    window_s: Span | None = None,
) -> EventResult:
    """Measure every record; each station counts once. ``delta_st`` is keyed like ``CI.CLC``."""
    stations: list[StationResult] = []
    for station, sensors in groupby(sorted(records, key=preference), lambda each: each.station):
        own = settings
        if delta_st and station in delta_st:
            own = replace(settings, delta_st=delta_st[station])
        counted = None
        for record in sensors:
            if counted is None:
                stations.append(measure_record(record, origin, calibration, own, window_s))
                counted = stations[-1].stream if stations[-1].used else None
            else:
                stations.append(_duplicate(record, counted, settings))

    stations = mark_outliers(stations)
    kc, uncertainty = network_class(stations)
    relation = calibration.scale(settings.scale_name).magnitude
    magnitude = None if kc is None or relation is None else relation.magnitude(kc)
    return EventResult(
        id=event_id,
        origin=origin,
        kc=kc,
        uncertainty=uncertainty,
        magnitude_type=None if magnitude is None or relation is None else f"{relation.type}(Kc)",
        magnitude=magnitude,
        stations=tuple(stations),
    )


def preference(record: Record) -> tuple[str, int, int, str]:
    """Sorts records by station, and a station's best sensor first."""
    code = record.sensor.rpartition(".")[2].ljust(2)
    return (
        record.station,
        (INSTRUMENT_ORDER + code[1]).index(code[1]),
        (BAND_ORDER + code[0]).index(code[0]),
        record.sensor,
    )


def _duplicate(record: Record, counted: str, settings: Settings) -> StationResult:
    return StationResult(
        stream=stream_of(record, settings),
        method=settings.method,
        site=record.site,
        reason=Reason.DUPLICATE_STREAM,
        detail=f"the station counts once, through {counted}",
    )
