"""One earthquake: a class for each station, and their mean."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby

from codakc.calibration.energy_class.model import Calibration
from codakc.kernel.energy_class.consensus import mark_outliers, network_class, weighted_class
from codakc.kernel.energy_class.record import measure_record, stream_of
from codakc.kernel.energy_class.results import EventResult, StationResult
from codakc.kernel.energy_class.votes import (
    Rests,
    Vote,
    find_threat,
    rests_for,
    shared_delay_s,
    vote_of,
)
from codakc.kernel.signal.reasons import Reason
from codakc.kernel.signal.records import Origin, Record, Span
from codakc.settings import Settings

# Seismometers before accelerometers, and broad bands before short periods.
INSTRUMENT_ORDER = "HLPN"
BAND_ORDER = "HBCESDF"


@dataclass(frozen=True)
class Setup:
    """How one station is measured. SeisComP's ``multiplier`` and ``offset`` act on its class."""

    calibration: Calibration
    settings: Settings
    multiplier: float = 1.0
    offset: float = 0.0

    def measure(
        self, record: Record, origin: Origin | None, window_s: Span | None
    ) -> StationResult:
        result = measure_record(record, origin, self.calibration, self.settings, window_s)
        if result.kc is None or (self.multiplier, self.offset) == (1.0, 0.0):
            return result
        return replace(result, kc=self.multiplier * result.kc + self.offset)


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

    def setup_at(station: str) -> Setup:
        if delta_st and station in delta_st:
            return Setup(calibration, replace(settings, delta_st=delta_st[station]))
        return Setup(calibration, settings)

    stations = measure_stations(origin, records, setup_at, window_s)
    return event_result(event_id, origin, stations, Setup(calibration, settings))


def event_result(
    event_id: str, origin: Origin | None, stations: Sequence[StationResult], usual: Setup
) -> EventResult:
    """The network's class, and the magnitude that the usual calibration makes of it."""
    kc, uncertainty = network_class(stations)
    relation = usual.calibration.scale(usual.settings.scale_name).magnitude
    magnitude = None if kc is None or relation is None else relation.magnitude(kc)
    return EventResult(
        id=event_id,
        origin=origin,
        kc=kc,
        uncertainty=uncertainty,
        magnitude_type=None if magnitude is None or relation is None else f"{relation.type}(Kc)",
        magnitude=magnitude,
        stations=tuple(stations),
        weighted_kc=weighted_class(stations),
    )


def measure_stations(
    origin: Origin | None,
    records: Iterable[Record],
    setup_at: Callable[[str], Setup],
    window_s: Span | None = None,
) -> list[StationResult]:
    """Each record's result, after the vote on a second earthquake and the search for outliers."""
    stations: list[StationResult] = []
    counting: dict[int, tuple[Record, Setup]] = {}
    for station, sensors in groupby(sorted(records, key=preference), lambda each: each.station):
        setup, counted = setup_at(station), None
        for record in sensors:
            if counted is not None:
                stations.append(_duplicate(record, counted, setup.settings))
                continue
            stations.append(setup.measure(record, origin, window_s))
            if stations[-1].used:
                counted, counting[len(stations) - 1] = stations[-1].stream, (record, setup)

    depth_km = (origin and origin.depth_km) or 0.0
    delay_s = shared_delay_s(_votes(stations), depth_km)
    if delay_s is not None:
        for number, (record, setup) in counting.items():
            rests = Rests() if window_s else rests_for(setup.calibration, setup.settings)
            measure = partial(setup.measure, record, origin)
            stations[number] = _heed(stations[number], delay_s, depth_km, measure, rests)
    return mark_outliers(stations)


def preference(record: Record) -> tuple[str, int, int, str]:
    """Sorts records by station, and a station's best sensor first."""
    code = record.sensor.rpartition(".")[2].ljust(2)
    return (
        record.station,
        (INSTRUMENT_ORDER + code[1]).index(code[1]),
        (BAND_ORDER + code[0]).index(code[0]),
        record.sensor,
    )


def _votes(stations: Iterable[StationResult]) -> list[Vote]:
    """One for each station, from its best sensor that was measured or saw another earthquake."""
    votes: dict[str, Vote] = {}
    for result in stations:
        if vote := vote_of(result.distance_km or 0.0, result.flaws, measured=result.used):
            votes.setdefault(result.station, vote)
    return list(votes.values())


def _heed(
    result: StationResult,
    delay_s: float,
    depth_km: float,
    measure: Callable[[Span], StationResult],
    rests: Rests,
) -> StationResult:
    """Keep a station's window clear of an earthquake that the others have seen."""
    if result.window_s is None or result.distance_km is None:
        return result
    threat = find_threat(
        result.window_s, result.flaws, (result.distance_km, depth_km), delay_s, rests
    )
    if threat is None:
        return result
    flaws, start_s = (*result.flaws, threat), result.window_s[0]
    if threat.start_s - start_s >= rests.overruled_s:
        shorter = measure((start_s, threat.start_s))
        if shorter.used:
            return replace(shorter, flaws=flaws)
    return replace(result, reason=threat.reason, detail=threat.detail, flaws=flaws)


def _duplicate(record: Record, counted: str, settings: Settings) -> StationResult:
    return StationResult(
        stream=stream_of(record, settings),
        method=settings.method,
        site=record.site,
        reason=Reason.DUPLICATE_STREAM,
        detail=f"the station counts once, through {counted}",
    )
