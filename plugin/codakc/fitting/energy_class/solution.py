"""One scale's curves, departures, terms and variances, from its readings."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from codakc.arrays import Floats
from codakc.calibration.energy_class.curves import Curve
from codakc.fitting.energy_class.data.coda_start import Start
from codakc.fitting.energy_class.data.readings import Readings, TooLittleDataError
from codakc.fitting.energy_class.decay.curves import Shape, fit_shape
from codakc.fitting.energy_class.decay.departures import Departures, fit_departures
from codakc.fitting.energy_class.decay.reduction import less_curves
from codakc.fitting.energy_class.terms.levels import (
    Horizontals,
    Levels,
    component_sigma,
    fit_horizontals,
    reading_sigma,
    record_levels,
)
from codakc.fitting.energy_class.terms.stations import Terms, fit_terms
from codakc.kernel.energy_class.station_class import CLASS_PER_LG_AMPLITUDE

NETWORK = "network"
LEAST_ZONE_EVENTS = 10
LEAST_ZONE_RECORDS = 30
# Lemzikov & Gusev's δcomp, for a network that has no record with both kinds of component.
PUBLISHED_LG_RATIO = 0.3 / CLASS_PER_LG_AMPLITUDE


@dataclass(frozen=True, kw_only=True, eq=False)
class Decay:
    """The curves, departures and path terms. ``zones`` names the zone of each event."""

    shapes: Mapping[str, Shape]
    zones: Sequence[str]
    departures: Departures = field(default_factory=Departures)

    @property
    def curves(self) -> list[Curve]:
        """The curve of each event."""
        return [self.shapes.get(zone, self.shapes[NETWORK]).curve for zone in self.zones]

    def reduce(self, readings: Readings) -> tuple[Readings, Floats]:
        """The readings that lie on their curve, and each one's lg Ac100."""
        readings, values = less_curves(readings, self.curves)
        return readings, values - self.departures.at(readings)


@dataclass(frozen=True, kw_only=True, eq=False)
class Solution:
    """Everything that the records alone decide. The sigmas are in lg amplitude."""

    readings: Readings
    start: Start
    decay: Decay
    horizontals: Horizontals
    terms: Terms
    lg_reading_sigma: float
    lg_component_sigma: float

    def levels_of(self, readings: Readings, values: Floats) -> Levels:
        """The level of each record, from the lg Ac100 of its readings."""
        ratios = self.horizontals.of_envelopes(readings, PUBLISHED_LG_RATIO)
        return record_levels(readings, readings.envelope_levels(values) - ratios)

    def misfits(self) -> Floats:
        """Each reading less all that the solution explains; NaN at a station without a term."""
        readings, values = self.decay.reduce(self.readings)
        levels = self.horizontals.of_envelopes(readings, PUBLISHED_LG_RATIO)
        levels += self.terms.lg_events[readings.event] + self.terms.lg_sites[readings.station]
        return values - levels[readings.envelope]


def fit_curves(readings: Readings, zones: Sequence[str], start: Start) -> Decay:
    """The network's curve, and one for each zone with enough data."""
    shapes = {NETWORK: fit_shape(readings, start.earliest_s)}
    for zone in sorted(set(zones) - {NETWORK}):
        own = readings.of_envelopes(np.array([each == zone for each in zones])[readings.event])
        if own.event_count >= LEAST_ZONE_EVENTS and own.record_count >= LEAST_ZONE_RECORDS:
            with suppress(TooLittleDataError):
                shapes[zone] = fit_shape(own, start.earliest_s)
    return Decay(shapes=shapes, zones=zones)


def solve(
    readings: Readings, zones: Sequence[str], start: Start, reference: int | None = None
) -> Solution:
    """Fit one scale. ``reference`` is a station's number. Raises TooLittleDataError."""
    readings = readings.where(start.admits(readings))
    decay = fit_curves(readings, zones, start)
    readings, values = decay.reduce(readings)
    solution = _solve_levels(readings, values, start, decay, reference)
    departures = None
    # The first round shows which readings and records are wild, and the second leaves them out.
    for _ in range(2):
        trust = np.zeros(readings.record_count)
        trust[solution.terms.levels.record] = solution.terms.trust
        ratios = solution.horizontals.of_envelopes(readings, PUBLISHED_LG_RATIO)
        departures = fit_departures(readings, values - ratios[readings.envelope], trust, departures)
        decay = replace(decay, departures=departures)
        solution = _solve_levels(
            readings, values - departures.at(readings), start, decay, reference
        )
    return solution


def _solve_levels(
    readings: Readings, values: Floats, start: Start, decay: Decay, reference: int | None
) -> Solution:
    lg_envelopes = readings.envelope_levels(values)
    horizontals = fit_horizontals(readings, lg_envelopes)
    lg_envelopes -= horizontals.of_envelopes(readings, PUBLISHED_LG_RATIO)
    lg_reading = reading_sigma(readings, values)
    levels = record_levels(readings, lg_envelopes)
    lg_component = component_sigma(readings, lg_envelopes, levels, lg_reading)
    within = levels.variances(lg_reading, lg_component)
    codes = [readings.code(station) for station in range(len(readings.sites))]
    return Solution(
        readings=readings,
        start=start,
        decay=decay,
        horizontals=horizontals,
        terms=fit_terms(levels, within, codes, len(readings.sources), reference),
        lg_reading_sigma=lg_reading,
        lg_component_sigma=lg_component,
    )
