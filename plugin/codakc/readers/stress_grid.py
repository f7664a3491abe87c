"""The grid that ``spectra map`` writes."""

import io
from pathlib import Path

import numpy as np
from scipy.io import netcdf_file

from codakc.calibration.spectrum.stress_map import StressMap
from codakc.errors import InputError
from codakc.readers.text.files import read_bytes

MOST_BYTES = 20_000_000


def read_stress_grid(path: Path) -> StressMap:
    raw = read_bytes(path, MOST_BYTES)
    refusal = f"{path} is not a grid as spectra map writes it"
    try:
        with netcdf_file(io.BytesIO(raw)) as grid:
            north_deg, east_deg, values, errors = (
                np.array(grid.variables[name][:], float)
                for name in ("lat", "lon", "lg_stress_drop", "lg_error")
            )
            mean, spread = float(grid.mean_lg_stress_drop), float(grid.field_spread)
    except (TypeError, ValueError, LookupError, AttributeError):
        raise InputError(refusal) from None
    steps_deg = np.concatenate([np.diff(north_deg.ravel()), np.diff(east_deg.ravel())])
    if not values.shape == errors.shape == (north_deg.size, east_deg.size) or min(values.shape) < 2:
        raise InputError(f"{refusal}: its layers do not fit its axes")
    if not steps_deg[0] > 0 or not np.allclose(steps_deg, steps_deg[0]):
        raise InputError(f"{refusal}: its axes do not rise in equal steps")
    if not np.isfinite(values + errors + mean + spread).all():
        raise InputError(f"{refusal}: some values are missing")
    corner_deg = float(north_deg[0]), float(east_deg[0])
    return StressMap(*corner_deg, float(steps_deg[0]), values - mean, errors, spread)
