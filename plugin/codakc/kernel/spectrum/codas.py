"""An event's envelopes on one grid of record, band and time after the peak, and their levels."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from codakc.arrays import Flags, Floats, Integers
from codakc.calibration.spectrum.model import Decay
from codakc.calibration.spectrum.typecurves import LONGEST_CODA_S, Cluster, cluster_of
from codakc.kernel.signal.bands import Band
from codakc.kernel.spectrum.envelopes import Envelopes
from codakc.kernel.spectrum.screening import Grid, Screening, screen

# The standard deviation of lg amplitude over one independent sample of a random envelope.
SAMPLE_SCATTER = 0.217


@dataclass(frozen=True, eq=False)
class Codas:
    """Arrays are indexed by record, band and, where they have a third axis, by ``taus_s``.

    ``lg_model`` is the expected decay, and ``lg_readings`` the smoothed envelope less noise and
    decay. ``levels`` is their mean over the window, and NaN where there is none.
    ``peak_excess`` is how far the direct waves stand above the start of the coda.
    """

    records: Sequence[Envelopes]
    distances_km: Floats
    grid: Grid
    taus_s: Floats
    peaks_s: Floats
    lg_model: Floats
    lg_readings: Floats
    screening: Screening
    levels: Floats
    level_errors: Floats
    peak_excess: Floats
    cluster: int | None

    @property
    def windows(self) -> Flags:
        return self.screening.windows

    @property
    def interrupted(self) -> bool:
        return bool(np.isfinite(self.screening.steps_s).any())

    def window_s(self, record: int, band: int) -> tuple[float, float]:
        """The first and last lapse time that was measured."""
        taus_s = self.taus_s[self.windows[record, band]] + self.peaks_s[record, band]
        return float(taus_s[0]) - 0.5, float(taus_s[-1]) + 0.5


def reading_length_s(band: Band) -> int:
    """Long enough for a reading to be nearly Gaussian and independent of the next."""
    return round(max(3.0, 1.5 / band.width_hz))


def read_codas(
    records: Sequence[Envelopes],
    decays: Sequence[Decay],
    clusters: Sequence[Cluster] = (),
    rupture_s: float = 0.0,
    delay_s: float = 0.0,
    *,
    seek_steps: bool = True,
) -> Codas:
    """Align, screen and measure the records of one event.

    The direct waves last ``rupture_s`` longer than usual, and windows start ``delay_s`` after them.
    """
    bands = [decay.shape.band for decay in decays]
    distances_km = np.array([record.ray.hypocentral_km for record in records])
    peaks_s = np.column_stack([decay.shape.peak_s(distances_km) for decay in decays])
    ends_s = np.array([record.times_s[-1] for record in records])
    taus_s = 0.5 + np.arange(np.clip(int((ends_s[:, None] - peaks_s).max()), 1, LONGEST_CODA_S))
    power = np.array([_aligned(r, row, taus_s) for r, row in zip(records, peaks_s, strict=True)])
    cluster = cluster_of(records[0].ray.origin, clusters)
    lg_model, scatter = _expected(records, decays, taus_s, cluster)

    widths_hz = np.array([band.width_hz for band in bands])
    starts_s = np.round(np.maximum(3.0, 0.7 / widths_hz) + rupture_s)
    longest_s = np.array([decay.longest_s for decay in decays])
    allowed = (taus_s > starts_s[:, None] + delay_s) & (taus_s < longest_s[:, None])
    noise = np.array([record.noise for record in records])
    components = np.array([record.component_count for record in records])
    grid = Grid(
        power=np.where(allowed, power, np.nan),
        noise=noise,
        model=np.exp(np.log(100) * lg_model),
        widths_hz=widths_hz,
        sample_scatter=SAMPLE_SCATTER / np.sqrt(components[:, None] * widths_hz),
        p_leads_s=peaks_s - np.array([[record.onsets.p_s] for record in records]),
    )
    screening = screen(grid, seek_steps, peaks_s * [each.least_window_share for each in decays])

    lengths = np.array([reading_length_s(band) for band in bands])
    lg_readings = grid.lg_means(screening.windows, -(lengths // 2), lengths - lengths // 2)
    weights = np.where(screening.windows, 1 / scatter**2, 0.0)
    seconds = screening.windows.sum(axis=2)
    with np.errstate(invalid="ignore", divide="ignore"):
        levels = np.nansum(weights * lg_readings, axis=2) / weights.sum(axis=2)
        level_errors = grid.sample_scatter / np.sqrt(seconds)
    at_start = lg_model[:, np.arange(len(bands)), np.minimum(starts_s + 3, taus_s[-1]).astype(int)]
    excess = _lg_direct_waves(records, peaks_s + starts_s) - levels - at_start
    return Codas(
        records,
        distances_km,
        grid,
        taus_s,
        peaks_s,
        lg_model,
        lg_readings,
        screening,
        levels,
        level_errors,
        excess,
        cluster,
    )


def _aligned(record: Envelopes, peaks_s: Floats, taus_s: Floats) -> Floats:
    positions = peaks_s[:, None] + taus_s - record.times_s[0]
    rows, length = record.power.shape
    padded = np.full((rows, length + 3), np.nan)
    padded[:, 1:-2] = record.power
    whole = np.floor(positions)
    left: Integers = np.clip(whole.astype(int), -1, length) + 1
    left += (length + 3) * np.arange(rows)[:, None]
    before, after = padded.take(left), padded.take(left + 1)
    return np.asarray(before + (positions - whole) * (after - before))


def _expected(
    records: Sequence[Envelopes], decays: Sequence[Decay], taus_s: Floats, cluster: int | None
) -> tuple[Floats, Floats]:
    """The lg decay of every record and band, and the scatter of a reading about it."""
    distances_km = np.array([[record.ray.hypocentral_km] for record in records])
    lg_model = np.stack([each.shape.lg_amplitude(distances_km, taus_s) for each in decays], axis=1)
    scatter = np.ones_like(lg_model)
    for row, decay in enumerate(decays):
        if decay.departure is not None:
            offsets, scatter[:, row] = decay.departure.by_second(len(taus_s))
            lg_model[:, row] += offsets
        for number, record in enumerate(records):
            curves, code = decay.typecurves, record.site_code
            if curve := curves.get((cluster, code)) or curves.get((None, code)):
                offsets, scatter[number, row] = curve.by_second(len(taus_s))
                lg_model[number, row] += offsets
    # A decay that runs away beyond the calibrated times is never measured, and must not overflow.
    return np.clip(lg_model, -10, 10), scatter


def _lg_direct_waves(records: Sequence[Envelopes], coda_starts_s: Floats) -> Floats:
    """The rms envelope from S to the start of the coda; NaN if any of it is flawed."""
    powers = []
    for record, starts_s in zip(records, coda_starts_s, strict=True):
        times_s = record.times_s
        direct = (times_s >= min(record.onsets.s_s - 1, starts_s.min() - 4)) & (
            times_s <= starts_s[:, None]
        )
        totals = np.where(direct, record.power, 0).sum(axis=1, dtype=float)
        powers.append(totals / np.maximum(direct.sum(axis=1), 1))
    return np.asarray(0.5 * np.log10(np.where(np.array(powers) > 0, powers, np.nan)))
