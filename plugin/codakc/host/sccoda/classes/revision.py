"""From an event's results to the amplitudes that have to be sent."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, replace

from codakc.errors import InputError
from codakc.host.datamodel.events import Arrival, HostEvent, StoredAmplitude
from codakc.host.sccoda.classes.assignments import Assignment, Types
from codakc.kernel.energy_class import method_id
from codakc.kernel.energy_class.amplitude import reduce_again
from codakc.kernel.energy_class.results import StationResult
from codakc.kernel.signal.reasons import Reason, RejectionError
from codakc.kernel.signal.records import station_of

# A smaller change, about 0.005 of class, is not worth a message.
SAME_LG_AMPLITUDE = 0.003
SAME_WINDOW_S = 2.0


@dataclass(frozen=True)
class Verdicts:
    """What was found at each station. ``refusals`` gives the reason where there is no class."""

    assignments: Mapping[str, Assignment]
    counting: Mapping[str, StationResult]
    refusals: Mapping[str, Reason]
    # A slip in a station's settings is no verdict on what is stored for it.
    misconfigured: Collection[str]
    # Whether a stored amplitude stands as it is, because its data are not at hand now.
    stands: Callable[[StoredAmplitude], bool]


def free_arrivals(event: HostEvent, types: Types, *, take_over: bool) -> list[Arrival]:
    """The arrivals at which sccoda may write: not those that carry someone else's work."""
    reviewed = event.reviewed_picks(types.magnitude)
    foreign = {
        each.pick_id
        for each in event.amplitudes
        if each.type == types.amplitude and each.sent_time_s is None
        if each.manual or not take_over
    }
    arrivals = event.preferred.arrivals
    taken = {each.station for each in arrivals if each.pick_id in foreign}
    return [each for each in arrivals if each.station not in taken and each.pick_id not in reviewed]


def amplitudes_on(
    arrivals: Collection[Arrival], event: HostEvent, types: Types
) -> list[StoredAmplitude]:
    picks = {each.pick_id for each in arrivals}
    return [
        each for each in event.amplitudes if each.type == types.amplitude and each.pick_id in picks
    ]


def revise(
    event: HostEvent, types: Types, verdicts: Verdicts, *, take_over: bool, resend: bool
) -> list[StoredAmplitude]:
    """All of the event's amplitudes if one has changed, else none.

    They go together, so that no Kc mixes stations from before and after a change of settings.
    """
    arrivals = free_arrivals(event, types, take_over=take_over)
    pairs = [
        pair
        for each in arrivals
        if each.station not in verdicts.misconfigured
        for pair in _at_arrival(each, event, types, verdicts)
    ]
    has_changed = any(not _is_same(old, new, verdicts) for old, new in pairs)
    # Those that count go first, so that scmag never sees a class without stations on the way.
    revised = sorted((new for _, new in pairs), key=lambda each: each.is_withdrawn)
    return revised if has_changed or resend else []


def _at_arrival(
    arrival: Arrival, event: HostEvent, types: Types, verdicts: Verdicts
) -> Iterator[tuple[StoredAmplitude | None, StoredAmplitude]]:
    """Pairs of what is stored and what should be."""
    stored = sorted(amplitudes_on([arrival], event, types), key=lambda each: each.is_withdrawn)
    assignment = verdicts.assignments.get(arrival.station)
    is_carrier = assignment is not None and assignment.arrival == arrival
    if is_carrier and (result := verdicts.counting.get(arrival.station)):
        old = stored.pop(0) if stored else None
        new = _amplitude(result, arrival, event, types)
        yield old, replace(new, id=old.id, created_time_s=old.created_time_s) if old else new
    elif is_carrier and stored and verdicts.stands(stored[0]):
        yield stored[0], stored.pop(0)
    for old in stored:
        reason = verdicts.refusals.get(arrival.station, Reason.DUPLICATE_STREAM)
        yield old, replace(old, method_id=method_id.withdrawn(old.method_id, reason.value))


def _amplitude(
    result: StationResult, arrival: Arrival, event: HostEvent, types: Types
) -> StoredAmplitude:
    return StoredAmplitude(
        # Named after its pick, so that it cannot be stored twice.
        id=f"{arrival.pick_id}/sccoda/{types.amplitude}",
        pick_id=arrival.pick_id,
        stream=result.stream[:-1] if types.three_components else result.stream,
        **vars(method_id.amplitude_fields(types.amplitude, event.origin.time_s, result)),
    )


def _is_same(old: StoredAmplitude | None, new: StoredAmplitude, verdicts: Verdicts) -> bool:
    """Whether scmag makes the same class of both, for the current origin."""
    if old is None or old.sent_time_s is None or old.is_withdrawn != new.is_withdrawn:
        return False
    if old.is_withdrawn or old == new:
        return True
    moved_s = max(abs(old.start_time_s - new.start_time_s), abs(old.length_s - new.length_s))
    if (old.stream, old.unit) != (new.stream, new.unit) or moved_s > SAME_WINDOW_S:
        return False
    plan = verdicts.assignments[station_of(new.stream)].plan
    start_s = old.start_time_s - plan.origin_time_s
    window_s = start_s, start_s + old.length_s
    try:
        plan.require_coda(window_s)
        ac100 = reduce_again(old.value, method_id.decode(old.method_id), window_s, plan).ac100
        return abs(math.log10(ac100 / new.value)) <= SAME_LG_AMPLITUDE
    except (InputError, RejectionError):
        return False
