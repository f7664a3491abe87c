"""One event, from its first origin until its results are stored."""

import logging
import math
from collections.abc import Sequence
from dataclasses import dataclass

from codakc.host.datamodel.events import HostEvent
from codakc.host.sccoda.classes.product import ClassProduct
from codakc.host.sccoda.context import Context
from codakc.host.sccoda.data.feed import Feed
from codakc.host.sccoda.data.waiting import Moment, Need, Reached, Watch, clock_time_s
from codakc.host.sccoda.moments.product import MomentProduct
from codakc.host.sccoda.stations import candidates
from codakc.kernel.signal.records import Record
from codakc.kernel.spectrum.kinds import Kind

log = logging.getLogger(__name__)

# A request opens this long before its data can be there.
LEAD_S = 5.0
# Records cost half as much in one batch, so a live request is closed for a wait this long.
LIVE_S, LEAST_REST_S = 10.0, 60.0
# An archive ends each request at once, and is asked again while the coda is still arriving.
ARCHIVE_FIRST_S, ARCHIVE_LATER_S = 2.0, 10.0
# When some stations lacked data, and when too many did. The second list lasts a day.
RETRIES_S = (30.0, 120.0, 600.0, 3600.0)
OUTAGE_RETRIES_S = (10.0, 20.0, 40.0, 80.0, 160.0, *[300.0] * 6, *[1800.0] * 4, *[7200.0] * 11)
# Within this time no server has dropped an event's data from its buffer.
RECENT_S = 600.0

Product = ClassProduct | MomentProduct


@dataclass
class Part:
    product: Product
    watch: Watch
    is_finished: bool = True


