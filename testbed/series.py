"""Seeded series of station classes, by default like those of Gusev (1995)."""

from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from codakc.cli.measure import WRITERS
from codakc.kernel.energy_class.results import EventResult, StationResult
from codakc.kernel.signal.reasons import Reason
from codakc.kernel.signal.records import Origin
from codakc.monitor.series.values import Collector
from codakc.settings import Settings
from codakc.times import iso_time

DAY_S = 86400.0
YEAR_S = 365.25 * DAY_S
START_S = -3 * YEAR_S


@dataclass(frozen=True)
class Change:
    """A ``box``, or a smooth ``bay`` (half a sine) whose deepest point is ``shift``."""

    station: int
    start_years: float
    years: float
    shift: float = -0.5
    shape: str = "box"

    @property
    def start_s(self):
        return START_S + self.start_years * YEAR_S

    @property
    def end_s(self):
        return self.start_s + self.years * YEAR_S

    def at(self, time_s):
        phase = (time_s - self.start_s) / (self.end_s - self.start_s)
        form = 1.0 if self.shape == "box" else np.sin(np.pi * phase)
        return np.where((phase >= 0) & (phase < 1), self.shift * form, 0.0)

    def matches(self, station, start_s, end_s, shift):
        overlap_s = min(end_s, self.end_s) - max(start_s, self.start_s)
        right_place = station == code(self.station) and overlap_s > (end_s - start_s) / 2
        return right_place and shift * self.shift > 0


def code(station):
    return f"XX.S{station:03d}"


def seconds(text):
    return datetime.fromisoformat(text.replace("Z", "+00:00")).timestamp()


def found_in(document):
    """The anomalies in the monitor's JSON, as ``Change.matches`` takes them."""
    return [
        (station["station"], seconds(each["start"]), seconds(each["end"]), each["shift"])
        for station in document["stations"]
        for each in station["anomalies"]
    ]


def noise(random, kind, size):
    """Unit standard deviation, but for ``wild`` and ``skewed``, which add blunders to that."""
    if kind == "t3":
        return random.standard_t(3, size) / np.sqrt(3)
    values = random.normal(size=size)
    blunders = random.random(size) < 0.05
    if kind == "wild":
        return values + blunders * random.standard_cauchy(size).clip(-5, 5) * 4
    return values + blunders * random.exponential(5, size) * (kind == "skewed")


@dataclass
class Series:
    """``kc`` has a row for each event, and NaN where a station has no value."""

    time_s: np.ndarray
    kc: np.ndarray
    extras: dict = field(default_factory=dict)

    def cells(self):
        return zip(*(each.tolist() for each in np.nonzero(np.isfinite(self.kc))), strict=True)

    def values(self):
        """Each of ``extras`` is a function of event and station, for ``Collector.value``."""
        collector = Collector()
        for event, time_s in enumerate(self.time_s):
            collector.event(str(event), time_s)
        for event, station in self.cells():
            extras = {name: make(event, station) for name, make in self.extras.items()}
            collector.value(event, f"{code(station)}..SHZ", self.kc[event, station], **extras)
        return collector.values()

    def write_csv(self, path):
        times = [iso_time(time_s) for time_s in self.time_s]
        with path.open("w") as file:
            file.write("event,time,stream,kc\n")
            for event, station in self.cells():
                kc = self.kc[event, station]
                file.write(f"e{event},{times[event]},{code(station)}..SHZ,{kc:.3f}\n")
        return path

    def write_as(self, kind, path, reasons=None):
        """Through the writers of ``measure``. ``reasons`` is keyed by event and station."""
        with path.open("w") as file:
            events = (self._result(event, reasons or {}) for event in range(len(self.time_s)))
            WRITERS[kind](events, Settings(), file)
        return path

    def _result(self, event, reasons):
        records = []
        for station in np.flatnonzero(np.isfinite(self.kc[event])).tolist():
            kc, reason = float(self.kc[event, station]), reasons.get((event, station))
            ac100 = 10 ** ((kc - 20.6) / 1.6)
            records.append(
                StationResult(
                    stream=f"{code(station)}..SHZ",
                    method="power",
                    reason=reason and Reason(reason),
                    kc=kc,
                    uncertainty=0.22,
                    ac100=ac100,
                    window_s=(80.0, 110.0),
                    snr=ac100 * 1e7,
                    zone="avacha",
                    delta_st=0.0,
                    distance_km=30.0 + (event * 7.31 + station * 17.7) % 200,
                    lg_s120=kc / 0.8 - 24.7,
                    alpha_per_s=(kc % 0.01 - 0.005),
                    direct_amplitude=ac100 * (20 + kc * 1e4 % 40),
                    component_ac100={"SHZ": ac100},
                )
            )
        return EventResult(
            id=f"e{event}",
            origin=Origin(float(self.time_s[event]), 53.0, 160.0, 30.0),
            kc=float(np.nanmean(self.kc[event])),
            uncertainty=0.1,
            magnitude_type=None,
            magnitude=None,
            stations=tuple(records),
        )


def make_series(
    seed,
    changes=(),
    *,
    years=24,
    events=1600,
    stations=9,
    per_event=(5, 8),
    scatter=0.22,
    tails="normal",
    unequal=False,
    swarms=0,
    turnover=False,
    oscillation=0.0,
    least_kc=11,
):
    """Stations always have constant offsets, of up to 1 class unit.

    ``unequal`` spreads their scatter from 0.6 to 1.6 times ``scatter``. A swarm adds 20 to 150
    events within 2 to 60 days, with a residual of its own (0.3 rms) at each station. With
    ``turnover`` two stations open late, two close early and one is off for three years.
    ``oscillation`` is the amplitude of a wave of 2 to 6 years at each station.
    """
    random = np.random.default_rng(seed)
    time_s = START_S + random.uniform(0, years * YEAR_S, events)
    paths = np.zeros((events, stations))
    for _ in range(swarms):
        count, length_s = random.integers(20, 150), random.uniform(2, 60) * DAY_S
        start_s = START_S + random.uniform(0, years * YEAR_S - length_s)
        time_s = np.append(time_s, start_s + length_s * random.random(count) ** 2)
        paths = np.vstack([paths, np.tile(random.normal(0, 0.3, stations), (count, 1))])
    order = np.argsort(time_s)
    time_s, paths = time_s[order], paths[order]
    age = ((time_s - START_S) / YEAR_S)[:, None]

    sigma = scatter * (random.permutation(np.geomspace(0.6, 1.6, stations)) if unequal else 1)
    kc = least_kc + random.exponential(0.8, age.shape) + random.uniform(-1, 1, stations) + paths
    kc += sigma * noise(random, tails, kc.shape)
    periods, phases = random.uniform(2, 6, stations), random.random(stations)
    kc += oscillation * np.sin(2 * np.pi * (age / periods + phases))
    for change in changes:
        kc[:, change.station] += change.at(time_s)

    running = np.ones(kc.shape, dtype=bool)
    if turnover:
        dates = random.uniform(0.2, 0.8, 5) * years
        running[:, -2:] = age > dates[:2]
        running[:, -4:-2] = age < dates[2:4]
        running[:, -5:-4] = np.abs(age - dates[4]) > 1.5
    turn = np.where(running, random.random(kc.shape), 2).argsort().argsort()
    wanted = random.integers(per_event[0], per_event[1] + 1, age.shape)
    return Series(time_s, np.where(running & (turn < wanted), kc, np.nan))
