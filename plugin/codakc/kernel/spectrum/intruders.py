"""Tests for another earthquake that follows too soon to be cut off the end of a window."""

import math
from collections.abc import Sequence

import numpy as np

from codakc.arrays import Floats
from codakc.calibration.spectrum.model import BandModel
from codakc.kernel.signal.reasons import Reason, RejectionError
from codakc.kernel.spectrum.codas import Codas

# How far the direct waves of one record may fall short of their coda, beyond those of its event.
RECORD_DEFICIT = 0.3
# The first seconds of a coda still hold some of the radiation pattern.
EARLY_CODA_SCATTER = 0.1
LEAST_EARLY_S = 2


def direct_deficit(
    excess: Floats, distances_km: Floats, site_codes: Sequence[str], bands: Sequence[BandModel]
) -> tuple[float, float]:
    """How much weaker than usual an event's direct waves are, and how much chance could explain.

    ``excess`` is that of the direct waves over the coda, by record and band.
    """
    usual = [
        each.direct.by_distance(np.clip(distances_km, *each.decay.shape.distances_km))
        + np.array([each.direct.sites.get(code, 0.0) for code in site_codes])
        for each in bands
    ]
    anomalies = excess - np.transpose(usual)
    by_record = [np.median(row[np.isfinite(row)]) for row in anomalies if np.isfinite(row).any()]
    if not by_record:
        return math.nan, math.nan
    return -float(np.median(by_record)), RECORD_DEFICIT / math.sqrt(len(by_record))


def require_own_coda(codas: Codas, bands: Sequence[BandModel], limit_lg: float) -> None:
    """An earthquake that follows within seconds makes no step, but too much coda for the peak."""
    codes = [record.site_code for record in codas.records]
    deficit, by_chance = direct_deficit(codas.peak_excess, codas.distances_km, codes, bands)
    if deficit > math.hypot(limit_lg, by_chance):
        raise RejectionError(
            Reason.OTHER_EVENT,
            f"the coda is {10**deficit:.1f} times too strong for the direct waves",
        )


def most_change(early: Codas, late: Codas) -> float:
    """How much another earthquake may have changed the lg level, from before its step to after.

    It is the measured change and one standard error, and infinite where nothing came before.
    """
    before = early.screening.before_steps
    seconds = before.sum(axis=2)
    powers = np.where(before, early.grid.flattened, 0.0).sum(axis=2) / np.maximum(seconds, 1)
    compared = (seconds >= LEAST_EARLY_S) & (powers > 0) & np.isfinite(late.levels)
    compared &= np.isfinite(early.screening.steps_s)
    if not compared.any():
        return math.inf
    rises = late.levels[compared] - 0.5 * np.log10(powers[compared])
    weights = 1 / (
        early.grid.sample_scatter[compared] ** 2 / seconds[compared]
        + late.level_errors[compared] ** 2
        + EARLY_CODA_SCATTER**2
    )
    variance = 1 / weights.sum() + EARLY_CODA_SCATTER**2 / compared.any(axis=1).sum()
    return abs(float(np.average(rises, weights=weights))) + math.sqrt(variance)