class Task:
    """``wake_time_s`` is when it next wants a request; infinite when it wants none."""

    def __init__(self, event_id: str, products: Sequence[Product], context: Context) -> None:
        self.event_id, self._context = event_id, context
        self._parts = [Part(each, Watch(context.options, each.interims)) for each in products]
        self.feed = Feed(context.source)
        self.wake_time_s = math.inf
        self.is_stale, self.is_urgent, self.has_failed = True, False, False
        self._basis: object = None
        self._retries = 0
        self._lacks_some = self._lacks_most = False

    @property
    def is_done(self) -> bool:
        is_confirming = any(part.product.confirmation for part in self._parts)
        return not (self.is_stale or is_confirming or self.wake_time_s < math.inf)

    @property
    def slack_s(self) -> float:
        """For how long the open request is not needed."""
        slacks_s = [part.watch.slack_s(self._reached(part)) for part in self._unfinished]
        return min((each for each in slacks_s if math.isfinite(each)), default=0.0) - LEAD_S

    def pause(self, now_s: float) -> None:
        """Give up the connection until it is needed."""
        self.wake_time_s = now_s + self.slack_s
        self.feed.close()

    def step(self, now_s: float) -> None:
        if self.is_stale:
            self._follow(self._context.store.event(self.event_id), now_s)
        if self.feed.is_open:
            self._listen(now_s)
        for part in self._parts:
            confirmation = part.product.confirmation
            if confirmation and confirmation.is_settled(now_s):
                self.has_failed |= confirmation.has_failed
                part.product.confirmation = None

    @property
    def _unfinished(self) -> list[Part]:
        return [part for part in self._parts if not part.is_finished]

    def _follow(self, event: HostEvent | None, now_s: float) -> None:
        """Plan for the preferred origin, unless that is the one already planned for."""
        if (basis := _basis_of(event)) != self._basis:
            self._plan(event, now_s)
            self._basis = basis
        self.is_stale = False

    def _plan(self, event: HostEvent | None, now_s: float) -> None:
        context = self._context
        self._retries, self._lacks_some, self._lacks_most = 0, False, False
        for part in self._parts:
            part.watch.expect(())
            part.is_finished = True
        if event is not None and not event.is_dismissed:
            found = candidates(event.preferred, context.network, context.options)
            if not found:
                log.info("%s: origin %s has no P arrival in use", event.id, event.origin.id)
            for part in self._parts if found else ():
                part.watch.expect(part.product.plan(event, found, now_s))
                part.is_finished = not part.watch.needs
        needs = [need for part in self._parts for need in part.watch.needs]
        if not needs:
            self.feed.clear()
            self.wake_time_s = math.inf
            return
        end_time_s = max(need.end_time_s for need in needs) + context.options.max_delay_s
        self.feed.want(
            {each for need in needs for sensor in need.sensors for each in _streams(sensor)},
            (min(need.start_time_s for need in needs), end_time_s),
        )
        first_time_s = min(part.watch.first_time_s for part in self._unfinished)
        self.wake_time_s = max(now_s, first_time_s - LEAD_S)

    def _listen(self, now_s: float) -> None:
        feed, options = self.feed, self._context.options
        feed.collect(now_s)
        if feed.failure and not feed.is_open:
            log.error("the record stream %s failed: %s", feed.source, feed.failure)
        if feed.is_open and now_s - feed.heard_time_s > options.timeout_s:
            log.warning(
                "%s: no data from %s for %g s", self.event_id, feed.source, options.timeout_s
            )
            feed.close()
        for part in self._unfinished:
            reached = self._reached(part)
            moment = part.watch.look(reached, now_s, is_streaming=feed.is_open)
            if not feed.is_open and now_s > part.watch.last_time_s + options.max_delay_s:
                moment = Moment.FINAL
            if moment is not Moment.NOT_YET and not self._measure(part, reached, moment, now_s):
                return
        if not self._unfinished:
            self._finish(now_s)
        elif not feed.is_open:
            is_first = any(part.watch.measured is None for part in self._unfinished)
            self.wake_time_s = now_s + (ARCHIVE_FIRST_S if is_first else ARCHIVE_LATER_S)
        elif self._can_rest(now_s):
            self.pause(now_s)

    def _can_rest(self, now_s: float) -> bool:
        """Only in real time is it known when the data will come; a playback has its own pace."""
        for part in self._unfinished:
            reached = self._reached(part)
            if abs(now_s - clock_time_s(reached)) > LIVE_S or not part.watch.is_idle(reached):
                return False
        return self.slack_s > LEAST_REST_S

    def _measure(self, part: Part, reached: Reached, moment: Moment, now_s: float) -> bool:
        """False if the origin has changed meanwhile."""
        watch, is_final = part.watch, moment is Moment.FINAL
        if not self._has_enough(watch, reached, now_s):
            part.is_finished = is_final
            self._lacks_most |= is_final
            return True
        # A later request that brings less has met the end of the server's buffer.
        if watch.measured is None or not watch.ready(reached) < watch.measured:
            # Read again, so that nothing is sent over what an analyst has just committed.
            event = self._context.store.event(self.event_id)
            if event is None or _basis_of(event) != self._basis:
                self._follow(event, now_s)
                return False
            needs = watch.needs if is_final else watch.interim_needs(reached)
            records = [each for need in needs for each in self._records(need, is_final=is_final)]
            part.product.publish(event, records, now_s, is_final=is_final)
            watch.note_measured(reached, now_s)
        if is_final:
            part.is_finished = True
            self._lacks_some |= any(self._lacks_data(need, reached) for need in watch.needs)
        return True

    def _has_enough(self, watch: Watch, reached: Reached, now_s: float) -> bool:
        """A few stations of many may be all that a failing stream has left, and escape the vote."""
        if self._context.is_asked:
            return bool(reached)
        is_flowing = clock_time_s(reached) >= watch.first_time_s
        return watch.has_majority(reached) or (is_flowing and now_s < watch.last_time_s + RECENT_S)

    def _finish(self, now_s: float) -> None:
        self.feed.clear()
        self.is_urgent, self.wake_time_s = False, math.inf
        self.has_failed |= self.feed.failure is not None
        if self._lacks_most:
            log.warning(
                "%s: too few of its stations have data in %s", self.event_id, self.feed.source
            )
        waits_s = OUTAGE_RETRIES_S if self._lacks_most else RETRIES_S if self._lacks_some else ()
        if self._retries < len(waits_s) and not self._context.is_asked:
            self.wake_time_s = now_s + waits_s[self._retries]
            self._retries += 1
            for part in self._parts:
                part.is_finished = not part.watch.needs
        else:
            for part in self._parts:
                part.watch.expect(())
                part.product.forget()
        self._lacks_some = self._lacks_most = False

    def _end_time_s(self, sensor: Record) -> float:
        """Of the channels that have sent anything, where the shortest ends."""
        ends_s = [self.feed.end_time_s(stream) for stream in _streams(sensor)]
        return min(filter(math.isfinite, ends_s), default=-math.inf)

    def _reached(self, part: Part) -> Reached:
        """A station has come as far as the best of its sensors that send."""
        reached = {}
        for need in part.watch.needs:
            if ends_s := list(filter(math.isfinite, map(self._end_time_s, need.sensors))):
                reached[need.station] = ends_s[0]
        return reached

    def _sending(self, need: Need) -> list[Record]:
        return [each for each in need.sensors if math.isfinite(self._end_time_s(each))]

    def _records(self, need: Need, *, is_final: bool) -> list[Record]:
        sending = self._sending(need)
        if not is_final:
            sending = [each for each in sending if self._end_time_s(each) >= need.due_time_s]
        return [self.feed.filled(sensor) for sensor in sending]

    def _lacks_data(self, need: Need, reached: Reached) -> bool:
        """Whether the station ends early or has a gap, which a later request may fill."""
        if need.station not in reached:
            return need.is_picked
        return reached[need.station] < need.end_time_s or any(
            len(self.feed.segments(stream)) > 1 for stream in _streams(self._sending(need)[0])
        )


def _basis_of(event: HostEvent | None) -> object:
    """All that a result depends on, besides the data and the settings."""
    if event is None or event.is_dismissed:
        return None
    return hash((event.origin, event.preferred.arrivals, Kind.of(event.type)))


def _streams(sensor: Record) -> list[str]:
    return [sensor.stream(channel) for channel in sensor.channels]
