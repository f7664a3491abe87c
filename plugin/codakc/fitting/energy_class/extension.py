"""Add stations to a calibration. Its curves, formula and terms stay exactly as they are."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from codakc.arrays import Floats
from codakc.calibration.energy_class.model import Calibration, Scale
from codakc.calibration.energy_class.paths import fading
from codakc.fitting.energy_class.data.envelopes import Gathered
from codakc.fitting.energy_class.data.readings import Readings, TooLittleDataError
from codakc.fitting.energy_class.decay.departures import (
    STEPS,
    USUAL_STEP,
    Departures,
    fit_departures,
)
from codakc.fitting.energy_class.decay.mixed_model import Sizes
from codakc.fitting.energy_class.decay.reduction import less_curves_of
from codakc.fitting.energy_class.scale import USUAL_CLASS_PER_LEVEL
from codakc.fitting.energy_class.terms.entries import (
    Estimate,
    StationFit,
    never_measured,
    station_fit,
    station_warnings,
    with_rejections,
)
from codakc.fitting.energy_class.terms.levels import Horizontals, fit_horizontals, record_levels
from codakc.fitting.energy_class.terms.stations import LEAST_EVENTS
from codakc.kernel.energy_class.station_class import CLASS_PER_LG_AMPLITUDE
from codakc.kernel.signal.averages import BIWEIGHT_LIMIT, clipped_sigma, group_medians, robust_mean
from codakc.textfiles import counted
from codakc.times import iso_time
from codakc.version import __version__


def extend(
    old: Calibration, gathered: Mapping[str, Gathered]
) -> tuple[Calibration, dict[str, list[StationFit]]]:
    """The calibration with a term for each new station, and the new stations by scale."""
    added = {name: _new_stations(old, each) for name, each in gathered.items()}
    terms = [each.term for stations in added.values() for each in stations if each.term]
    if not terms:
        causes = dict.fromkeys(line for each in added.values() for line in station_warnings(each))
        raise TooLittleDataError(
            "; ".join(causes) or f"calibration {old.name} already has every station of this archive"
        )
    sources = next(iter(gathered.values())).readings.sources
    record = {
        "program": f"codakc {__version__}",
        "records_by_station": {
            name: {each.code: each.records for each in stations if each.term}
            for name, stations in added.items()
        },
        "origin_times": [iso_time(source.origin.time_s) for source in sources],
    }
    earlier = old.provenance.get("extensions", [])
    extensions = [*earlier, record] if isinstance(earlier, list) else [earlier, record]
    provenance = {**old.provenance, "extensions": extensions}
    # The first entry that matches wins, and an old one may lack a δst.
    return replace(old, stations=(*terms, *old.stations), provenance=provenance), added


def _new_stations(old: Calibration, gathered: Gathered) -> list[StationFit]:
    name = gathered.readings.scale_name
    scale = old.scale(name)
    readings = replace(gathered.readings, half_weight_s=scale.half_weight_s)
    terms = dict(enumerate(old.station_term(site, name) for site in readings.sites))
    # A station with a curve of its own, or one that is excluded, is neither measure nor newcomer.
    plain = {
        at: term for at, term in terms.items() if not (term and (term.excluded or term.own_zones))
    }
    known = {at: term for at, term in plain.items() if term and term.delta_st is not None}
    new = [at for at in plain if at not in known]
    class_per_lg = _class_per_lg(scale, name)

    readings, values = less_curves_of(old, readings)
    fresh = np.isin(readings.station, new)[readings.envelope]
    departures = _own_departures(readings.where(fresh), values[fresh], _sizes(old, name))
    shapes = {at: term.departure for at, term in known.items() if term.departure}
    values = values - Departures(shapes={**shapes, **departures.shapes}).at(readings)
    lg_paths = [
        scale.lg_path_at_100(known[at], readings.sources[event].origin) if at in known else 0.0
        for event, at in zip(readings.event.tolist(), readings.station.tolist(), strict=True)
    ]
    values -= np.array(lg_paths)[readings.envelope] * fading(readings.times_s)
    lg_envelopes = readings.envelope_levels(values)
    own_ratios = fit_horizontals(readings, lg_envelopes).own_lg_ratios
    old_ratios = {at: -scale.delta_comp_at(term) / class_per_lg for at, term in known.items()}
    horizontals = Horizontals(None, {**own_ratios, **old_ratios})
    lg_envelopes -= horizontals.of_envelopes(readings, -scale.delta_comp / class_per_lg)
    levels = record_levels(readings, lg_envelopes)

    lg_sites = np.full(len(readings.sites), np.nan)
    lg_sites[list(known)] = [
        -(term.delta_st or 0.0) / CLASS_PER_LG_AMPLITUDE for term in known.values()
    ]
    corrected = levels.lg_ac100 - lg_sites[levels.station]
    told = np.isfinite(corrected)
    lg_events = group_medians(levels.event[told], corrected[told], len(readings.sources))
    excess = levels.lg_ac100 - lg_events[levels.event]

    def fit(number: int) -> StationFit:
        own = excess[(levels.station == number) & np.isfinite(excess)]
        if len(own) < LEAST_EVENTS:
            shared = counted(len(own), "event")
            cause = f"shares {shared} with calibrated stations, and needs {LEAST_EVENTS}"
            return StationFit(code=readings.code(number), number=number, left_out=cause)
        lg_site, error, wild = _mean_error_and_wild(
            own, scale.errors.station / CLASS_PER_LG_AMPLITUDE
        )
        found = Estimate(
            lg_site=lg_site,
            lg_error=math.hypot(error, departures.lg_anchor_errors.get(number, 0.0)),
            lg_own_error=error,
            records=len(own),
            wild=wild,
            lg_ratio=own_ratios.get(number),
            departure=departures.shapes.get(number),
        )
        return station_fit(readings, number, found, class_per_lg)

    codes = {f"{term.network}.{code}" for term in old.stations for code in term.codes}
    unheard = never_measured(readings, gathered.rejected)
    fits = (with_rejections(fit(number), gathered.rejected) for number in new)
    return [*fits, *(each for each in unheard if each.code not in codes)]


def _own_departures(readings: Readings, values: Floats, sizes: Sizes) -> Departures:
    """From the shapes of the records alone, because the new stations' levels are not yet known."""
    no_trust = np.zeros(readings.record_count)
    first = fit_departures(readings, values, no_trust, sizes=sizes)
    return fit_departures(readings, values, no_trust, first, sizes)


def _sizes(old: Calibration, scale_name: str) -> Sizes:
    """Departures as large as in the first fit, if that is on record, and no path terms."""
    record = old.provenance.get(scale_name)
    step = record.get("departure_step") if isinstance(record, dict) else None
    return Sizes(step if step in (0.0, *STEPS) else USUAL_STEP)


def _mean_error_and_wild(values: Floats, least_sigma: float) -> tuple[float, float, int]:
    mean = robust_mean(values)
    sigma = max(clipped_sigma(values - mean), least_sigma)
    wild = int(np.count_nonzero(np.abs(values - mean) > BIWEIGHT_LIMIT * sigma))
    return mean, sigma / math.sqrt(max(len(values) - wild - 1, 1)), wild


def _class_per_lg(scale: Scale, name: str) -> float:
    """The slope of a straight formula; a parabola's corrections are in the usual units."""
    coefficients = scale.formula.coefficients
    steepness = coefficients[1] / USUAL_CLASS_PER_LEVEL[name] if len(coefficients) == 2 else 1.0
    return CLASS_PER_LG_AMPLITUDE * steepness
