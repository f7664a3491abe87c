"""Tie the coda amplitudes of a test site's explosions to their known yields."""

import logging
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import stats

from codakc.arrays import Floats
from codakc.calibration.spectrum.typecurves import Cluster
from codakc.calibration.spectrum.yields import YieldLine, YieldSite
from codakc.errors import InputError
from codakc.kernel.signal.bands import Band
from codakc.kernel.signal.records import Origin
from codakc.kernel.spectrum.explosions import serves_for_yield
from codakc.kernel.spectrum.results import EventSpectrum, NetworkSpectrum
from codakc.readers.catalogue.yields import KnownYield

log = logging.getLogger(__name__)

LEAST_YIELDS = 3
MOST_BANDS = 3
# A few explosions may lie on a line by luck, so their scatter leans on this, as one more event.
USUAL_SCATTER = 0.15
LEAST_SCATTER = 0.03
# Amplitude grows as the yield to a power between about 0.4 and 1.3.
SLOPES = (0.5, 3.0)
# Bands that serve when the best are not measured may be this much worse.
SPARE_FACTOR = 1.5
SHARE_OF_EVENTS = 0.9
LEAST_FREEDOM = 0.1
STEPS = 8


@dataclass(frozen=True, eq=False)
class Shot:
    """An explosion with a known yield, and its spectrum."""

    id: str
    origin: Origin
    known: KnownYield
    spectrum: NetworkSpectrum


def shots_of(spectra: Sequence[EventSpectrum], known: Mapping[str, KnownYield]) -> list[Shot]:
    """The explosions with a known yield and a sound spectrum."""
    shots = [
        Shot(each.id, each.origin, known[each.id], each.network)
        for each in spectra
        if each.id in known and each.origin and each.network and serves_for_yield(each)
    ]
    if lost := sorted(set(known) - {shot.id for shot in shots}):
        log.warning("no sound spectrum, and so no use for the yield, of %s", ", ".join(lost))
    return shots


def fit_yield_sites(
    shots: Sequence[Shot], bands: Sequence[Band], radius_km: float
) -> list[YieldSite]:
    """A test site is a sphere around the explosion with the most neighbours."""
    sites, left, lost = [], list(shots), []
    while left:
        spheres = [
            Cluster(at.latitude_deg, at.longitude_deg, at.depth_km or 0.0, radius_km)
            for at in (shot.origin for shot in left)
        ]
        groups = [[s for s in left if each.offset_km(s.origin) <= radius_km] for each in spheres]
        sphere, members = max(zip(spheres, groups, strict=True), key=lambda pair: len(pair[1]))
        left = [shot for shot in left if shot not in members]
        if lines := _best_lines(members, bands):
            sites.append(YieldSite(sphere, lines))
        else:
            lost += members
    needs = (
        f"a test site needs {LEAST_YIELDS} explosions within {radius_km:g} km that have known "
        "yields and share a band, and their amplitudes must grow with their yields"
    )
    if not sites:
        raise InputError(f"{len(shots)} event(s) with a yield have a spectrum, but {needs}")
    if lost:
        log.warning("the yields of %s are not used: %s", ", ".join(s.id for s in lost), needs)
    return sites


@dataclass(frozen=True, eq=False)
class _Candidate:
    """``squares`` is by explosion: what the sum of squared residuals loses without it, or NaN."""

    line: YieldLine
    band_count: int
    total: float
    squares: Floats

    @property
    def count(self) -> int:
        return int(np.isfinite(self.squares).sum())


def _best_lines(shots: Sequence[Shot], bands: Sequence[Band]) -> list[YieldLine]:
    """The line with the least scatter, and then single bands that are nearly as good."""
    tried = list(_candidates(shots, bands))
    if not tried:
        return []
    # A band that misses the smallest explosion fits the rest better, and says less.
    most = max(each.count for each in tried)
    fair = [each for each in tried if each.count >= SHARE_OF_EVENTS * most]
    best, *others = sorted(fair, key=lambda each: each.line.scatter)
    limit = SPARE_FACTOR * best.line.scatter
    spares = [each for each in others if each.band_count == 1 and each.line.scatter <= limit]
    honest = _scatter_after_choosing(fair) if most > LEAST_YIELDS else 0.0
    return [_with_scatter(each.line, honest) for each in (best, *spares)]


