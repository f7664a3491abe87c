"""See to it that Mw(coda) reaches the database, also when scmaster stops at the wrong moment."""

import logging
from collections.abc import Callable
from dataclasses import replace

from codakc.host.datamodel.events import HostEvent
from codakc.host.datamodel.moments import WholeMagnitude
from codakc.host.sccoda.classes import confirmation
from codakc.host.sccoda.context import Context
from codakc.host.sccoda.moments.amplitudes import changed_amplitudes
from codakc.host.sccoda.moments.revision import EARLY, may_write, stored_moment

log = logging.getLogger(__name__)

Wish = Callable[[WholeMagnitude | None], WholeMagnitude | None]
"""What should be stored, given what is; None to leave it."""


class Delivery:
    def __init__(self, event: HostEvent, wish: Wish, context: Context, now_s: float) -> None:
        self._event_id, self._origin = event.id, event.origin
        self._wish, self._context = wish, context
        self._tries, self.has_failed = 0, False
        self.has_sent = self._send(event, now_s)

    def is_settled(self, now_s: float) -> bool:
        if now_s < self._wake_time_s:
            return False
        event = self._context.store.event(self._event_id)
        if event is None or event.origin != self._origin or not self._send(event, now_s):
            return True
        is_asked = self._context.is_asked
        if self._tries > (
            confirmation.MOST_TRIES_WHEN_ASKED if is_asked else confirmation.MOST_TRIES
        ):
            log.error("%s: Mw(coda) does not reach the database", event.id)
            self.has_failed = True
        return self.has_failed

    def _send(self, event: HostEvent, now_s: float) -> bool:
        """Whether anything had to be sent."""
        stored = stored_moment(event.preferred)
        is_free = may_write(stored, take_over=self._context.takes_over)
        wanted = self._wish(stored) if is_free else None
        if wanted is None:
            return False
        store, options = self._context.store, self._context.options
        amplitudes = []
        if wanted.network.method_id != EARLY:
            amplitudes = changed_amplitudes(event, wanted, options.least_arrival_weight)
            store.send_amplitudes(amplitudes, event, now_s)
        if stored is None or _unsigned(stored) != _unsigned(wanted):
            store.send_moment(event, stored, wanted, in_summary=options.mw_in_summary)
        elif not amplitudes:
            return False
        wait_s = confirmation.FIRST_WAIT_S * 2**self._tries
        self._wake_time_s = now_s + min(wait_s, confirmation.LONGEST_WAIT_S)
        self._tries += 1
        return True


def _unsigned(magnitude: WholeMagnitude) -> WholeMagnitude:
    stations = {name: replace(each, author="") for name, each in magnitude.stations.items()}
    return replace(magnitude, stations=stations)
