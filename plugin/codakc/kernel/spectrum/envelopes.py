"""From raw counts to each record's power in every band, second by second."""

import logging
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from codakc.arrays import Complexes, Floats
from codakc.calibration.spectrum.typecurves import LONGEST_CODA_S
from codakc.kernel.quality.counts import find_count_flaws
from codakc.kernel.signal.averages import within
from codakc.kernel.signal.bands import BANDS, LEAST_SAMPLES_PER_CYCLE, Band, band_powers
from codakc.kernel.signal.geometry import Ray
from codakc.kernel.signal.joining import join_segments
from codakc.kernel.signal.reasons import Reason, RejectionError
from codakc.kernel.signal.records import Channel, Origin, Record, Span
from codakc.kernel.signal.response import holds_in, judge_response
from codakc.kernel.signal.restitution import TAPER_S, restitute_with_lines
from codakc.kernel.signal.traces import Flaw
from codakc.kernel.signal.traveltime import Onsets, checked_path_km, find_onsets
from codakc.kernel.spectrum.kinds import Kind

log = logging.getLogger(__name__)

LEAD_S = 150.0
EVENT_SPAN_S = (-LEAD_S, 1200.0)
SLOWEST_PEAK_KM_S = 2.0
NOISE_S = 12.0
LEAST_NOISE_S = 2.0
END_PIECES = 3
# A horizontal with so much less power than its partner is not recording the ground.
DEAD_POWER_RATIO = 100.0
# They are compared in the seconds and bands that stand so far above the noise, if there are enough.
SHAKEN_POWER_RATIO, LEAST_SHAKEN = 100.0, 20


@dataclass(frozen=True, eq=False)
class Envelopes:
    """One record. ``power`` has a row for each band, and NaN for what must not be measured.

    Column k is the squared envelope, in m²/s², from lapse second ``first_s + k`` to the next.
    ``site_code`` reads like ``CI.CLC..H`` for horizontals and ``CI.CLC..Z`` for a vertical.
    """

    stream: str
    site_code: str
    ray: Ray
    onsets: Onsets
    component_count: int
    first_s: int
    power: Floats
    noise: Floats
    flaws: tuple[Flaw, ...]
    doubts: tuple[str, ...] = ()

    @property
    def station(self) -> str:
        return f"{self.ray.site.network}.{self.ray.site.station}"

    @property
    def times_s(self) -> Floats:
        return self.first_s + 0.5 + np.arange(self.power.shape[1])


@dataclass(frozen=True)
class Unusable:
    """A record that gave no envelopes."""

    stream: str
    reason: Reason
    detail: str


@dataclass(frozen=True)
class EventEnvelopes:
    """All that calibrating and measuring see of an event. It holds no catalogue magnitude."""

    id: str
    origin: Origin | None
    records: Sequence[Envelopes]
    unusable: Sequence[Unusable] = ()
    bands: Sequence[Band] = BANDS
    kind: Kind = Kind.UNKNOWN

    def in_bands(self, bands: Sequence[Band]) -> "EventEnvelopes":
        """With the rows of some of its bands alone."""
        if list(bands) == list(self.bands):
            return self
        rows = [self.bands.index(band) for band in bands]
        records = [replace(r, power=r.power[rows], noise=r.noise[rows]) for r in self.records]
        return replace(self, records=records, bands=bands)

    def with_end_noise(self) -> "EventEnvelopes":
        """Where there is no noise before P, the level of the record's end stands in for it."""
        records = []
        for record in self.records:
            noise = record.noise.copy()
            for row in np.flatnonzero(np.isnan(noise)).tolist():
                after_s = record.power[row, record.times_s > record.onsets.s_s]
                noise[row] = _end_noise(after_s, self.bands[row])
            records.append(replace(record, noise=noise))
        return replace(self, records=records)


