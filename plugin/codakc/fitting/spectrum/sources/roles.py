"""Which events of an archive take part in which step of a calibration."""

import logging
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from codakc.arrays import Flags
from codakc.fitting.spectrum.survey import LEAST_EVENTS
from codakc.kernel.spectrum.envelopes import EventEnvelopes
from codakc.kernel.spectrum.kinds import Kind

log = logging.getLogger(__name__)


def real_events(
    events: Sequence[EventEnvelopes], with_yields: Collection[str]
) -> list[EventEnvelopes]:
    """Without those that the catalogue disowns. An event with a known yield is an explosion."""
    real = [event for event in events if event.kind is not Kind.UNREAL]
    if count := len(events) - len(real):
        log.warning("%d event(s) are marked as duplicate or not existing, and are left out", count)
    return [replace(e, kind=Kind.EXPLOSION) if e.id in with_yields else e for e in real]


def source_events(events: Sequence[EventEnvelopes]) -> tuple[Flags, bool]:
    """The events that the source model rests on, and whether explosions have to stand in."""
    quakes = np.array([not event.kind.is_apparent for event in events])
    if quakes.sum() >= LEAST_EVENTS:
        return quakes, False
    return np.ones(len(events), bool), True
