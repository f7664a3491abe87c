"""See to it that scmag's class reaches the database.

A message is lost when scmaster or scmag stops at the wrong moment, and nobody asks for it again.
"""

import logging
from collections.abc import Sequence

from codakc.host.datamodel.events import HostEvent, Solution, StoredAmplitude
from codakc.host.sccoda.classes.assignments import Types
from codakc.host.sccoda.classes.revision import amplitudes_on, free_arrivals
from codakc.host.sccoda.context import Context, Lost
from codakc.kernel.energy_class import method_id
from codakc.kernel.signal.records import station_of

log = logging.getLogger(__name__)

# scmag sends once a second. Each wait is twice the one before; together they last a day.
FIRST_WAIT_S, LONGEST_WAIT_S = 4.0, 1800.0
MOST_TRIES, MOST_TRIES_WHEN_ASKED = 56, 3


class Confirmation:
    """``sent`` holds the amplitudes of the last message."""

    def __init__(
        self,
        event_id: str,
        types: Types,
        sent: Sequence[StoredAmplitude],
        context: Context,
        now_s: float,
    ) -> None:
        self._event_id, self._types, self._context = event_id, types, context
        self.sent = sent
        self.has_failed = False
        self._wake_time_s = now_s + FIRST_WAIT_S
        self._tries, self._tried_time_s = 0, now_s
        self._missing_before: set[str] = set()

    def is_settled(self, now_s: float) -> bool:
        """Look at the database when it is time, and send again what has not had its effect."""
        if now_s < self._wake_time_s:
            return False
        event = self._context.store.event(self._event_id)
        if event is None or event.is_dismissed:
            return True
        amplitudes = self._latest(event)
        missing = {
            each.id
            for each in amplitudes
            if each not in event.amplitudes or not self._has_class(each, event.preferred)
        }
        has_answered = any(
            (method_id.sent_time_s(each.method_id) or 0.0) > self._tried_time_s - 0.01
            for each in event.preferred.station_magnitudes
            if each.type == self._types.magnitude
        )
        if missing and self._tries > 1 and has_answered and missing == self._missing_before:
            log.info("%s: scmag's settings leave out %s", event.id, ", ".join(sorted(missing)))
            return True
        if missing and self._tries >= (
            MOST_TRIES_WHEN_ASKED if self._context.is_asked else MOST_TRIES
        ):
            log.error("%s: scmag has not made %s", event.id, self._types.magnitude)
            self.has_failed = True
            return True
        if missing:
            self._try_again(event, amplitudes, now_s, has_answered=has_answered)
            self._missing_before = missing
        return not missing

    def _latest(self, event: HostEvent) -> list[StoredAmplitude]:
        """Our amplitudes on the preferred origin: as stored, or as sent if that is newer."""
        arrivals = free_arrivals(event, self._types, take_over=self._context.takes_over)
        latest = {
            each.id: each
            for each in amplitudes_on(arrivals, event, self._types)
            if each.sent_time_s is not None
        }
        picks = {each.pick_id for each in arrivals}
        for each in self.sent:
            stored_time_s = latest[each.id].sent_time_s if each.id in latest else None
            if each.pick_id in picks and (stored_time_s or 0.0) < (each.sent_time_s or 0.0):
                latest[each.id] = each
        return list(latest.values())

    def _has_class(self, amplitude: StoredAmplitude, solution: Solution) -> bool:
        kind = self._types.magnitude
        made = [
            each
            for each in solution.station_magnitudes
            if each.type == kind and each.amplitude_id == amplitude.id
        ]
        if amplitude.is_withdrawn:
            return not any(each.passed for each in made)
        return any(
            station.method_id == amplitude.method_id
            and station.id in network.contributions
            and not (station.passed and network.status == "rejected")
            for station in made
            for network in solution.magnitudes
            if network.type == kind
        )

    def _try_again(
        self,
        event: HostEvent,
        amplitudes: Sequence[StoredAmplitude],
        now_s: float,
        *,
        has_answered: bool,
    ) -> None:
        store = self._context.store
        level = logging.WARNING if self._tries == 2 else logging.INFO
        log.log(
            level, "%s: scmag has yet to store %s; asking again", event.id, self._types.magnitude
        )
        if self._tries:
            store.remind_scmag(
                event, self._lost(event.preferred, amplitudes), of_origin=not has_answered
            )
        self.sent = store.send_amplitudes(amplitudes, event, now_s)
        self._tries, self._tried_time_s = self._tries + 1, now_s
        self._wake_time_s = now_s + min(FIRST_WAIT_S * 2 ** (self._tries - 1), LONGEST_WAIT_S)

    def _lost(self, solution: Solution, amplitudes: Sequence[StoredAmplitude]) -> Lost:
        """What scmag may have made, by its usual names, and the database lacks."""
        origin_id, kind = solution.origin.id, self._types.magnitude
        stations = {f"{origin_id}/staMag/{kind}/{station_of(each.stream)}" for each in amplitudes}
        kinds = {kind, f"mb({kind})", f"Mw({kind})", "M"}
        return Lost(
            stations=stations - {each.id for each in solution.station_magnitudes},
            networks={
                f"{origin_id}/netMag/{each}"
                for each in kinds - {network.type for network in solution.magnitudes}
            },
            contributions={
                (network.id, station_id)
                for network in solution.magnitudes
                if network.type == kind
                for station_id in stations - network.contributions
            },
        )
