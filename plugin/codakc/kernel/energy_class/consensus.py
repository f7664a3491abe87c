"""What an event's stations say together: who strays, and how sure the mean is."""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean, median

from codakc.kernel.energy_class.results import StationResult
from codakc.kernel.signal.averages import MAD_TO_SIGMA
from codakc.kernel.signal.reasons import Reason

OUTLIER_SIGMAS = 3.0
# However well the others agree, a station this near them is never set aside.
LEAST_OUTLIER_CLASSES = 0.7
LEAST_STATIONS = 3
# The calibration's errors weigh as much as this many of the event's own stations.
PRIOR_STATIONS = 3.0
# No mean removes an event's departure from the curve: 0.0006 /s (Gusev 1995) over some 40 s.
SHARED_SIGMA = 0.04
# A calibration file may state errors of zero.
LEAST_SIGMA = 0.01


def mark_outliers(stations: Sequence[StationResult]) -> list[StationResult]:
    """Set aside each station far from the median of the network. It keeps its class."""
    classes, sigmas = _classes_and_sigmas(stations)
    if len(classes) < LEAST_STATIONS:
        return list(stations)
    centre = median(classes)
    seen = MAD_TO_SIGMA * median(abs(kc - centre) for kc in classes)

    def judged(station: StationResult) -> StationResult:
        if not station.used or station.kc is None or station.uncertainty is None:
            return station
        sigma = _pooled(station.uncertainty, seen, len(classes) - 1)
        limit = max(OUTLIER_SIGMAS * sigma, LEAST_OUTLIER_CLASSES)
        if abs(station.kc - centre) <= limit:
            return station
        detail = (
            f"{station.kc - centre:+.2f} from the median of {len(sigmas)} stations; "
            f"the limit is {limit:.2f}"
        )
        return replace(station, reason=Reason.OUTLIER, detail=detail)

    return [judged(station) for station in stations]


def network_class(stations: Sequence[StationResult]) -> tuple[float | None, float | None]:
    """The mean class of the stations that count, and its standard error.

    One or two stations have the calibration's errors; with more, their own scatter takes over.
    """
    classes, sigmas = _classes_and_sigmas(stations)
    if not classes:
        return None, None
    mean, freedom = fmean(classes), len(classes) - 1
    stated = math.hypot(*sigmas) / math.sqrt(len(classes))
    seen = math.hypot(*(kc - mean for kc in classes)) / math.sqrt(max(freedom, 1))
    variance = _pooled(stated, seen, freedom) ** 2
    shared = min(SHARED_SIGMA**2, variance)
    return mean, math.sqrt(shared + (variance - shared) / len(classes))


def weighted_class(stations: Sequence[StationResult]) -> float | None:
    """The mean with weights 1 / σ², which give a short window less say. scmag cannot form it."""
    classes, sigmas = _classes_and_sigmas(stations)
    if not classes:
        return None
    weights = [max(sigma, LEAST_SIGMA) ** -2 for sigma in sigmas]
    return sum(kc * weight for kc, weight in zip(classes, weights, strict=True)) / sum(weights)


def _pooled(stated: float, seen: float, freedom: int) -> float:
    return math.sqrt((PRIOR_STATIONS * stated**2 + freedom * seen**2) / (PRIOR_STATIONS + freedom))


def _classes_and_sigmas(stations: Sequence[StationResult]) -> tuple[list[float], list[float]]:
    used = [
        (station.kc, station.uncertainty)
        for station in stations
        if station.used and station.kc is not None and station.uncertainty is not None
    ]
    return [kc for kc, _ in used], [sigma for _, sigma in used]
