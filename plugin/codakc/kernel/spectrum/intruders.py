"""Tests for another earthquake that follows too soon to be cut off the end of a window."""

import math

import numpy as np

from codakc.arrays import Floats
from codakc.calibration.spectrum.model import DirectWaves
from codakc.kernel.signal.reasons import Reason, RejectionError
from codakc.kernel.spectrum.codas import Codas

# How far the direct waves may fall short of their coda: for a whole event, and for one record.
EVENT_DEFICIT, RECORD_DEFICIT = 0.15, 0.3
# The first seconds of a coda still hold some of the radiation pattern.
EARLY_CODA_SCATTER = 0.1
LEAST_EARLY_S = 2


def usual_excess(
    codas: Codas, direct: DirectWaves, calibrated_km: tuple[float, float]
) -> list[float]:
    """What each record would show in one band."""
    distances_km = np.array([record.ray.hypocentral_km for record in codas.records])
    terms = [direct.sites.get(record.site_code, 0.0) for record in codas.records]
    return list(direct.by_distance(np.clip(distances_km, *calibrated_km)) + terms)


def require_own_coda(anomalies: Floats) -> None:
    """An earthquake that follows within seconds makes no step, but too much coda for the peak.

    ``anomalies`` is the excess of the direct waves less the usual one, by record and band.
    """
    by_record = [np.median(row[np.isfinite(row)]) for row in anomalies if np.isfinite(row).any()]
    if not by_record:
        return
    deficit = -float(np.median(by_record))
    if deficit > math.hypot(EVENT_DEFICIT, RECORD_DEFICIT / math.sqrt(len(by_record))):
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
