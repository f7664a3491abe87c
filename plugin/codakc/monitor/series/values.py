"""Station classes in columns, which hold a million of them in little memory."""

import math
from array import array
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from typing import Any, TypeVar

import numpy as np

from codakc.arrays import Floats, Integers
from codakc.kernel.signal.records import station_of

COMPONENTS = ("Z", "N", "E")
_COMPONENT_OF = {"Z": 0, "3": 0, "N": 1, "1": 1, "E": 2, "2": 2}
NAN = math.nan
# The numbers that a collected row holds before its components.
_SCALARS = 8
# Wide enough for any gain error; beyond lie placeholders such as -999.
LOWEST_CLASS, HIGHEST_CLASS = -9.0, 40.0

Columns = TypeVar("Columns", "Events", "Rows")


@dataclass(frozen=True)
class Events:
    """NaN stands for what the source does not give."""

    time_s: Floats
    kc: Floats
    depth_km: Floats
    latitude_deg: Floats
    longitude_deg: Floats


@dataclass(frozen=True)
class Rows:
    """Station values. The first three columns point into the lists of ``Values``."""

    event: Integers
    station: Integers
    stream: Integers
    kc: Floats
    delta_st: Floats
    lg_s120: Floats
    distance_km: Floats
    alpha_per_s: Floats
    lg_coda_over_direct: Floats
    lg_components: Floats


@dataclass(frozen=True)
class Values:
    """Events in order of time, and rows in order of station and then time."""

    events: Events
    rows: Rows
    stations: list[str]
    streams: list[str]
    left_out: Mapping[str, int]

    @property
    def time_s(self) -> Floats:
        """The time of each row."""
        return self.events.time_s[self.rows.event]

    def station_slices(self) -> list[slice]:
        """Where each station's rows are."""
        edges = np.searchsorted(self.rows.station, np.arange(len(self.stations) + 1)).tolist()
        return [slice(edges[index], edges[index + 1]) for index in range(len(self.stations))]


def take(columns: Columns, chosen: Any) -> Columns:
    """The same columns, cut by an index."""
    return type(columns)(*(getattr(columns, each.name)[chosen] for each in fields(columns)))


@dataclass
class Collector:
    """What the sources fill. An event or a value that comes again replaces the earlier one."""

    left_out: Counter[str] = field(default_factory=Counter)
    other_types: Counter[str] = field(default_factory=Counter)
    _event_numbers: dict[str, int] = field(default_factory=dict)
    _events: list[tuple[float, ...]] = field(default_factory=list)
    _stream_numbers: dict[str, int] = field(default_factory=dict)
    _numbers: "array[float]" = field(default_factory=lambda: array("d"))

    def event(
        self,
        name: str,
        time_s: float,
        kc: float = NAN,
        depth_km: float = NAN,
        latitude_deg: float = NAN,
        longitude_deg: float = NAN,
    ) -> int:
        """Note an event, and return the number that its values go by."""
        number = self._event_numbers.setdefault(name, len(self._events))
        self._events[number : number + 1] = [(time_s, kc, depth_km, latitude_deg, longitude_deg)]
        return number

    @contextmanager
    def all_or_nothing(self) -> Iterator[None]:
        """Forget the values noted in the block if it raises."""
        count, left_out, streams = (
            len(self._numbers),
            self.left_out.copy(),
            dict(self._stream_numbers),
        )
        try:
            yield
        except Exception:
            del self._numbers[count:]
            self.left_out, self._stream_numbers = left_out, streams
            raise

    def admits(self, used: bool, reason: str | None) -> bool:
        """Whether a record counts. An outlier does: that is what a gain error looks like."""
        if used or reason == "outlier":
            return True
        self.left_out[reason or "rejected"] += 1
        return False

    def value(
        self,
        event: int,
        stream: str,
        kc: float,
        *,
        delta_st: float = NAN,
        lg_s120: float = NAN,
        distance_km: float = NAN,
        alpha_per_s: float = NAN,
        ac100: float = NAN,
        direct_amplitude: float = NAN,
        component_ac100: Mapping[str, float] | None = None,
    ) -> None:
        """Note one station's class."""
        if not LOWEST_CLASS < kc < HIGHEST_CLASS:
            self.left_out["no_class" if math.isnan(kc) else "impossible_class"] += 1
            return
        components = [NAN] * len(COMPONENTS)
        for channel, level in (component_ac100 or {}).items():
            if channel[-1:] in _COMPONENT_OF:
                components[_COMPONENT_OF[channel[-1]]] = _lg(level)
        number = self._stream_numbers.setdefault(stream, len(self._stream_numbers))
        ratio = _lg(ac100) - _lg(direct_amplitude)
        self._numbers.extend(
            (event, number, kc, delta_st, lg_s120, distance_km, alpha_per_s, ratio, *components)
        )

    def values(self) -> Values:
        """Everything collected, with one value for each event and station."""
        events = np.array(self._events, dtype=float).reshape(-1, len(fields(Events)))
        by_time = np.argsort(events[:, 0], kind="stable")
        streams = list(self._stream_numbers)
        stations = sorted({station_of(stream) for stream in streams})
        number_of = {station: number for number, station in enumerate(stations)}
        table = np.frombuffer(self._numbers).reshape(-1, _SCALARS + len(COMPONENTS))
        event = np.argsort(by_time)[table[:, 0].astype(int)]
        stream = table[:, 1].astype(int)
        station = np.array([number_of[station_of(each)] for each in streams], dtype=int)[stream]

        # A station's usual sensor goes first, so that a faulty one does not hide behind another.
        usage = np.bincount(stream)[stream]
        order = np.lexsort((-np.arange(len(table)), stream, -usage, event, station))
        first = np.diff(station[order] * len(events) + event[order], prepend=-1) != 0
        kept = order[first]
        measured = [table[kept, column] for column in range(2, _SCALARS)]
        measured.append(table[kept, _SCALARS:])
        return Values(
            Events(*events[by_time].T),
            Rows(event[kept], station[kept], stream[kept], *measured),
            stations,
            streams,
            self.left_out + Counter(repeated=len(table) - len(kept)),
        )


def _lg(level: float) -> float:
    return math.log10(level) if 0 < level < math.inf else NAN
