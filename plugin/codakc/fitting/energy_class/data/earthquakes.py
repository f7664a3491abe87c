"""A catalogue's earthquakes, each once.

A repeat would count as new evidence, and would stand on both sides of the cross-validation.
"""

import logging
from collections.abc import Sequence
from dataclasses import replace

from codakc.fitting.energy_class.data.readings import Source
from codakc.kernel.signal.geometry import distance_km
from codakc.kernel.signal.records import Origin
from codakc.readers.catalogue.events import Event

# Entries this close share one coda, as do two agencies' solutions of one earthquake.
SAME_ORIGIN_S = 5.0
SAME_ORIGIN_KM = 100.0

log = logging.getLogger(__name__)


def distinct_sources(events: Sequence[Event], record_counts: Sequence[int]) -> dict[int, Source]:
    """By place in the catalogue, in the order of time.

    Of an earthquake's entries the one with most records stays, with the magnitudes of them all.
    """
    origins = {number: event.origin for number, event in enumerate(events) if event.origin}
    groups: list[list[int]] = []
    for number in sorted(origins, key=lambda at: (origins[at].time_s, events[at].id)):
        _group_of(origins[number], groups, origins).append(number)
    if repeated := next((group for group in groups if len(group) > 1), None):
        log.warning(
            "%d entries repeat an earthquake and are left out; the first pair is %s and %s",
            len(origins) - len(groups),
            *(events[number].id for number in repeated[:2]),
        )
    sources = {}
    for group in groups:
        best, *others = sorted(group, key=lambda number: -record_counts[number])
        magnitudes = dict(events[best].magnitudes)
        for number in others:
            for kind, value in events[number].magnitudes.items():
                magnitudes.setdefault(kind, value)
        event = replace(events[best], magnitudes=magnitudes)
        sources[best] = Source(
            event.id, origins[best], magnitudes, event.energy_class, event.moment_magnitude
        )
    return sources


def _group_of(origin: Origin, groups: list[list[int]], origins: dict[int, Origin]) -> list[int]:
    """The group that began with this earthquake, or a new one at the end of ``groups``."""
    for group in reversed(groups):
        first = origins[group[0]]
        if origin.time_s - first.time_s > SAME_ORIGIN_S:
            break
        apart_km = distance_km(
            first.latitude_deg, first.longitude_deg, origin.latitude_deg, origin.longitude_deg
        )
        if apart_km <= SAME_ORIGIN_KM:
            return group
    groups.append([])
    return groups[-1]
