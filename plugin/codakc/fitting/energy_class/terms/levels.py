"""One level for each record, and what the readings and components within it scatter by."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from codakc.arrays import Flags, Floats, Integers
from codakc.fitting.energy_class.data.readings import Readings
from codakc.kernel.signal.averages import clipped_sigma, group_means, robust_mean

LEAST_COMPONENT_RECORDS = 3


@dataclass(frozen=True, kw_only=True, eq=False)
class Levels:
    """For each record: lg Ac100 as its vertical would have it, and the readings behind that."""

    record: Integers
    event: Integers
    station: Integers
    lg_ac100: Floats
    readings: Floats
    components: Integers

    def variances(self, lg_reading: float, lg_component: float) -> Floats:
        """What each record's readings and components add to its error."""
        return np.asarray((lg_component**2 + lg_reading**2 / self.readings) / self.components)

    def where(self, kept: Flags) -> "Levels":
        return replace(self, **{name: values[kept] for name, values in vars(self).items()})


@dataclass(frozen=True)
class Horizontals:
    """lg of horizontal over vertical: the network's, and that of stations which show their own."""

    lg_ratio: float | None
    own_lg_ratios: Mapping[int, float]

    def of_envelopes(self, readings: Readings, fallback: float) -> Floats:
        """What to take off each envelope to get its vertical's level."""
        ratios = np.full(len(readings.sites), fallback if self.lg_ratio is None else self.lg_ratio)
        ratios[list(self.own_lg_ratios)] = list(self.own_lg_ratios.values())
        return np.where(readings.vertical, 0.0, ratios[readings.station])


def fit_horizontals(readings: Readings, lg_envelopes: Floats) -> Horizontals:
    """From the records that have both kinds of component."""
    count = readings.record_count
    horizontals, verticals = (
        group_means(readings.record, lg_envelopes, chosen.astype(float), count)
        for chosen in (~readings.vertical, readings.vertical)
    )
    ratios = horizontals - verticals
    stations = readings.of_records(readings.station)[np.isfinite(ratios)]
    ratios = ratios[np.isfinite(ratios)]
    own = {
        int(station): robust_mean(ratios[stations == station])
        for station in np.flatnonzero(np.bincount(stations) >= LEAST_COMPONENT_RECORDS)
    }
    return Horizontals(float(np.median(list(own.values()))) if own else None, own)


def record_levels(readings: Readings, lg_envelopes: Floats) -> Levels:
    """``lg_envelopes`` has each envelope's level, with horizontals brought to the vertical."""
    components = np.bincount(readings.record)
    return Levels(
        record=np.arange(readings.record_count),
        event=readings.of_records(readings.event),
        station=readings.of_records(readings.station),
        lg_ac100=np.bincount(readings.record, lg_envelopes) / components,
        readings=np.bincount(readings.record, readings.effective_sizes) / components,
        components=components,
    )


def reading_sigma(readings: Readings, values: Floats) -> float:
    """The scatter of one reading about its envelope's level, in lg."""
    sizes = readings.sizes[readings.envelope]
    residuals = (values - readings.envelope_means(values)[readings.envelope])[sizes > 1]
    sizes = sizes[sizes > 1]
    return clipped_sigma(residuals * np.sqrt(sizes / (sizes - 1)))


def component_sigma(
    readings: Readings, lg_envelopes: Floats, levels: Levels, lg_reading: float
) -> float:
    """The scatter between a record's components beyond what their readings explain, in lg."""
    counts = levels.components[readings.record]
    several = counts > 1
    if not several.any():
        return 0.0
    residuals = (lg_envelopes - levels.lg_ac100[readings.record])[several]
    total = clipped_sigma(residuals * np.sqrt(counts[several] / (counts[several] - 1)))
    explained = lg_reading**2 * np.mean(1 / readings.effective_sizes[several])
    return float(np.sqrt(max(total**2 - explained, 0.0)))
