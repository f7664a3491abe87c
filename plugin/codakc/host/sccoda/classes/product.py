"""One amplitude type of one event: measured as on the command line, and published."""

import logging
from collections.abc import Mapping, Sequence
from functools import partial

from codakc.errors import InputError
from codakc.host.datamodel.events import HostEvent, StoredAmplitude
from codakc.host.processors.statuses import FOR_THE_OPERATOR
from codakc.host.sccoda.classes.assignments import Assignment, Types, assign
from codakc.host.sccoda.classes.confirmation import Confirmation
from codakc.host.sccoda.classes.revision import Verdicts, free_arrivals, revise
from codakc.host.sccoda.context import Context
from codakc.host.sccoda.data.waiting import Interims, Need
from codakc.host.sccoda.pages import ClassPage
from codakc.host.sccoda.stations import Candidate
from codakc.kernel.energy_class.consensus import network_class
from codakc.kernel.energy_class.event import measure_stations
from codakc.kernel.energy_class.results import StationResult
from codakc.kernel.energy_class.votes import HEARSAY
from codakc.kernel.signal.reasons import Reason, RejectionError
from codakc.kernel.signal.records import Record, station_of

log = logging.getLogger(__name__)


class ClassProduct:
    # Each station gets its amplitude as soon as it can.
    interims = Interims()

    def __init__(self, types: Types, context: Context) -> None:
        self._types, self._context = types, context
        self._assignments: dict[str, Assignment] = {}
        self._refusals: dict[str, Reason] = {}
        self._misconfigured: set[str] = set()
        self._has_sent = False
        self.confirmation: Confirmation | None = None

    def plan(self, event: HostEvent, candidates: Sequence[Candidate], now_s: float) -> list[Need]:
        """The data to wait for; none if no station can get an amplitude."""
        self.forget()
        if not free_arrivals(event, self._types, take_over=self._context.takes_over):
            log.info("%s: %s is left as it is: it is not sccoda's", event.id, self._types.magnitude)
            return []
        for each in candidates:
            try:
                assignment = assign(each, event.origin, self._types, self._context.network)
            except RejectionError as rejection:
                self._refusals[each.station] = rejection.reason
                if each.arrival:
                    self._explain(event, each.station, rejection.reason, rejection.detail)
            except InputError as error:
                log.error("%s withheld at %s: %s", self._types.amplitude, each.station, error)
                self._misconfigured.add(each.station)
            else:
                self._assignments[each.station] = assignment
        needs = [each.need for each in self._assignments.values()]
        if any(need.is_picked for need in needs):
            return needs
        # Amplitudes for an earlier origin may have to be withdrawn.
        self.publish(event, [], now_s, is_final=True)
        return []

    def forget(self) -> None:
        self._assignments, self._refusals, self._misconfigured = {}, {}, set()

    def publish(
        self, event: HostEvent, records: Sequence[Record], now_s: float, *, is_final: bool
    ) -> None:
        results = measure_stations(event.origin, records, lambda at: self._assignments[at].setup)
        counting = {each.station: each for each in results if each.used}
        refusals = dict.fromkeys(self._assignments, Reason.NO_DATA) | self._refusals
        # A station's reason is that of its best sensor.
        refusals |= {each.station: each.reason for each in reversed(results) if each.reason}
        verdicts = Verdicts(
            self._assignments,
            counting,
            {station: reason for station, reason in refusals.items() if station not in counting},
            self._misconfigured,
            partial(self._stands, records, results),
        )
        context = self._context
        resend = context.is_asked and not self._has_sent
        amplitudes = revise(
            event, self._types, verdicts, take_over=context.takes_over, resend=resend
        )
        sent = context.store.send_amplitudes(amplitudes, event, now_s)
        self._has_sent = True
        self._summarise(event, results, len(sent), is_final=is_final)
        if is_final:
            self._explain_all(event, results, verdicts.refusals)
        if context.pages and records:
            setups = {station: each.setup for station, each in self._assignments.items()}
            page = ClassPage(event.id, event.origin, records, setups)
            context.pages.add(event.id, self._types.magnitude, page)
        if context.awaits_scmag:
            earlier = self.confirmation.sent if self.confirmation else ()
            self.confirmation = Confirmation(event.id, self._types, sent or earlier, context, now_s)

    def _stands(
        self, records: Sequence[Record], results: Sequence[StationResult], stored: StoredAmplitude
    ) -> bool:
        """Data that have not come yet, or have left the server's buffer, are no verdict.

        The other stations' verdict on the event is one.
        """
        is_refused = not any(each.used for each in results)
        if results and (is_refused or any(HEARSAY in (each.detail or "") for each in results)):
            return stored.is_withdrawn
        plan = self._assignments[station_of(stored.stream)].plan
        segments = [
            segment
            for record in records
            if stored.stream.startswith(record.sensor)
            for channel in record.channels
            for segment in channel.segments
        ]
        noise_time_s = plan.origin_time_s + plan.noise_s[1] - plan.method.shortest_s / 2
        return not (
            any(each.start_time_s <= noise_time_s for each in segments)
            and any(each.end_time_s >= stored.start_time_s + stored.length_s for each in segments)
        )

    def _summarise(
        self, event: HostEvent, results: Sequence[StationResult], sent: int, *, is_final: bool
    ) -> None:
        picked = [each for each in results if self._assignments[each.station].arrival]
        kc, _ = network_class(picked)
        count = sum(each.used for each in picked)
        log.info(
            "%s, origin %s: %s %s %s; %d amplitudes sent",
            event.id,
            event.origin.id,
            "final" if is_final else "interim",
            self._types.magnitude,
            "has no station" if kc is None else f"{kc:.2f} from {count} stations",
            sent,
        )

    def _explain_all(
        self, event: HostEvent, results: Sequence[StationResult], refusals: Mapping[str, Reason]
    ) -> None:
        for result in (each for each in results if each.used and each.doubts):
            doubts = "; ".join(result.doubts)
            log.warning("%s: %s counts despite a doubt: %s", event.id, result.station, doubts)
        details = {each.station: each.detail for each in reversed(results)}
        for station, reason in refusals.items():
            if station in self._assignments and self._assignments[station].arrival:
                self._explain(event, station, reason, details.get(station) or "no record has come")

    def _explain(self, event: HostEvent, station: str, reason: Reason, detail: str) -> None:
        level = logging.WARNING if reason in FOR_THE_OPERATOR else logging.INFO
        kind = self._types.amplitude
        log.log(level, "%s: no %s at %s: %s: %s", event.id, kind, station, reason.value, detail)