def _scatter_after_choosing(candidates: Sequence[_Candidate]) -> float:
    """The best of many lines is partly lucky. So each explosion judges the choice of the others."""
    squares = np.array([each.squares for each in candidates])
    squares = squares[:, np.isfinite(squares).any(axis=0)]
    totals, counts = np.array([(each.total, each.count) for each in candidates]).T[..., None]
    chosen = np.nanargmin((totals - squares) / (counts - LEAST_YIELDS), axis=0)
    return math.sqrt(np.mean(squares[chosen, np.arange(len(chosen))]))


def _with_scatter(line: YieldLine, least: float) -> YieldLine:
    factor = max(least / line.scatter, 1.0)
    return replace(
        line,
        scatter=factor * line.scatter,
        lg_kt_error=factor * line.lg_kt_error,
        slope_error=factor * line.slope_error,
    )


def _candidates(shots: Sequence[Shot], bands: Sequence[Band]) -> Iterator[_Candidate]:
    """One for each run of neighbouring bands."""
    lg_yields = np.log10([shot.known.kt for shot in shots])
    given = [shot.known.lg_error for shot in shots if shot.known.lg_error is not None]
    # A yield without an error is taken to be no better than the worst one with.
    worst = max(given, default=0.0)
    lg_errors = np.array([worst if s.known.lg_error is None else s.known.lg_error for s in shots])
    values, errors = np.array([(s.spectrum.values, s.spectrum.errors) for s in shots]).swapaxes(
        0, 1
    )
    for width in range(1, MOST_BANDS + 1):
        for first in range(len(bands) - width + 1):
            amplitudes, own = (
                each[:, first : first + width].mean(axis=1) for each in (values, errors)
            )
            there = np.isfinite(amplitudes)
            if there.sum() < LEAST_YIELDS or not np.ptp(amplitudes[there]):
                continue
            span_hz = bands[first].low_hz, bands[first + width - 1].high_hz
            line = fit_line(span_hz, *(x[there] for x in (amplitudes, own, lg_yields, lg_errors)))
            if SLOPES[0] <= line.slope <= SLOPES[1]:
                squares = (lg_yields - line.lg_kt - line.slope * (amplitudes - line.pivot)) ** 2
                apart = (amplitudes - np.nanmean(amplitudes)) ** 2
                freedom = np.maximum(1 - 1 / there.sum() - apart / np.nansum(apart), LEAST_FREEDOM)
                yield _Candidate(line, width, float(np.nansum(squares)), squares / freedom)


def fit_line(
    span_hz: tuple[float, float],
    amplitudes: Floats,
    amplitude_errors: Floats,
    lg_yields: Floats,
    lg_errors: Floats,
) -> YieldLine:
    """York's line for errors in both, with an extra scatter that explains the residuals."""
    count = len(amplitudes)
    slope = float(np.polyfit(amplitudes, lg_yields, 1)[0])
    extra = USUAL_SCATTER**2
    for _ in range(STEPS):
        stated = lg_errors**2 + (slope * amplitude_errors) ** 2
        weights = 1 / (stated + extra)
        pivot, lg_kt = (float(weights @ each / weights.sum()) for each in (amplitudes, lg_yields))
        across, up = amplitudes - pivot, lg_yields - lg_kt
        residuals = up - slope * across
        adjusted = across + slope * amplitude_errors**2 * weights * residuals
        leverage = max(float(weights @ (adjusted * across)), 1e-9)
        slope = float(weights @ (adjusted * up)) / leverage
        squares = float(weights @ residuals**2)
        extra = max(extra * squares / (count - 2), LEAST_SCATTER**2)
    # The line takes two degrees of freedom, and the usual scatter gives one back.
    freedom = count - 1
    scatter = math.sqrt((squares / weights.mean() + USUAL_SCATTER**2) / freedom)
    return YieldLine(
        *span_hz,
        pivot=pivot,
        lg_kt=lg_kt,
        lg_kt_error=scatter / math.sqrt(count),
        slope=slope,
        slope_error=scatter * math.sqrt(weights.mean() / leverage),
        scatter=scatter,
        coverage=float(stats.t.ppf(0.975, freedom)),
        least=float(amplitudes.min()),
        greatest=float(amplitudes.max()),
    )
