"""From an archive's readings to a calibration."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from codakc.calibration.energy_class.model import Scale
from codakc.calibration.energy_class.reader import load_calibration
from codakc.calibration.energy_class.zones import Zone
from codakc.fitting.energy_class.cut_windows import shortest_cut_window_s
from codakc.fitting.energy_class.data.coda_start import Start, choose_start
from codakc.fitting.energy_class.data.envelopes import Gathered
from codakc.fitting.energy_class.data.readings import Readings, TooLittleDataError, evenly
from codakc.fitting.energy_class.data.zones import zone_of
from codakc.fitting.energy_class.decay.crosschecks import CrossCheck, cross_check
from codakc.fitting.energy_class.holdout import MOST_EVENTS, Scatter, best_window, validate
from codakc.fitting.energy_class.scale import Scaled, make_scale
from codakc.fitting.energy_class.solution import NETWORK, Solution, solve
from codakc.fitting.energy_class.terms.entries import (
    Estimate,
    StationFit,
    listed,
    never_measured,
    station_fit,
    station_warnings,
    with_rejections,
)
from codakc.fitting.energy_class.terms.stations import LEAST_EVENTS, WILD
from codakc.fitting.energy_class.terms.tie import is_class
from codakc.fitting.energy_class.terms.zero_check import zero_warnings

# With fewer events the fit runs, but other earthquakes may well behave differently.
FEW_EVENTS = 15
# One peak reading scatters too much for a plain mean of the stations.
SHORTEST_FULL_WINDOW_S = {"power": 0.0, "peak": 20.0}
# The error of a cut window, which all stations share, falls by a third. Their scatter grows by 4 %.
HALF_WEIGHT_S = 50.0


@dataclass(frozen=True, kw_only=True)
class Choices:
    """What a user can choose about the fit. Without ``zones``, Kamchatka's are tried."""

    reference: str | None = None
    ties: tuple[str, ...] = ()
    zones: tuple[Zone, ...] | None = None
    s_lag_factor: float | None = None
    shortest_window_s: float | None = None
    half_weight_s: float | None = HALF_WEIGHT_S


@dataclass(frozen=True, kw_only=True, eq=False)
class ScaleFit:
    """One scale, with all that the file and the report say of it."""

    gathered: Gathered
    solution: Solution
    scaled: Scaled
    stations: list[StationFit]
    checks: Mapping[str, CrossCheck]
    scatter: Mapping[str, Scatter]
    warnings: Sequence[str]


def candidate_zones(choices: Choices) -> tuple[Zone, ...]:
    return load_calibration().zones if choices.zones is None else choices.zones


def fit_scale(gathered: Gathered, choices: Choices) -> ScaleFit:
    """Raises TooLittleDataError, with the reasons why records were rejected."""
    readings = replace(gathered.readings, half_weight_s=choices.half_weight_s)
    candidates = candidate_zones(choices)
    zones = [zone_of(each.origin, candidates, NETWORK) for each in readings.sources]
    try:
        if readings.event_count < LEAST_EVENTS:
            raise TooLittleDataError(
                f"too few events: {readings.event_count} of {len(readings.sources)} have clean "
                f"coda, and a calibration needs {LEAST_EVENTS}"
            )
        reference = _station_number(readings, choices.reference)
        solution = solve(readings, zones, _start(readings, zones, choices), reference)
    except TooLittleDataError as error:
        rejected = f" (rejected records: {listed(gathered.reasons)})" if gathered.reasons else ""
        raise TooLittleDataError(f"{error}{rejected}") from None

    warnings = _curve_warnings(solution, zones, choices)
    shortest_s = choices.shortest_window_s
    if shortest_s is None:
        shortest_s = SHORTEST_FULL_WINDOW_S[readings.scale_name]
    scatter = validate(solution, shortest_s)
    base = replace(
        _base_scale(readings),
        window=best_window(scatter),
        shortest_full_window_s=shortest_s,
        shortest_cut_window_s=shortest_cut_window_s(solution),
    )
    scaled = make_scale(solution, scatter, base, choices.ties, warnings.append)
    stations = [
        *(
            with_rejections(_station(solution, number, scaled, reference), gathered.rejected)
            for number in range(len(readings.sites))
        ),
        *never_measured(readings, gathered.rejected),
    ]
    if not any(station.term for station in stations):
        raise TooLittleDataError("; ".join(station_warnings(stations)))
    if not any(map(is_class, scaled.ties)):
        warnings += zero_warnings(readings, stations, by_median=reference is None)
    return ScaleFit(
        gathered=gathered,
        solution=solution,
        scaled=scaled,
        stations=stations,
        checks={zone: cross_check(shape) for zone, shape in solution.decay.shapes.items()},
        scatter=scatter,
        warnings=[*warnings, *station_warnings(stations)],
    )


