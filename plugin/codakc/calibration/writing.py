"""Write calibration files, format version 1."""

import json
import math
import re
from typing import Any

from codakc.calibration.curves import Curve
from codakc.calibration.files import FORMAT_NAME, FORMAT_VERSION
from codakc.calibration.model import Calibration, Scale, StationTerm

# Far below any error of measurement, and above the last bits in which two machines differ.
DECIMALS = 5


def calibration_text(calibration: Calibration) -> str:
    """JSON that ``load_calibration`` reads back, with a line for each list of numbers."""
    document = {
        "format": FORMAT_NAME,
        "version": FORMAT_VERSION,
        "name": calibration.name,
        "description": calibration.description,
        "terms_required": calibration.terms_required,
        "default_zone": calibration.default_zone,
        "zones": [{"name": zone.name, "outline": zone.outline} for zone in calibration.zones],
        "scales": {name: _scale(scale) for name, scale in calibration.scales.items()},
        "stations": [_station(term) for term in calibration.stations],
        "provenance": calibration.provenance,
    }
    text = json.dumps(_plain(document), indent=2, ensure_ascii=False, allow_nan=False)
    # A line break cannot stand inside a JSON string, so this matches no text.
    numbers = r"\[\n((?: *(?:[-+.\de]+|null),?\n)+) *\]"
    return re.sub(numbers, lambda found: f"[{' '.join(found[1].split())}]", text) + "\n"


def _scale(scale: Scale) -> dict[str, Any]:
    return {
        "band_hz": scale.band_hz,
        "formula": vars(scale.formula),
        "coda_start": vars(scale.coda_start),
        "shortest_full_window_s": scale.shortest_full_window_s,
        "errors": vars(scale.errors),
        "delta_comp": scale.delta_comp,
        "depth_steps": [vars(step) for step in scale.depth_steps],
        "small_event_slopes": [
            {"class": kc, "alpha_per_s": alpha} for kc, alpha in scale.small_event_slopes
        ],
        "magnitude": scale.magnitude and vars(scale.magnitude),
        "default_curve": scale.default_curve,
        "curves": {zone: _curve(curve) for zone, curve in scale.curves.items()},
    }


def _curve(curve: Curve) -> dict[str, Any]:
    return {
        "times_s": curve.times_s,
        "lg_amplitudes": curve.lg_amplitudes,
        "lg_s120_over_s100": curve.lg_s120_over_s100,
    }


def _station(term: StationTerm) -> dict[str, Any]:
    return vars(term) | {
        "departure": term.departure and vars(term.departure),
        "path": term.path and vars(term.path),
        "own_zones": dict(term.own_zones) or None,
    }


def _plain(value: Any) -> Any:
    """Python's own types, rounded, without absent fields; an open end of a range is null."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(member) for key, member in value.items() if member is not None}
    if isinstance(value, list | tuple):
        return [_plain(element) for element in value]
    if isinstance(value, float):
        if not math.isfinite(value):
            return None
        # Small coefficients need their digits too.
        return (round(value, DECIMALS) if abs(value) >= 0.01 else round(value, DECIMALS + 2)) + 0.0
    return value
