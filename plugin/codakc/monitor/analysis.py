"""From station classes to findings: select, detect, describe, diagnose."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from codakc.arrays import Flags, Floats, Integers
from codakc.errors import InputError
from codakc.kernel.energy_class.station_class import CLASS_PER_LG_AMPLITUDE
from codakc.kernel.signal.averages import median, step_scatter
from codakc.monitor import paper
from codakc.monitor.anomalies.detection import detect, level_numbers
from codakc.monitor.anomalies.evidence import Case, EpochDates, Evidence, gather, verdict
from codakc.monitor.anomalies.segments import Interval
from codakc.monitor.anomalies.shape import Shape, shape_of
from codakc.monitor.anomalies.witnesses import Witnesses, witnesses_of
from codakc.monitor.choices import Choices
from codakc.monitor.series import linear_scale
from codakc.monitor.series.reference import CLASS_RESOLUTION
from codakc.monitor.series.selection import Selection, select
from codakc.monitor.series.values import Rows, Values, take

# A station has stopped when it has missed the events that would have given it this many groups.
SILENT_GROUPS = 2


@dataclass(frozen=True, kw_only=True)
class Anomaly:
    """From its first value to its last. A current one reaches the end of a running station."""

    start_s: float
    end_s: float
    values: int
    shift: float
    p: float
    current: bool
    shape: Shape
    kolmogorov_smirnov: paper.Test | None
    evidence: list[Evidence]

    @property
    def cause(self) -> str:
        return verdict(self.evidence)

    @property
    def gain_factor(self) -> float:
        """The error in gain that would explain the shift."""
        return float(10 ** (self.shift / CLASS_PER_LG_AMPLITUDE))

    @property
    def attenuation_change(self) -> float:
        return paper.attenuation_change(self.shift)


@dataclass(frozen=True, kw_only=True)
class Station:
    """``delta`` is ΔKc less ``level``, the station's normal offset from the network."""

    code: str
    time_s: Floats
    delta: Floats
    normal: Flags
    level: float | None
    scatter: float | None
    rows: Rows
    witnesses: Witnesses
    group_size: int
    searched: bool
    running: bool
    anomalies: list[Anomaly]

    @cached_property
    def f_ratio(self) -> paper.Test | None:
        return paper.f_ratio(self.delta, self.group_size)

    def groups(self, series: Floats) -> paper.Groups:
        """The groups of one of this station's series."""
        return paper.groups_of(self.time_s, series, self.group_size)


@dataclass(frozen=True)
class Findings:
    """The outcome of a run."""

    selection: Selection
    background_rms: float
    min_shift: float
    stations: list[Station]

    @property
    def anomalies(self) -> list[tuple[Station, Anomaly]]:
        return [(station, each) for station in self.stations for each in station.anomalies]


def analyse(values: Values, choices: Choices, epochs: EpochDates | None = None) -> Findings:
    """Raises InputError if no event is left to compare the stations by."""
    selection = select(values, choices)
    if selection.events_used == 0:
        raise InputError(f"no event is left to compare stations by: {selection.losses}")
    if straight := linear_scale.straightened(selection.values):
        selection = replace(selection, values=straight, notes=[*selection.notes, linear_scale.NOTE])
    values, detection = selection.values, detect(selection)
    witnesses = witnesses_of(values, level_numbers(values, detection.intervals))
    used_events = np.unique(values.rows.event)
    stations = []
    for number, where in enumerate(values.station_slices()):
        rows, delta = take(values.rows, where), detection.residuals.delta[where]
        intervals = detection.intervals.get(number, [])
        normal = np.ones(len(delta), dtype=bool)
        for interval in intervals:
            normal[interval.start : interval.stop] = False
        level = median(delta[normal]) if len(delta) else None
        station = Station(
            code=values.stations[number],
            time_s=values.events.time_s[rows.event],
            delta=delta - (level or 0.0),
            normal=normal,
            level=level,
            scatter=step_scatter(delta) if len(delta) > 2 else None,
            rows=rows,
            witnesses=witnesses.of(where),
            group_size=selection.group_size,
            searched=number in detection.intervals,
            running=_running(rows.event, used_events, selection.group_size),
            anomalies=[],
        )
        streams = [values.streams[each] for each in rows.stream] if intervals else []
        anomalies = [
            _describe(station, intervals, each, streams, epochs, detection.background_rms)
            for each in intervals
        ]
        stations.append(replace(station, anomalies=anomalies))
    return Findings(selection, detection.background_rms, detection.min_shift, stations)


def _running(own_events: Integers, used_events: Integers, group_size: int) -> bool:
    if len(own_events) < 2:
        return False
    places = np.searchsorted(used_events, own_events[-SILENT_GROUPS * group_size :])
    return bool(len(used_events) - 1 - places[-1] <= places[-1] - places[0])


def _describe(
    station: Station,
    intervals: list[Interval],
    interval: Interval,
    streams: list[str],
    epochs: EpochDates | None,
    background_rms: float,
) -> Anomaly:
    time_s, count = station.time_s, len(station.time_s)
    start, stop = interval.start, interval.stop
    inside = np.zeros(count, dtype=bool)
    inside[start:stop] = True
    # An edge needs a value on its far side, even where another anomaly adjoins.
    first = max((min(each.stop, start - 1) for each in intervals if each.start < start), default=0)
    last = min((max(each.start, stop + 1) for each in intervals if each.stop > stop), default=count)
    scatter = max(station.scatter or 0.0, CLASS_RESOLUTION)
    case = Case(
        station=station.code,
        shift=interval.shift,
        length_s=time_s[stop - 1] - time_s[start],
        shape=shape_of(
            time_s, station.delta, scatter, background_rms, interval, slice(first, last)
        ),
        inside=inside,
        normal=station.normal,
        witnesses=station.witnesses,
        streams=streams,
        delta_st=station.rows.delta_st,
        epochs=epochs,
    )
    return Anomaly(
        start_s=float(time_s[start]),
        end_s=float(time_s[stop - 1]),
        values=stop - start,
        shift=interval.shift,
        p=interval.p,
        current=stop == count and station.running,
        shape=case.shape,
        kolmogorov_smirnov=paper.kolmogorov_smirnov(
            station.delta, inside, station.normal, station.group_size
        ),
        evidence=gather(case),
    )
