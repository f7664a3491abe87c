"""Read calibration files, format version 1."""

import logging
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from codakc.arrays import Floats
from codakc.calibration.energy_class.curves import (
    PAPER_WINDOW_S,
    Curve,
    Departure,
    curve_from_window_polynomial,
)
from codakc.calibration.energy_class.model import (
    LEAST_HALF_WEIGHT_S,
    Calibration,
    CodaStart,
    DepthStep,
    Errors,
    Formula,
    MagnitudeRelation,
    PeakReading,
    Ranges,
    Scale,
    StationTerm,
)
from codakc.calibration.energy_class.paths import PathGradient, PathNodes
from codakc.calibration.energy_class.zones import Zone, make_outline, read_zones
from codakc.errors import InputError
from codakc.kernel.quality.rises import Rise
from codakc.settings import Settings
from codakc.strict_json import Field, versioned_document

FORMAT_NAME = "codakc-calibration"
FORMAT_VERSION = 1
BUILT_IN = {"kamchatka": Path(__file__).parent / "data" / "kamchatka.json"}
SCALE_NAMES = ("power", "peak")
# Where the pass band of the peak scale begins.
HIGHEST_LOW_CUT_HZ = 1.0
LONGEST_CURVE_S = 3600.0
FORMULA_WINDOW_S = (120.0, 120.0 + PAPER_WINDOW_S)
# In lg amplitude. The published curves miss their reference by 0.001 at most.
MOST_REFERENCE_MISFIT = 0.03

log = logging.getLogger(__name__)


def load_calibration(source: str | Path = "kamchatka") -> Calibration:
    """Load a calibration file, or the built-in ``kamchatka``. Raises InputError."""
    path = BUILT_IN.get(str(source), Path(source))
    with versioned_document(path, FORMAT_NAME, FORMAT_VERSION) as document:
        calibration = Calibration(
            name=document["name"].text(),
            description=document["description"].text() if document["description"] else "",
            provenance={
                key: entry.value for key, entry in document["provenance"].members().items()
            },
            default_zone=document["default_zone"].text(),
            zones=tuple(_zone(entry) for entry in document["zones"].elements()),
            scales={
                name: _scale(name, entry) for name, entry in document["scales"].members().items()
            },
            stations=tuple(_station(entry) for entry in document["stations"].elements()),
            terms_required=document["terms_required"].flag(),
        )
        _check_names(calibration)
    for slip in _likely_slips(calibration):
        log.warning("%s: %s", path, slip)
    return calibration


def calibration_for(settings: Settings) -> Calibration:
    """The calibration that the settings name, checked against them, with their zone outlines."""
    calibration = load_with_outlines(settings.calibration, settings.zone_file)
    calibration.require(settings.scale_name, settings.zone)
    return calibration


def load_with_outlines(source: str, zone_file: str | None) -> Calibration:
    calibration = load_calibration(source)
    return calibration.with_outlines(read_zones(Path(zone_file))) if zone_file else calibration


def _check_names(calibration: Calibration) -> None:
    if not calibration.scales:
        raise InputError("scales is missing")
    calibration.require_zone(calibration.default_zone)
    for scale in calibration.scales.values():
        for name in set(scale.curves) - {scale.default_curve}:
            calibration.require_zone(name)
    for number, term in enumerate(calibration.stations):
        for name in (*term.own_zones, *term.own_zones.values()):
            calibration.require_zone(name)
        if term.path_at_nodes:
            nodes = calibration.scale(term.scale).path_nodes if term.scale else None
            if nodes is None or len(nodes.places) != len(term.path_at_nodes):
                raise InputError(f"stations[{number}] needs a value for each of its path_nodes")


def _likely_slips(calibration: Calibration) -> Iterator[str]:
    """What the format allows, and so must load, but can hardly be meant."""
    for number, term in enumerate(calibration.stations):
        if abs(term.latitude_deg) > 90:
            yield f"stations[{number}] is at latitude {term.latitude_deg:g}, so it will not apply"
        for code in term.codes:
            if "." in code:
                yield f"stations[{number}] will not apply to {code}: give the network in its field"
    for name, scale in calibration.scales.items():
        first_s, last_s = FORMULA_WINDOW_S if name == "power" else (100.0, 100.0)
        for zone, curve in scale.curves.items():
            if not curve.start_s <= first_s <= last_s <= curve.end_s:
                continue
            misfit = float(curve.lg_rms(np.array([first_s, last_s]))[0])
            misfit -= curve.lg_s120_over_s100 / 2 if name == "power" else 0.0
            if abs(misfit) > MOST_REFERENCE_MISFIT:
                yield (
                    f"scales.{name}.curves.{zone} is {misfit:+.2f} in lg amplitude off its "
                    f"reference at {first_s:g} s, which shifts every class"
                )


