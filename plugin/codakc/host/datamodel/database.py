"""Read events from SeisComP's database, through a connection that its bindings have opened.

The bindings' own queries answer a failure with no rows, as if there were no analyst's work.
"""

import re
from collections import defaultdict
from collections.abc import Collection
from datetime import datetime, timezone
from typing import Any

from codakc.host.datamodel.events import (
    Arrival,
    HostEvent,
    NetworkMagnitude,
    Solution,
    StationMagnitude,
    StoredAmplitude,
)
from codakc.kernel.signal.records import Origin
from codakc.times import iso_time

# A name in braces is a column, which PostgreSQL spells with a prefix.
_PREFERRED = """Event e JOIN PublicObject pe ON pe._oid = e._oid
    JOIN PublicObject po ON po.{publicID} = e.{preferredOriginID}
    JOIN Origin o ON o._oid = po._oid"""
_STREAM = [f"waveformID_{part}Code" for part in ("network", "station", "location", "channel")]


class DatabaseError(Exception):
    """The database is busy or gone. A later try may succeed."""


class Database:
    """``query`` is the bindings' DatabaseQuery. Only the given types are read."""

    def __init__(
        self, query: Any, amplitude_types: Collection[str], magnitude_types: Collection[str]
    ) -> None:
        self._query, self._driver = query, query.driver()
        self._amplitude_types = self._quoted(*amplitude_types)
        self._magnitude_types = self._quoted(*magnitude_types)

    def events_between(self, start_time_s: float, end_time_s: float) -> list[str]:
        """The ids of the events in a span of origin time, oldest first."""
        return [row[0] for row in self.hypocentres_between(start_time_s, end_time_s)]

    def hypocentres_between(self, start_time_s: float, end_time_s: float) -> list[list[str]]:
        """Id, latitude, longitude and preferred magnitude of each event, oldest first."""
        magnitude = """(SELECT m.{magnitude_value} FROM PublicObject pm
            JOIN Magnitude m ON m._oid = pm._oid WHERE pm.{publicID} = e.{preferredMagnitudeID})"""
        place = ["o.{latitude_value}", "o.{longitude_value}"]
        found = self.rows(
            ["o.{time_value}", "pe.{publicID}", *place, magnitude],
            f"{_PREFERRED} WHERE o.{{time_value}} "
            f"BETWEEN {_sql_time(start_time_s)} AND {_sql_time(end_time_s)}",
        )
        return [row[1:] for row in sorted(found)]

    def events_since(self, time_s: float) -> list[str]:
        """The ids of the events that happened, were made or were changed since then."""
        columns = [
            "o.{time_value}",
            "e.{creationInfo_creationTime}",
            "e.{creationInfo_modificationTime}",
        ]
        return self._event_ids(" OR ".join(f"{each} >= {_sql_time(time_s)}" for each in columns))

    def events_preferring(self, origin_id: str) -> list[str]:
        return self._event_ids(f"po.{{publicID}} = {self._quoted(origin_id)}")

    def event(self, event_id: str) -> HostEvent | None:
        """None if there is no such event, or it has no preferred origin."""
        found = self.rows(
            ["e._oid", "o._oid", "e.{type}"],
            f"{_PREFERRED} WHERE pe.{{publicID}} = {self._quoted(event_id)}",
        )
        if not found:
            return None
        event_oid, origin_oid, kind = found[0]
        others = self._origins_with_foreign_work(event_oid) - {origin_oid}
        return HostEvent(
            id=event_id,
            type=kind,
            preferred=self._solution(origin_oid),
            others=tuple(map(self._solution, sorted(others))),
            amplitudes=self._amplitudes(origin_oid),
        )

    def rows(self, columns: list[str], source: str) -> list[list[str]]:
        """The answer as text, with "" for NULL. The first column must never be NULL."""
        named = ", ".join(f"{column} AS c{number}" for number, column in enumerate(columns))
        # The outer join gives a row even for an empty answer, so that none means a failure.
        sql = (
            f"SELECT q.* FROM (SELECT 1 AS one) x LEFT JOIN (SELECT {named} FROM {source}) q ON 1=1"
        )
        sql = re.sub(r"(?<=\.){(\w+)}", lambda name: self._driver.convertColumnName(name[1]), sql)
        found = []
        if self._driver.beginQuery(sql):
            try:
                while self._driver.fetchRow():
                    found.append(list(map(self._driver.getRowFieldString, range(len(columns)))))
            finally:
                self._driver.endQuery()
        if not found:
            raise DatabaseError("the database did not answer")
        return [row for row in found if row[0]]

    def _quoted(self, *texts: str) -> str:
        return ", ".join(f"'{self._query.toString(text)}'" for text in texts or ("",))

    def _event_ids(self, condition: str) -> list[str]:
        found = self.rows(["o.{time_value}", "pe.{publicID}"], f"{_PREFERRED} WHERE {condition}")
        return [event_id for _, event_id in sorted(found)]

    def _origins_with_foreign_work(self, event_oid: str) -> set[str]:
        """A first sieve, so that an event's dozens of automatic origins need not be read."""
        source = f"""OriginReference r JOIN PublicObject p ON p.{{publicID}} = r.{{originID}}
            WHERE r._parent_oid = {event_oid} AND (
            EXISTS (SELECT 1 FROM Magnitude m WHERE m._parent_oid = p._oid
                AND m.{{type}} IN ({self._magnitude_types}) AND m.{{evaluationStatus}} <> '')
            OR EXISTS (SELECT 1 FROM StationMagnitude s WHERE s._parent_oid = p._oid
                AND s.{{type}} IN ({self._magnitude_types})
                AND COALESCE(s.{{methodID}}, '') NOT LIKE '%codakc/%'))"""
        return {oid for (oid,) in self.rows(["p._oid"], source)}

    def _solution(self, origin_oid: str) -> Solution:
        columns = "time_value time_value_ms latitude_value longitude_value depth_value"
        found = self._of_objects(
            "Origin",
            f"{columns} evaluationStatus creationInfo_agencyID".split(),
            f"t._oid = {origin_oid}",
        )
        if not found:
            raise DatabaseError("an origin was removed while it was read")
        origin_id, time, microseconds, latitude, longitude, depth, status, agency = found[0]
        place = float(latitude), float(longitude), _number(depth)
        return Solution(
            origin=Origin(time_of(time, microseconds), *place, origin_id),
            status=status,
            agency=agency,
            arrivals=self._arrivals(origin_oid),
            station_magnitudes=self._station_magnitudes(origin_oid),
            magnitudes=self._magnitudes(origin_oid),
        )

    def _of_objects(self, table: str, columns: list[str], condition: str) -> list[list[str]]:
        """Each row begins with the public id."""
        return self.rows(
            ["p.{publicID}", *(f"t.{{{column}}}" for column in columns)],
            f"{table} t JOIN PublicObject p ON p._oid = t._oid WHERE {condition}",
        )

    def _arrivals(self, origin_oid: str) -> tuple[Arrival, ...]:
        of_pick = [f"k.{{{column}}}" for column in ("time_value", "time_value_ms", *_STREAM)]
        found = self.rows(
            ["a.{pickID}", "a.{phase_code}", "a.{weight}", "a.{timeUsed}", *of_pick],
            f"""Arrival a JOIN PublicObject p ON p.{{publicID}} = a.{{pickID}}
            JOIN Pick k ON k._oid = p._oid WHERE a._parent_oid = {origin_oid}""",
        )
        return tuple(
            Arrival(
                pick_id=pick_id,
                stream=".".join(codes),
                phase=phase,
                time_s=time_of(time, microseconds),
                weight=float(weight or 1),
                time_used=used not in ("0", "f"),
            )
            for pick_id, phase, weight, used, time, microseconds, *codes in sorted(found)
        )

    def _station_magnitudes(self, origin_oid: str) -> tuple[StationMagnitude, ...]:
        columns = "type amplitudeID methodID passedQC creationInfo_author magnitude_value"
        found = self._of_objects(
            "StationMagnitude",
            [*columns.split(), *_STREAM],
            f"t._parent_oid = {origin_oid} AND t.{{type}} IN ({self._magnitude_types})",
        )
        return tuple(
            StationMagnitude(
                id=public_id,
                type=kind,
                amplitude_id=amplitude_id,
                method_id=method,
                passed=passed not in ("0", "f"),
                author=author,
                stream=".".join(codes),
                value=float(value or "nan"),
            )
            for public_id, kind, amplitude_id, method, passed, author, value, *codes in found
        )

    def _magnitudes(self, origin_oid: str) -> tuple[NetworkMagnitude, ...]:
        contributions = self._of_magnitudes(
            "StationMagnitudeContribution", ["stationMagnitudeID"], origin_oid
        )
        comments = self._of_magnitudes("Comment", ["id", "text"], origin_oid)
        columns = (
            "type evaluationStatus stationCount methodID magnitude_value magnitude_uncertainty"
        )
        found = self._of_objects("Magnitude", columns.split(), f"t._parent_oid = {origin_oid}")
        return tuple(
            NetworkMagnitude(
                id=public_id,
                type=kind,
                status=status,
                station_count=int(count or 0),
                contributions=frozenset(station_id for (station_id,) in contributions[public_id]),
                method_id=method,
                value=float(value or "nan"),
                uncertainty=_number(uncertainty),
                comments={name: text for name, text in comments[public_id]},  # noqa: C416
            )
            for public_id, kind, status, count, method, value, uncertainty in found
        )

    def _of_magnitudes(
        self, table: str, columns: list[str], origin_oid: str
    ) -> dict[str, list[list[str]]]:
        """The rows that hang on each of an origin's magnitudes, by its public id."""
        found = defaultdict(list)
        for public_id, *row in self.rows(
            ["p.{publicID}", *(f"c.{{{column}}}" for column in columns)],
            f"""Magnitude m JOIN PublicObject p ON p._oid = m._oid
            JOIN {table} c ON c._parent_oid = m._oid
            WHERE m._parent_oid = {origin_oid} AND m.{{type}} IN ({self._magnitude_types})""",
        ):
            found[public_id].append(row)
        return found

    def _amplitudes(self, origin_oid: str) -> tuple[StoredAmplitude, ...]:
        times = "timeWindow_reference", "scalingTime_value", "creationInfo_creationTime"
        columns = [
            *("type", "pickID", "amplitude_value", "unit", "timeWindow_end", "snr"),
            *("methodID", "evaluationMode"),
            *(name + suffix for name in times for suffix in ("", "_ms")),
            *_STREAM,
        ]
        found = self._of_objects(
            "Amplitude",
            columns,
            f"""t.{{type}} IN ({self._amplitude_types}) AND t.{{pickID}} IN
            (SELECT a.{{pickID}} FROM Arrival a WHERE a._parent_oid = {origin_oid})""",
        )
        amplitudes = []
        for public_id, *values in found:
            row = dict(zip(columns, values, strict=True))
            start, scaling, created = (time_of(row[name], row[f"{name}_ms"]) for name in times)
            amplitudes.append(
                StoredAmplitude(
                    id=public_id,
                    type=row["type"],
                    pick_id=row["pickID"],
                    stream=".".join(row[part] for part in _STREAM),
                    value=float(row["amplitude_value"] or 0),
                    unit=row["unit"],
                    start_time_s=start,
                    length_s=float(row["timeWindow_end"] or 0),
                    snr=_number(row["snr"]),
                    method_id=row["methodID"],
                    scaling_time_s=scaling,
                    manual=row["evaluationMode"] == "manual",
                    created_time_s=created or None,
                )
            )
        return tuple(amplitudes)


def _sql_time(time_s: float) -> str:
    return f"'{iso_time(time_s)[:19].replace('T', ' ')}'"


def time_of(text: str, microseconds: str = "") -> float:
    """POSIX seconds, and 0 for NULL."""
    whole = datetime.fromisoformat(text[:19] or "1970-01-01").replace(tzinfo=timezone.utc)
    # Before 1970 SeisComP stores the fraction as counted back from the next second.
    return whole.timestamp() + int(microseconds or 0) % 10**6 / 1e6


def _number(text: str) -> float | None:
    return float(text) if text else None
