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
from codakc.host.datamodel.moments import Change, Signature, WholeMagnitude, changes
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
# scevent and scolv hear both.
MAGNITUDE_GROUP, GROUP_THAT_SCMAG_HEARS = "MAGNITUDE", "LOCATION"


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
        origin_id, remove = event.origin.id or "", datamodel.OP_REMOVE
        removals = [
            *((origin_id, remove, datamodel.StationMagnitude(each)) for each in lost.stations),
            *((origin_id, remove, datamodel.Magnitude(each)) for each in lost.networks),
            *(
                (network_id, remove, datamodel.StationMagnitudeContribution(station_id))
                for network_id, station_id in lost.contributions
            ),
        ]
        self._send(removals)
        if of_origin:
            self._show_to_scmag(origin_id)

    def send_moment(
        self, event: HostEvent, old: WholeMagnitude | None, new: WholeMagnitude, *, in_summary: bool
    ) -> None:
        origin_id = event.origin.id or ""
        made = list(changes(origin_id, old, new, _signature(self._application)))
        if not in_summary:
            self._send(made, MAGNITUDE_GROUP)
            return
        if new.network.status == "rejected":
            # scmag leaves M as it is when nothing remains to average.
            stale = [each.id for each in event.preferred.magnitudes if each.type == "M"]
            made += [(origin_id, datamodel.OP_REMOVE, datamodel.Magnitude(each)) for each in stale]
        self._send(made, GROUP_THAT_SCMAG_HEARS)
        self._show_to_scmag(origin_id)

    def _show_to_scmag(self, origin_id: str) -> None:
        """An update that changes nothing makes scmag work on the origin again."""
        if origin := self._application.query().getObject(datamodel.Origin.TypeInfo(), origin_id):
            self._send([("EventParameters", datamodel.OP_UPDATE, origin)])

    def _send(self, made: Sequence[Change], *group: str) -> None:
        """To the primary group, unless another is named."""
        for first in range(0, 0 if self._is_test else len(made), MOST_NOTIFIERS):
            message = datamodel.NotifierMessage()
            for change in made[first : first + MOST_NOTIFIERS]:
                message.attach(datamodel.Notifier(*change))
            if not self._application.connection().send(*group, message):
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

    def send_moment(
        self, event: HostEvent, old: WholeMagnitude | None, new: WholeMagnitude, *, in_summary: bool
    ) -> None:
        for change in changes(event.origin.id or "", old, new, _signature(self._application)):
            datamodel.Notifier(*change).apply()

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


def _signature(application: Any) -> Signature:
    return Signature(application.agencyID(), application.author())