def _start(readings: Readings, zones: Sequence[str], choices: Choices) -> Start:
    events = np.unique(readings.event)
    sample = readings.of_envelopes(
        np.isin(readings.event, events[evenly(len(events), MOST_EVENTS)])
    )
    trial = solve(sample, zones, Start())
    return choose_start(trial.readings, trial.misfits(), choices.s_lag_factor)


def _station_number(readings: Readings, code: str | None) -> int | None:
    """Of a code that stands for two sites, the one with more records."""
    if code is None:
        return None
    numbers = [number for number in range(len(readings.sites)) if readings.code(number) == code]
    if not numbers:
        raise TooLittleDataError(f"the reference {code} has no clean coda")
    return max(numbers, key=lambda number: np.count_nonzero(readings.station == number))


def _base_scale(readings: Readings) -> Scale:
    """Kamchatka's. Its mb relation would enter SeisComP's M, so it is kept only in Kamchatka."""
    published = load_calibration()
    inside = [published.choose_zone(source.origin, None)[1] for source in readings.sources]
    scale = replace(
        published.scale(readings.scale_name),
        reading=readings.reading,
        half_weight_s=readings.half_weight_s,
    )
    return scale if np.mean(inside) > 0.5 else replace(scale, magnitude=None)


def _station(solution: Solution, number: int, scaled: Scaled, reference: int | None) -> StationFit:
    terms, departures = solution.terms, solution.decay.departures
    if number in terms.left_out:
        code = solution.readings.code(number)
        return StationFit(code=code, number=number, left_out=terms.left_out[number])
    anchors = [] if number == reference else [number, *([] if reference is None else [reference])]
    error = math.hypot(
        terms.lg_site_errors[number], *(departures.lg_anchor_errors.get(at, 0.0) for at in anchors)
    )
    trust = terms.trust[terms.levels.station == number]
    found = Estimate(
        lg_site=float(terms.lg_sites[number]),
        lg_error=error,
        lg_own_error=float(terms.lg_own_errors[number]),
        records=len(trust),
        wild=int(np.count_nonzero(trust < WILD)),
        lg_ratio=solution.horizontals.own_lg_ratios.get(number),
        departure=departures.shapes.get(number),
        path=departures.paths.get(number),
    )
    return station_fit(solution.readings, number, found, scaled.class_per_lg)


def _curve_warnings(solution: Solution, zones: Sequence[str], choices: Choices) -> list[str]:
    warnings = []
    if (count := len(np.unique(solution.terms.levels.event))) < FEW_EVENTS:
        warnings.append(f"only {count} events: calibrate again when you have {FEW_EVENTS} or more")
    for zone, shape in solution.decay.shapes.items():
        if not shape.reaches_reference:
            warnings.append(
                f"the {zone} curve spans {shape.curve.start_s:.0f}-{shape.curve.end_s:.0f} s, so "
                "the level that defines the class is extrapolated; stations agree all the same"
            )
    for zone in dict.fromkeys(zone.name for zone in choices.zones or ()):
        if zone not in solution.decay.shapes:
            warnings.append(
                f"zone {zone} has too little data ({zones.count(zone)} events) for a curve"
            )
    return warnings
