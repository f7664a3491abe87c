"""The events of a calibration, the bands that are still in use, and why the others are not."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from codakc.arrays import Flags, Floats, Integers
from codakc.calibration.spectrum.model import Decay
from codakc.calibration.spectrum.typecurves import Cluster
from codakc.errors import InputError
from codakc.fitting.spectrum.ratios import PathFit
from codakc.kernel.signal.bands import BANDS, Band
from codakc.kernel.spectrum.codas import Codas, read_codas, reading_length_s
from codakc.kernel.spectrum.envelopes import Envelopes, EventEnvelopes

LEAST_BANDS = 3
LEAST_RECORDS = 6
LEAST_EVENTS = 3
# Decays are learnt from about so many records, and from more where a site would have too few.
SAMPLE_RECORDS, SAMPLE_SITE_RECORDS = 4000, 12
SEED = 2004
# What a record must pass to be measured in a band, in order, and what is said if too few do.
HURDLES = (
    "too few records are long enough after the peak",
    "too few codas clear the noise",
    "other earthquakes cut nearly all codas short",
)


@dataclass(frozen=True, eq=False)
class Readings:
    """One band's readings. ``records`` numbers the records of the survey's sample in a row."""

    events: Integers
    records: Integers
    distances_km: Floats
    taus_s: Floats
    lg_amplitudes: Floats

    def where(self, chosen: Flags | Integers) -> "Readings":
        return Readings(*(column[chosen] for column in vars(self).values()))

    @property
    def suffice(self) -> bool:
        return suffice(self.events[np.unique(self.records, return_index=True)[1]])


def suffice(events: Integers) -> bool:
    """Whether some records can calibrate a band, given the number of each one's event."""
    return len(events) >= LEAST_RECORDS and len(np.unique(events)) >= LEAST_EVENTS


class Survey:
    """``events`` keep all of ``BANDS``, since a copy of a large archive would not fit in memory.

    ``sample`` numbers the events that decays are learnt from.
    """

    def __init__(self, events: Sequence[EventEnvelopes], ruptures_s: Sequence[float]) -> None:
        self.events = [event.with_end_noise() for event in events]
        self.ruptures_s = ruptures_s
        self.bands: Sequence[Band] = BANDS
        self.dropped: dict[Band, str] = {}
        self.sites_left_out: dict[str, str] = {}
        self.path_fits: dict[Band, PathFit] = {}
        self.sample = _sample(events)

    @property
    def records(self) -> list[Envelopes]:
        return [record for event in self.events for record in event.records]

    @property
    def sampled_records(self) -> list[Envelopes]:
        return [record for number in self.sample for record in self.events[number].records]

    def event(self, number: int) -> EventEnvelopes:
        return self.events[number].in_bands(self.bands)

    def drop(self, reasons: Mapping[Band, str]) -> None:
        """Leave bands out, and give up if too few remain."""
        self.dropped |= reasons
        self.bands = [band for band in self.bands if band not in reasons]
        if len(self.bands) < LEAST_BANDS:
            by_reason: dict[str, list[str]] = {}
            for band, why in sorted(self.dropped.items()):
                by_reason.setdefault(why, []).append(f"{band.low_hz:g}-{band.high_hz:g}")
            lost = "; ".join(f"at {', '.join(at)} Hz {why}" for why, at in by_reason.items())
            raise InputError(
                f"only {len(self.bands)} bands can be calibrated, and {LEAST_BANDS} are needed, "
                f"each with {LEAST_RECORDS} codas of {LEAST_EVENTS} events: {lost}"
            )

    def codas(
        self, number: int, decays: Sequence[Decay], clusters: Sequence[Cluster], steps: bool = True
    ) -> Codas:
        records = self.event(number).records
        return read_codas(records, decays, clusters, self.ruptures_s[number], seek_steps=steps)

    def readings(
        self, decays: Sequence[Decay], clusters: Sequence[Cluster] = (), steps: bool = True
    ) -> tuple[list[Readings], list[str]]:
        """By band: the sample's windows in readings that do not overlap, and its worst hurdle."""
        columns: list[list[tuple[Floats | Integers, ...]]] = [[] for _ in decays]
        passes = []
        owners: list[int] = []
        for number in self.sample:
            codas = self.codas(number, decays, clusters, steps)
            lg_amplitudes = codas.lg_model + codas.lg_readings - codas.levels[..., None]
            for row, band in enumerate(self.bands):
                length = reading_length_s(band)
                windows = codas.windows[:, row]
                taken = windows & (windows.cumsum(axis=1) % length == (length + 1) // 2)
                records, seconds = np.nonzero(taken & np.isfinite(lg_amplitudes[:, row]))
                columns[row].append(
                    (
                        np.full(len(records), number),
                        len(owners) + records,
                        codas.distances_km[records],
                        codas.taus_s[seconds],
                        lg_amplitudes[records, row, seconds],
                    )
                )
            passes.append(np.stack([codas.screening.long_enough, codas.screening.loud_enough], 2))
            owners += [number] * len(codas.records)
        passed, events = np.concatenate(passes), np.array(owners)
        hurdles = [
            next((HURDLES[n] for n in (0, 1) if not suffice(events[passed[:, row, n]])), HURDLES[2])
            for row in range(len(decays))
        ]
        tables = [Readings(*map(np.concatenate, zip(*parts, strict=True))) for parts in columns]
        return tables, hurdles


def _sample(events: Sequence[EventEnvelopes]) -> list[int]:
    taken, total = [], 0
    counts: Counter[str] = Counter()
    for number in np.random.default_rng(SEED).permutation(len(events)).tolist():
        codes = [record.site_code for record in events[number].records]
        if total < SAMPLE_RECORDS or min(counts[code] for code in codes) < SAMPLE_SITE_RECORDS:
            taken.append(number)
            counts.update(codes)
            total += len(codes)
    return sorted(taken)
