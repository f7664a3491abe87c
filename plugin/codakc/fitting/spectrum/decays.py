"""Calibrate how the codas decay: peak velocity, shape and typecurves."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from codakc.arrays import Flags, Floats, Integers
from codakc.calibration.spectrum.model import Decay
from codakc.calibration.spectrum.typecurves import Cluster, cluster_of
from codakc.fitting.spectrum.shapes import fit_decay, fit_peak_velocity, observed_peaks
from codakc.fitting.spectrum.typecurves import fit_departure
from codakc.kernel.signal.bands import BANDS, Band
from codakc.kernel.spectrum.codas import Codas, read_codas, reading_length_s
from codakc.kernel.spectrum.envelopes import Envelopes, EventEnvelopes

LEAST_RECORDS = 6
LEAST_EVENTS = 3
# Windows depend on the shape and the shape on the windows; this many rounds settle both.
ROUNDS = 3
MOST_READINGS = 20_000
SEED = 2004


@dataclass(frozen=True, eq=False)
class Readings:
    """One band's readings. ``records`` numbers the records of all events in a row."""

    events: Integers
    records: Integers
    distances_km: Floats
    taus_s: Floats
    lg_model: Floats
    residuals: Floats

    def where(self, chosen: Flags) -> "Readings":
        return Readings(*(column[chosen] for column in vars(self).values()))

    @property
    def suffice(self) -> bool:
        return len(set(self.records)) >= LEAST_RECORDS and len(set(self.events)) >= LEAST_EVENTS


class Survey:
    """The events of a calibration, in the bands that are still in use."""

    def __init__(self, events: Sequence[EventEnvelopes], ruptures_s: Sequence[float]) -> None:
        self.events = list(events)
        self.ruptures_s = ruptures_s
        self.bands: Sequence[Band] = BANDS
        self.dropped: dict[Band, str] = {}

    @property
    def records(self) -> list[Envelopes]:
        return [record for event in self.events for record in event.records]

    def keep(self, bands: Sequence[Band], why_not_the_rest: str) -> None:
        self.dropped |= {band: why_not_the_rest for band in self.bands if band not in bands}
        self.bands = bands
        for number, event in enumerate(self.events):
            self.events[number] = event.in_bands(bands)

    def codas(self, number: int, decays: Sequence[Decay], clusters: Sequence[Cluster]) -> Codas:
        return read_codas(self.events[number].records, decays, clusters, self.ruptures_s[number])

    def readings(self, decays: Sequence[Decay], clusters: Sequence[Cluster] = ()) -> list[Readings]:
        """By band: every record's window, in readings that do not overlap."""
        columns: list[list[tuple[Floats | Integers, ...]]] = [[] for _ in decays]
        first_record = 0
        for number in range(len(self.events) if decays else 0):
            codas = self.codas(number, decays, clusters)
            distances_km = np.array([record.ray.hypocentral_km for record in codas.records])
            for row, band in enumerate(self.bands):
                length = reading_length_s(band)
                windows = codas.windows[:, row]
                taken = windows & (windows.cumsum(axis=1) % length == (length + 1) // 2)
                records, seconds = np.nonzero(taken & np.isfinite(codas.lg_readings[:, row]))
                columns[row].append(
                    (
                        np.full(len(records), number),
                        first_record + records,
                        distances_km[records],
                        codas.taus_s[seconds],
                        codas.lg_model[records, row, seconds],
                        codas.lg_readings[records, row, seconds] - codas.levels[records, row],
                    )
                )
            first_record += len(codas.records)
        return [Readings(*map(np.concatenate, zip(*parts, strict=True))) for parts in columns]


def fit_decays(survey: Survey) -> list[Decay]:
    """The decay of every band that has the data for it. The survey loses the other bands."""
    recorded = np.sum([np.isfinite(r.power).any(axis=1) for r in survey.records], axis=0)
    survey.keep(
        list(compress(survey.bands, recorded >= LEAST_RECORDS)),
        "too few records are sampled fast enough, or are long enough",
    )
    peaks = [observed_peaks(survey.records, row, band) for row, band in enumerate(survey.bands)]
    decays = [
        Decay(fit_peak_velocity(band, *observed))
        for band, observed in zip(survey.bands, peaks, strict=True)
        if len(observed[0]) >= LEAST_RECORDS
    ]
    survey.keep(
        [decay.shape.band for decay in decays], "too few records have a peak well above known noise"
    )
    for _ in range(ROUNDS):
        pairs = zip(decays, survey.readings(decays), strict=True)
        decays = [_refit(decay, readings) for decay, readings in pairs if readings.suffice]
        survey.keep([decay.shape.band for decay in decays], "too few codas clear the noise")
    return [
        _with_departure(decay, thinned(readings))
        for decay, readings in zip(decays, survey.readings(decays), strict=True)
    ]


def thinned(readings: Readings) -> Readings:
    """A seeded choice of whole records, where there are far more than a fit needs."""
    draws = np.random.default_rng(SEED).random(readings.records.max(initial=0) + 1)
    return readings.where(draws[readings.records] * len(readings.records) < MOST_READINGS)


def _refit(decay: Decay, readings: Readings) -> Decay:
    each = thinned(readings)
    lg_amplitudes = each.lg_model + each.residuals
    return Decay(
        fit_decay(decay.shape, each.records, each.distances_km, each.taus_s, lg_amplitudes)
    )


def _with_departure(decay: Decay, readings: Readings) -> Decay:
    departure = fit_departure(readings.records, readings.taus_s, readings.residuals)
    reach_s = readings.taus_s if departure is None else departure.taus_s
    longest_s = float(reach_s.max(initial=0.0)) + reading_length_s(decay.shape.band)
    return Decay(decay.shape, departure, longest_s)


def fit_typecurves(
    survey: Survey, decays: Sequence[Decay], clusters: Sequence[Cluster]
) -> list[Decay]:
    """Add a typecurve for each cluster and site with enough records."""
    codes, sites = np.unique([record.site_code for record in survey.records], return_inverse=True)
    numbers = (cluster_of(record.ray.origin, clusters) for record in survey.records)
    membership = np.array([-1 if number is None else number for number in numbers])
    fitted = []
    for decay, readings in zip(decays, survey.readings(decays), strict=True):
        curves = {}
        for cluster in range(len(clusters)):
            inside = readings.where(membership[readings.records] == cluster)
            for site, code in enumerate(codes.tolist()):
                each = inside.where(sites[inside.records] == site)
                if curve := fit_departure(each.records, each.taus_s, each.residuals):
                    curves[cluster, code] = curve
        fitted.append(replace(decay, typecurves=curves))
    return fitted