def _zone(entry: Field) -> Zone:
    with entry:
        name = entry["name"].text()
        corners = [corner.numbers() for corner in entry["outline"].elements()]
        try:
            return Zone(name, make_outline(corners) if corners else ())
        except (ValueError, IndexError) as error:
            raise entry["outline"].error(f"is no polygon: {error}") from None


def _scale(name: str, entry: Field) -> Scale:
    if name not in SCALE_NAMES:
        raise entry.error("is neither power nor peak")
    with entry:
        curves = {zone: _curve(curve, name) for zone, curve in entry["curves"].members().items()}
        if entry["default_curve"].text() not in curves:
            raise entry["default_curve"].error("names no curve")
        band_hz = entry["band_hz"].interval() if name == "power" else None
        if band_hz and not (band_hz[0] > 0 and math.isfinite(band_hz[1])):
            raise entry["band_hz"].error("must be two frequencies above 0")
        with entry["coda_start"] as start:
            coda_start = CodaStart(
                start["tp_coefficients"].numbers(), start["s_lag_factor"].number(0.0, least=0)
            )
        steps = (_depth_step(step) for step in entry["depth_steps"].elements())
        slopes = (_small_event_slope(row) for row in entry["small_event_slopes"].elements())
        return Scale(
            curves=curves,
            default_curve=entry["default_curve"].text(),
            formula=_formula(entry["formula"]),
            coda_start=coda_start,
            errors=entry["errors"].numbers_as(Errors, least=0),
            band_hz=band_hz,
            reading=_reading(entry["reading"]) if name == "peak" else PeakReading(),
            window=_window(entry["window"]) if entry["window"] else None,
            calibrated=_ranges(entry["calibrated"]) if entry["calibrated"] else None,
            path_nodes=_path_nodes(entry["path_nodes"]) if entry["path_nodes"] else None,
            shortest_full_window_s=entry["shortest_full_window_s"].number(0.0, least=0),
            shortest_cut_window_s=entry["shortest_cut_window_s"].number(0.0, least=0),
            half_weight_s=_half_weight_s(entry["half_weight_s"]),
            delta_comp=entry["delta_comp"].number(0.0),
            depth_steps=tuple(sorted(steps, key=lambda step: step.from_km)),
            small_event_slopes=tuple(sorted(slopes)),
            magnitude=_relation(entry["magnitude"]) if entry["magnitude"] else None,
        )


def _reading(entry: Field) -> PeakReading:
    if not entry:
        return PeakReading()
    with entry:
        low_cut_hz = entry["low_cut_hz"].number(0.0)
        if not 0 <= low_cut_hz <= HIGHEST_LOW_CUT_HZ:
            raise entry["low_cut_hz"].error(f"must be 0 to {HIGHEST_LOW_CUT_HZ:g} Hz")
        return PeakReading(expected=entry["expected"].flag(), low_cut_hz=low_cut_hz)


def _half_weight_s(entry: Field) -> float | None:
    return entry.number(least=LEAST_HALF_WEIGHT_S) if entry else None


def _window(entry: Field) -> str:
    if entry.text() not in ("paper", "full"):
        raise entry.error("is neither paper nor full")
    return entry.text()


def _ranges(entry: Field) -> Ranges:
    with entry:
        return Ranges(**{name: entry[name].interval() for name in Ranges.__annotations__})


def _curve(entry: Field, scale_name: str) -> Curve:
    with entry:
        if entry["window_polynomial"]:
            first_s, last_s = entry["window_starts_s"].interval()
            if not (first_s >= 0 and first_s + 10 <= last_s <= LONGEST_CURVE_S):
                raise entry["window_starts_s"].error(f"must span 10 to {LONGEST_CURVE_S:g} s")
            coefficients = entry["window_polynomial"].numbers()
            if len(coefficients) != 3:
                raise entry["window_polynomial"].error("must be c0, c1 and c2")
            with np.errstate(all="ignore"):
                curve = curve_from_window_polynomial(coefficients, first_s, last_s)
        else:
            table, to_120 = _table(entry, "lg_amplitudes"), 0.0
            if scale_name == "power" and not entry["lg_s120_over_s100"]:
                to_120 = 2 * float(Curve(*table).lg_rms(np.array(FORMULA_WINDOW_S))[0])
            curve = Curve(*table, entry["lg_s120_over_s100"].number(to_120))
        if not curve.lg_amplitudes[0] > curve.lg_amplitudes[-1]:
            raise entry.error("does not decay")
        return curve