@dataclass(frozen=True)
class EnvelopeReader:
    """Turns an event's records into envelopes in these bands.

    It reads from ``lead_s`` before P until ``coda_s`` after the slowest peak.
    """

    bands: tuple[Band, ...] = BANDS
    gain_only: bool = False
    lead_s: float = LEAD_S
    coda_s: float = LONGEST_CODA_S

    def span_s(self, ray: Ray, onsets: Onsets) -> Span:
        """The lapse times that are read."""
        end_s = ray.hypocentral_km / SLOWEST_PEAK_KM_S + self.coda_s
        return onsets.quiet_until_s - self.lead_s, end_s

    def of_records(
        self,
        event_id: str,
        origin: Origin | None,
        records: Sequence[Record],
        kind: Kind = Kind.UNKNOWN,
    ) -> EventEnvelopes:
        """Whatever is wrong with a record comes back as a reason."""
        found, unusable = [], []
        for record in records:
            channels = _channels(record)
            stream = record.stream(channels[0]) if channels else record.sensor
            try:
                found.append(self._envelopes(record, channels, origin))
            except RejectionError as rejection:
                unusable.append(Unusable(stream, rejection.reason, rejection.detail))
            except Exception as error:  # A fault of ours in one record must not cost the others.
                log.warning("%s could not be measured", stream, exc_info=True)
                unusable.append(Unusable(stream, Reason.INTERNAL_ERROR, repr(error)))
        return EventEnvelopes(event_id, origin, found, unusable, self.bands, kind)

    def _envelopes(
        self, record: Record, channels: Sequence[Channel], origin: Origin | None
    ) -> Envelopes:
        ray, onsets = _locate(record, origin)
        span_s = self.span_s(ray, onsets)
        edges_s = np.arange(math.floor(onsets.quiet_until_s), math.ceil(span_s[1]), dtype=float)
        components: list[_Component] = []
        rejections = []
        for channel in channels:
            try:
                components.append(self._component(channel, ray.origin, onsets, span_s, edges_s))
            except RejectionError as rejection:
                rejections.append(rejection)
        if not components:
            raise next(iter(rejections), RejectionError(Reason.NO_DATA, "there is no channel"))
        components = _alive(components)
        flaws = tuple(flaw for component in components for flaw in component.flaws)
        power = np.mean([component.power for component in components], axis=0)
        filled = np.flatnonzero(np.isfinite(power).any(axis=0))
        channel = components[0].channel
        return Envelopes(
            stream=record.stream(channel),
            site_code=f"{record.sensor.rpartition('.')[0]}.{'Z' if channel.vertical else 'H'}",
            ray=ray,
            onsets=onsets,
            component_count=len(components),
            first_s=int(edges_s[0]),
            power=power[:, : filled.max(initial=0) + 1].astype(np.float32),
            noise=np.mean([component.noise for component in components], axis=0),
            flaws=flaws,
            doubts=tuple(doubt for component in components for doubt in component.doubts),
        )

    def _component(
        self, channel: Channel, origin: Origin, onsets: Onsets, span_s: Span, edges_s: Floats
    ) -> "_Component":
        verdict = judge_response(channel, self.gain_only)
        counts, flaws = join_segments(channel, origin.time_s, span_s)
        bands = [band for band in self.bands if band.fits(counts.rate_hz)]
        if not bands:
            raise RejectionError(
                Reason.BAD_SAMPLE_RATE, f"{counts.rate_hz:g} samples/s are too few for any band"
            )
        if counts.end_s < onsets.s_s:
            raise RejectionError(
                Reason.RECORD_TOO_SHORT, f"{channel.code} ends at {counts.end_s:.0f} s, before S"
            )
        velocity, lines = restitute_with_lines(
            counts, verdict.response, _Broadband(bands[-1].high_hz), is_rough=True
        )
        flaws += find_count_flaws(counts, channel, velocity)
        noise_edges_s = np.arange(math.floor(counts.start_s), edges_s[0])
        all_edges_s = np.concatenate([noise_edges_s, edges_s[edges_s <= counts.end_s]])
        power = np.full((len(self.bands), len(noise_edges_s) + len(edges_s) - 1), np.nan)
        power[: len(bands), : len(all_edges_s) - 1] = band_powers(lines, bands, all_edges_s)
        starts_s = all_edges_s[0] + np.arange(power.shape[1])
        for row, band in enumerate(bands):
            if not holds_in(channel, verdict.response, (band.low_hz, band.high_hz)):
                power[row] = np.nan
            settled_s = counts.start_s + TAPER_S + 1.5 * band.delay_s
            power[row, : max(math.ceil(settled_s - starts_s[0]), 0)] = np.nan
            for flaw in flaws:
                ringing = starts_s < flaw.end_s + 2 * band.ringing_s
                power[row, ringing & (starts_s + 2 > flaw.start_s)] = np.nan
        noise = _noise(power[:, : len(noise_edges_s)], self.bands)
        return _Component(channel, power[:, len(noise_edges_s) :], noise, flaws, verdict.doubts)


