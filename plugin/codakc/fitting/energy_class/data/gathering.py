"""Read an archive with a stand-in calibration: once, or again with the stations' habits."""

import logging
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from codakc.calibration.energy_class.curves import Curve, Departure
from codakc.calibration.energy_class.model import Calibration, CodaStart, PeakReading, StationTerm
from codakc.calibration.energy_class.reader import load_calibration
from codakc.calibration.energy_class.zones import Zone
from codakc.fitting.energy_class.data.coda_start import Start
from codakc.fitting.energy_class.data.envelopes import Gathered, Gatherer, Harvest, collect
from codakc.fitting.energy_class.data.habits import Habits, learn_habits
from codakc.kernel.signal.records import Site
from codakc.readers.catalogue.events import Event

LATEST_S = 600.0
# Close to Kamchatka's peak curve.
STAND_IN_EXPONENT = 1.3
STAND_IN_LG_PER_S = 0.004
# Waves scattered in a plane, with no absorption: no coda falls more slowly.
SLOWEST_EXPONENT = 0.5
# The cut takes 60 % off the microseisms at 0.2 Hz. A higher one weakens large earthquakes more.
STEADY_READING = PeakReading(expected=True, low_cut_hz=0.3)

log = logging.getLogger(__name__)


def gather(
    events: Sequence[Event],
    gatherer: Gatherer,
    read: Callable[[Gatherer], Iterable[Mapping[str, Harvest]]],
) -> dict[str, Gathered]:
    """Each scale's readings. ``read`` applies a gatherer to every event."""
    harvests, base = list(read(gatherer)), gatherer.calibration
    habits = {
        name: learn_habits(look for each in harvests for look in each[name].looks)
        for name in base.scales
    }
    terms = [
        _stand_in_term(site, own, base, name)
        for name in habits
        for site, own in habits[name].items()
    ]
    if terms:
        codes = sorted({f"{term.network}.{term.codes[0]}" for term in terms})
        log.warning(
            "the ordinary coda of %s has an echo or decays slowly; reading the archive again",
            ", ".join(codes),
        )
        harvests = list(read(replace(gatherer, calibration=replace(base, stations=tuple(terms)))))
    gathered = collect(events, harvests)
    for name, each in gathered.items():
        readings = replace(each.readings, habits=habits[name], reading=base.scale(name).reading)
        gathered[name] = replace(each, readings=readings)
    return gathered


def stand_in(
    bands_hz: Mapping[str, tuple[float, float] | None], reading: PeakReading = STEADY_READING
) -> Calibration:
    """A calibration that admits every lapse time. Its curve is put back on the readings.

    It only allows for the decay within one reading, for which any likely coda will do.
    """
    start = Start()
    times_s = np.geomspace(start.earliest_s, LATEST_S, 60)
    curve = Curve(
        times_s, -STAND_IN_EXPONENT * np.log10(times_s / 100) - STAND_IN_LG_PER_S * (times_s - 100)
    )
    published = load_calibration()
    scales = {
        name: replace(
            published.scale(name),
            curves={"any": curve},
            default_curve="any",
            coda_start=CodaStart(s_lag_factor=start.s_lag_factor),
            band_hz=band_hz,
            reading=reading if name == "peak" else PeakReading(),
            window="full",
        )
        for name, band_hz in bands_hz.items()
    }
    return Calibration(name="stand-in", scales=scales, default_zone="any", zones=(Zone("any"),))


def _stand_in_term(site: Site, habits: Habits, base: Calibration, name: str) -> StationTerm:
    curve = base.scale(name).curve("")
    to_slowest = -SLOWEST_EXPONENT * np.log10(curve.times_s / 100) - curve.lg_amplitudes
    return StationTerm(
        codes=(site.station,),
        network=site.network,
        latitude_deg=site.latitude_deg,
        longitude_deg=site.longitude_deg,
        scale=name,
        departure=Departure(curve.times_s, to_slowest) if habits.decays_slowly else None,
        usual_rises=habits.rises,
    )
