"""Write calibration files, format version 1."""

import math
from typing import Any

from codakc.calibration.energy_class.model import Calibration, PeakReading, Scale
from codakc.calibration.energy_class.reader import FORMAT_NAME, FORMAT_VERSION
from codakc.strict_json import document_text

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
        "zones": calibration.zones,
        "scales": {name: _scale(scale) for name, scale in calibration.scales.items()},
        "stations": [
            vars(each)
            | {"own_zones": each.own_zones or None, "usual_rises": each.usual_rises or None}
            for each in calibration.stations
        ],
        "provenance": calibration.provenance,
    }
    return document_text(document, 2, _rounded, with_nulls=False)


def _scale(scale: Scale) -> dict[str, Any]:
    return {
        "band_hz": scale.band_hz,
        "reading": None if scale.reading == PeakReading() else scale.reading,
        "formula": scale.formula,
        "coda_start": scale.coda_start,
        "window": scale.window,
        "calibrated": scale.calibrated,
        "shortest_full_window_s": scale.shortest_full_window_s,
        "shortest_cut_window_s": scale.shortest_cut_window_s or None,
        "half_weight_s": scale.half_weight_s,
        "errors": scale.errors,
        "delta_comp": scale.delta_comp,
        "depth_steps": scale.depth_steps,
        "small_event_slopes": [
            {"class": kc, "alpha_per_s": alpha} for kc, alpha in scale.small_event_slopes
        ],
        "magnitude": scale.magnitude,
        "default_curve": scale.default_curve,
        "curves": scale.curves,
        "path_nodes": scale.path_nodes,
    }


def _rounded(value: float) -> float | None:
    """An open end of a range is null. Small coefficients need their digits too."""
    decimals = DECIMALS if abs(value) >= 0.01 else DECIMALS + 2
    return round(value, decimals) + 0.0 if math.isfinite(value) else None
