"""Put fitted scales into a calibration that records its data, settings and valid ranges."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from codakc.arrays import Floats
from codakc.calibration.energy_class.model import Calibration, Ranges
from codakc.calibration.energy_class.zones import Zone
from codakc.fitting.energy_class.data.readings import Source
from codakc.fitting.energy_class.data.zones import outline_around
from codakc.fitting.energy_class.fit import Choices, ScaleFit, candidate_zones
from codakc.fitting.energy_class.scale import MARGIN_CLASSES
from codakc.fitting.energy_class.solution import NETWORK
from codakc.fitting.energy_class.terms.tie import Line, is_class
from codakc.kernel.signal.geometry import epicentral_km
from codakc.settings import Settings
from codakc.times import iso_time
from codakc.version import __version__

MOST_NAMED_NETWORKS = 3
# A depth or a distance this near to those of the fit is no extrapolation yet.
MARGIN_KM, MARGIN_SHARE = 5.0, 0.2


def assemble(
    fits: Mapping[str, ScaleFit], choices: Choices, settings: Settings, name: str | None = None
) -> Calibration:
    """Nothing here comes from a clock or a file's name, so the same input gives the same file."""
    sources = sorted(
        {source for fit in fits.values() for source in used_sources(fit)},
        key=lambda source: source.origin.time_s,
    )
    terms = [each.term for fit in fits.values() for each in fit.stations if each.term]
    with_curves = {zone for fit in fits.values() for zone in fit.scaled.scale.curves} - {NETWORK}
    networks = sorted({term.network or "" for term in terms})[:MOST_NAMED_NETWORKS]
    times = [iso_time(source.origin.time_s) for source in sources]
    station_count = len({(term.network, term.codes) for term in terms})
    tied = all(any(map(is_class, fit.scaled.ties)) for fit in fits.values())
    return Calibration(
        name=name or "-".join(networks),
        description=f"Fitted to {len(sources)} events at {station_count} stations, "
        f"{times[0][:10]} to {times[-1][:10]}. "
        + (
            "The class is tied to the catalogue's."
            if tied
            else "The class is not tied to a catalogue: the Kamchatka formula stays."
        ),
        scales={
            scale_name: replace(fit.scaled.scale, calibrated=_calibrated_ranges(fit))
            for scale_name, fit in fits.items()
        },
        default_zone=NETWORK,
        zones=(
            *(zone for zone in candidate_zones(choices) if zone.name in with_curves),
            Zone(NETWORK, outline_around([source.origin for source in sources])),
        ),
        stations=tuple(terms),
        terms_required=True,
        provenance={
            "program": f"codakc {__version__}",
            "settings": {
                "reference": choices.reference or "median",
                "ties": choices.ties,
                "s_lag_factor": choices.s_lag_factor,
                "shortest_window_s": choices.shortest_window_s,
                "min_snr": settings.min_snr,
                "gain_only": settings.gain_only,
            },
            **{scale_name: _scale_record(fit) for scale_name, fit in fits.items()},
            "origin_times": times,
        },
    )


def used_sources(fit: ScaleFit) -> list[Source]:
    sources = fit.solution.readings.sources
    return [sources[event] for event in np.unique(fit.solution.terms.levels.event)]


def record_distances_km(fit: ScaleFit) -> Floats:
    """The epicentral distance of each record behind the terms."""
    readings, levels = fit.solution.readings, fit.solution.terms.levels
    return np.array(
        [
            epicentral_km(readings.sources[event].origin, readings.sites[station])
            for event, station in zip(levels.event.tolist(), levels.station.tolist(), strict=True)
        ]
    )


def _calibrated_ranges(fit: ScaleFit) -> Ranges:
    def widened_km(values_km: Floats) -> tuple[float, float]:
        low_km, high_km = _range(values_km)
        return (
            low_km - max(MARGIN_KM, MARGIN_SHARE * low_km),
            high_km + max(MARGIN_KM, MARGIN_SHARE * high_km),
        )

    low, high = _range(fit.scaled.classes)
    nearest_km, farthest_km = widened_km(record_distances_km(fit))
    return Ranges(
        depths_km=widened_km(np.array([each.origin.depth_km for each in used_sources(fit)])),
        distances_km=(max(nearest_km, 0.0), farthest_km),
        classes=(low - MARGIN_CLASSES, high + MARGIN_CLASSES),
    )


def _scale_record(fit: ScaleFit) -> dict[str, Any]:
    solution, ties = fit.solution, fit.scaled.ties
    steps = fit.scaled.scale.depth_steps
    fitted_steps = sorted(
        {steps[number].from_km for line in ties.values() for number in line.shifts}
    )
    class_ties = [kind for kind in ties if is_class(kind)]
    return {
        "formula": f"tied to {class_ties[0]}" if class_ties else "Kamchatka's, not tied",
        "delta_depth": "Kamchatka's"
        + "".join(f"; fitted from {from_km:g} km" for from_km in fitted_steps),
        "events": len(used_sources(fit)),
        "records": len(solution.terms.levels.event),
        "rejected_records": fit.gathered.reasons,
        "valid": {
            "classes": _range(fit.scaled.classes),
            "depths_km": _range(np.array([each.origin.depth_km for each in used_sources(fit)])),
            "distances_km": _range(record_distances_km(fit)),
        },
        "curves": {
            zone: {
                "events": shape.event_count,
                "records": shape.record_count,
                "lapse_s": [shape.curve.start_s, shape.curve.end_s],
                "reference_level_extrapolated": not shape.reaches_reference,
                "coda_q": shape.coda_q and round(shape.coda_q[0], 1),
                "coda_q_error": shape.coda_q and round(shape.coda_q[1], 1),
                "lg_rms_from_1989_constructions": fit.checks[zone].rms,
            }
            for zone, shape in solution.decay.shapes.items()
        },
        "departure_step": solution.decay.departures.sizes.step,
        "ties": {kind: _tie_record(line) for kind, line in ties.items()},
        "lg_scatter": {name: scatter.sigma for name, scatter in fit.scatter.items()},
        "records_by_station": {each.code: each.records for each in fit.stations if each.term},
        "without_term": {each.code: each.left_out for each in fit.stations if each.left_out},
    }


def _tie_record(line: Line) -> dict[str, Any]:
    return {
        "events": len(line.x),
        "intercept": line.intercept,
        "slope": line.slope,
        "slope_error": line.slope_error,
        "slope_held": line.slope_error is None,
        "sigma": line.sigma,
    }


def _range(values: Floats) -> list[float]:
    return [round(float(end(values)), 1) for end in (np.nanmin, np.nanmax)]
