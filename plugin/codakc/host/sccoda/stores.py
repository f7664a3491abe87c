"""The two places where sccoda finds events and leaves its results."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from seiscomp import datamodel, io

from codakc.errors import InputError
from codakc.host.datamodel.database import Database
from codakc.host.datamodel.events import HostEvent, StoredAmplitude
from codakc.host.datamodel.objects import (
    amplitude_object,
    amplitude_of,
    children,
    if_set,
    solution_of,
)
from codakc.host.sccoda.context import Lost
from codakc.kernel.energy_class import method_id

log = logging.getLogger(__name__)

# scmaster takes a megabyte at most.
MOST_NOTIFIERS = 500


class RunningSystem:
    """Reads the database, and writes through the messaging."""

    def __init__(self, application: Any, database: Database, *, is_test: bool) -> None:
        self._application, self._database, self._is_test = application, database, is_test

    def event(self, event_id: str) -> HostEvent | None:
        event = self._database.event(event_id)
        is_blocked = event and self._application.isAgencyIDBlocked(event.preferred.agency)
        return None if is_blocked else event

    def send_amplitudes(
        self, amplitudes: Sequence[StoredAmplitude], event: HostEvent, now_s: float
    ) -> list[StoredAmplitude]:
        stored = {each.id for each in event.amplitudes}
        sent = _stamped(amplitudes, now_s)
        self._send(
            [
                (
                    "EventParameters",
                    datamodel.OP_UPDATE if each.id in stored else datamodel.OP_ADD,
                    _object(each, self._application),
                )
                for each in sent
            ]
        )
        return sent

    def remind_scmag(self, event: HostEvent, lost: Lost, *, of_origin: bool) -> None:
        origin_id, remove = event.origin.id, datamodel.OP_REMOVE
        changes = [
            *((origin_id, remove, datamodel.StationMagnitude(each)) for each in lost.stations),
            *((origin_id, remove, datamodel.Magnitude(each)) for each in lost.networks),
            *(
                (network_id, remove, datamodel.StationMagnitudeContribution(station_id))
                for network_id, station_id in lost.contributions
            ),
        ]
        self._send(changes)
        # An origin that scmag has missed reaches it again as an update that changes nothing.
        query = self._application.query()
        if of_origin and (origin := query.getObject(datamodel.Origin.TypeInfo(), origin_id)):
            self._send([("EventParameters", datamodel.OP_UPDATE, origin)])

    def _send(self, changes: Sequence[tuple[str | None, int, Any]]) -> None:
        for first in range(0, 0 if self._is_test else len(changes), MOST_NOTIFIERS):
            message = datamodel.NotifierMessage()
            for change in changes[first : first + MOST_NOTIFIERS]:
                message.attach(datamodel.Notifier(*change))
            if not self._application.connection().send(message):
                log.warning("the messaging took no message; it will be sent again")


class ParameterFile:
    """For ``--ep``. An origin that belongs to no event is taken as an event of its own."""

    def __init__(self, application: Any, path: str) -> None:
        self._application = application
        archive = io.XMLArchive()
        opened = archive.open(path) and archive.readObject()
        self._parameters = opened and datamodel.EventParameters.Cast(opened)
        if not self._parameters:
            raise InputError(f"{path} holds no SeisComP event parameters")
        archive.close()
        self._events: dict[str, tuple[str, str, list[str]]] = {}
        for event in children(self._parameters, "event"):
            kind = if_set(event.type)
            self._events[event.publicID()] = (
                "" if kind is None else datamodel.EEventTypeNames.name(kind),
                event.preferredOriginID(),
                [each.originID() for each in children(event, "originReference")],
            )
        known = {each for _, first, more in self._events.values() for each in (first, *more)}
        self._events |= {each: ("", each, []) for each in self._last_solutions(known)}
        self._amplitudes: dict[str, dict[str, StoredAmplitude]] = defaultdict(dict)
        for amplitude in children(self._parameters, "amplitude"):
            self._amplitudes[amplitude.pickID()][amplitude.publicID()] = amplitude_of(amplitude)

    @property
    def event_ids(self) -> list[str]:
        return list(self._events)

    def event(self, event_id: str) -> HostEvent | None:
        kind, preferred_id, origin_ids = self._events.get(event_id, ("", "", []))
        origin = self._parameters.findOrigin(preferred_id)
        if origin is None:
            return None
        preferred = solution_of(origin)
        others = (self._parameters.findOrigin(each) for each in origin_ids if each != preferred_id)
        return HostEvent(
            id=event_id,
            type=kind,
            preferred=preferred,
            others=tuple(map(solution_of, filter(None, others))),
            amplitudes=tuple(
                amplitude
                for arrival in preferred.arrivals
                for amplitude in self._amplitudes[arrival.pick_id].values()
            ),
        )

    def send_amplitudes(
        self, amplitudes: Sequence[StoredAmplitude], event: HostEvent, now_s: float
    ) -> list[StoredAmplitude]:
        sent = _stamped(amplitudes, now_s)
        for each in sent:
            made = _object(each, self._application)
            if earlier := self._parameters.findAmplitude(each.id):
                earlier.assign(made)
            else:
                self._parameters.add(made)
            self._amplitudes[each.pick_id][each.id] = each
        return sent

    def remind_scmag(self, event: HostEvent, lost: Lost, *, of_origin: bool) -> None:
        """scmag reads the whole file afterwards, and can miss nothing."""

    def write(self, *, formatted: bool) -> None:
        archive = io.XMLArchive()
        archive.create("-")
        archive.setFormattedOutput(formatted)
        archive.writeObject(self._parameters)
        archive.close()

    def _last_solutions(self, known: set[str]) -> list[str]:
        """Of the origins without an event that share a pick, the last in the file stands."""
        chosen, used_picks = [], set[str]()
        for origin in reversed(list(children(self._parameters, "origin"))):
            picks = {each.pickID() for each in children(origin, "arrival")}
            if origin.publicID() not in known and not picks & used_picks:
                chosen.append(origin.publicID())
                used_picks |= picks
        return chosen[::-1]


def _stamped(amplitudes: Sequence[StoredAmplitude], now_s: float) -> list[StoredAmplitude]:
    return [
        replace(each, method_id=method_id.stamped(each.method_id, now_s)) for each in amplitudes
    ]


def _object(amplitude: StoredAmplitude, application: Any) -> Any:
    return amplitude_object(amplitude, application.agencyID(), application.author())