@dataclass(frozen=True, eq=False)
class _Component:
    channel: Channel
    power: Floats
    noise: Floats
    flaws: Sequence[Flaw]
    doubts: tuple[str, ...]


@dataclass(frozen=True)
class _Broadband:
    """Ground velocity, without the drift below the lowest band."""

    top_hz: float
    centre_hz: float = 0.2
    least_input_rate_hz: float = 0.0

    @property
    def output_rate_hz(self) -> float:
        return LEAST_SAMPLES_PER_CYCLE * self.top_hz

    def response(self, frequencies_hz: Floats) -> Complexes:
        s = BANDS[0].low_hz / 1.5 / (1j * frequencies_hz)
        return np.asarray(1 / ((1 + s) * (1 + s + s * s)))


def _channels(record: Record) -> list[Channel]:
    """The horizontals, or the vertical where there is nothing else."""
    horizontals = [channel for channel in record.channels if not channel.vertical]
    return horizontals[:2] or list(record.channels[:1])


def _locate(record: Record, origin: Origin | None) -> tuple[Ray, Onsets]:
    if origin is None:
        raise RejectionError(Reason.NO_ORIGIN, "lapse time needs an origin")
    if record.site is None:
        raise RejectionError(Reason.NO_METADATA, "the inventory lacks this stream at this time")
    path_km = checked_path_km(origin, record.site)
    return Ray(origin, record.site), find_onsets(record.picks, origin.time_s, *path_km)


def _noise(before_p: Floats, bands: Sequence[Band]) -> Floats:
    """The mean power just before P, or that of the last seconds if something has just begun."""
    widths_hz = np.array([band.width_hz for band in bands])
    usual_s = np.round(np.maximum(NOISE_S, 4 / widths_hz))
    least_s = np.round(np.maximum(LEAST_NOISE_S, 0.7 / widths_hz))
    known = np.isfinite(before_p[:, ::-1])
    known_s, ages_s = known.sum(axis=1), known.cumsum(axis=1)
    mean, latest = (
        np.where(known & (ages_s <= length_s[:, None]), before_p[:, ::-1], 0.0).sum(axis=1)
        / within(known_s, 1, length_s)
        for length_s in (usual_s, least_s)
    )
    return np.where(known_s < least_s, np.nan, np.where(latest > 2 * mean, latest, mean))


def _end_noise(after_s: Floats, band: Band) -> float:
    """The end is noise and what is left of the coda, so windows can only come out too short."""
    known, length = after_s[np.isfinite(after_s)], round(max(NOISE_S / 2, 4 / band.width_hz))
    if len(known) < (END_PIECES + 1) * length:
        return math.nan
    # The median passes over a tapered end, and over a small earthquake.
    return float(np.median(known[-END_PIECES * length :].reshape(END_PIECES, -1).mean(axis=1)))


def _alive(components: list[_Component]) -> list[_Component]:
    """Without a horizontal that is dead, or lacks most of what its partner has."""
    if len(components) == 1:
        return components
    powers = np.array([component.power for component in components])
    known = np.isfinite(powers)
    sizes = known.sum(axis=(1, 2))
    if sizes.min() < 0.2 * sizes.max():
        return [components[int(sizes.argmax())]]
    shared = known.all(axis=0)
    # A dead channel may hum as loudly as the quiet ground, so the earthquake must tell them apart.
    noise = np.maximum(*(component.noise for component in components))
    shaken = shared & (np.maximum(*powers) > SHAKEN_POWER_RATIO * noise[:, None])
    if np.count_nonzero(shaken) >= LEAST_SHAKEN:
        shared = shaken
    ratios = powers[0][shared] / powers[1][shared]
    ratio = np.partition(ratios, len(ratios) // 2)[len(ratios) // 2] if len(ratios) else 1.0
    if not 1 / DEAD_POWER_RATIO < ratio < DEAD_POWER_RATIO:
        return [components[1] if ratio < 1 else components[0]]
    return components