def _table(entry: Field, column: str) -> tuple[Floats, Floats]:
    times_s, values = np.array(entry["times_s"].numbers()), np.array(entry[column].numbers())
    if len(times_s) < 2 or (np.diff(times_s) <= 0).any() or times_s[-1] > LONGEST_CURVE_S:
        raise entry["times_s"].error(f"must rise, up to {LONGEST_CURVE_S:g} s at most")
    if len(values) != len(times_s):
        raise entry[column].error("needs one value for each of times_s")
    return times_s, values


def _departure(entry: Field) -> Departure:
    with entry:
        return Departure(*_table(entry, "lg_offsets"))


def _path(entry: Field) -> PathGradient:
    with entry:
        fields: dict[str, Any] = {
            name: entry[name].number() for name in ("latitude_deg", "longitude_deg", "depth_km")
        }
        for name in ("lg_per_km", "least_km", "most_km"):
            fields[name] = entry[name].numbers()
            if len(fields[name]) != 3:
                raise entry[name].error("must be three numbers: north, east and down")
        return PathGradient(**fields)


def _path_nodes(entry: Field) -> PathNodes:
    with entry:
        places = [place.numbers() for place in entry["places"].elements()]
        if {len(place) for place in places} != {3}:
            raise entry["places"].error("must be rows of latitude, longitude and depth in km")
        return PathNodes(np.array(places), entry["reach_km"].number(least=1))


def _formula(entry: Field) -> Formula:
    with entry:
        coefficients = entry["coefficients"].numbers()
        if len(coefficients) not in (2, 3):
            raise entry["coefficients"].error("must be a line or a parabola, constant first")
        low, high = entry["valid_levels"].interval()
        curvature = coefficients[2] if len(coefficients) == 3 else 0.0
        slopes = [
            coefficients[1] + (2 * curvature * end if curvature else 0) for end in (low, high)
        ]
        slope_beyond = entry["slope_beyond"].number(None if curvature else coefficients[1])
        if not min(*slopes, slope_beyond) > 0:
            raise entry.error("must rise with the level, within valid_levels and beyond")
        return Formula(coefficients, (low, high), slope_beyond)


def _depth_step(entry: Field) -> DepthStep:
    with entry:
        return DepthStep(
            entry["from_km"].number(),
            entry["delta_depth"].number(),
            entry["source_extra"].number(0.0),
        )


def _small_event_slope(entry: Field) -> tuple[float, float]:
    with entry:
        return entry["class"].number(), entry["alpha_per_s"].number()


def _relation(entry: Field) -> MagnitudeRelation:
    with entry:
        if not entry["type"].text().isalnum():
            raise entry["type"].error("must be a magnitude type such as Mw")
        return MagnitudeRelation(
            entry["type"].text(),
            entry["intercept"].number(),
            entry["slope"].number(least=0),
            entry["sigma"].number(least=0),
            entry["valid_classes"].interval(),
        )


def _station(entry: Field) -> StationTerm:
    with entry:
        if entry["scale"] and entry["scale"].text() not in SCALE_NAMES:
            raise entry["scale"].error("is neither power nor peak")
        if not entry["codes"].elements():
            raise entry["codes"].error("is missing")
        return StationTerm(
            codes=tuple(code.text() for code in entry["codes"].elements()),
            latitude_deg=entry["latitude_deg"].number(),
            longitude_deg=entry["longitude_deg"].number(),
            network=entry["network"].text() if entry["network"] else None,
            scale=entry["scale"].value,
            delta_st=entry["delta_st"].number() if entry["delta_st"] else None,
            delta_st_error=entry["delta_st_error"].number() if entry["delta_st_error"] else None,
            added_sigma=entry["added_sigma"].number(least=0) if entry["added_sigma"] else None,
            delta_comp=entry["delta_comp"].number() if entry["delta_comp"] else None,
            departure=_departure(entry["departure"]) if entry["departure"] else None,
            path_at_nodes=entry["path_at_nodes"].numbers() or None,
            path=_path(entry["path"]) if entry["path"] else None,
            usual_rises=tuple(rise.numbers_as(Rise) for rise in entry["usual_rises"].elements()),
            own_zones={zone: own.text() for zone, own in entry["own_zones"].members().items()},
            excluded=entry["excluded"].text() if entry["excluded"] else None,
        )
