"""From envelopes to counts: random noise, shaped in time by the path and then in frequency."""

import math
import zlib
from dataclasses import dataclass

import numpy as np
from scipy import fft

from codakc.arrays import Complexes, Floats
from codakc.kernel.signal.records import Channel, Picks, Record, Response
from codakc.readers.catalogue.events import Event
from codakc.simulate.faults import FAULTS, spoil
from codakc.simulate.medium import STEP_S
from codakc.simulate.model import Quake, Simulation, Station

LOWEST_BAND_HZ = 0.04
BANDS_PER_OCTAVE = 3
# Room for the filters to ring out, so that the end does not wrap into the start.
PADDING_S = 60.0
MICROSEISM_HZ = 0.2
MICROSEISM_OVER_FLOOR = 40.0


@dataclass(frozen=True)
class Planted:
    """What chance gave one record: a factor for each component, and perhaps a fault."""

    lg_factors: dict[str, float]
    fault: str | None


def planted(simulation: Simulation, quake: Quake, station: Station) -> Planted:
    random = _generator(simulation, quake, station, "planted")
    common = simulation.lg_station_scatter * random.standard_normal()
    own = dict(zip("ZNE", simulation.lg_component_scatter * random.standard_normal(3), strict=True))
    spoiled = random.random() < simulation.spoiled_share
    return Planted(
        {component: float(common + own[component]) for component in simulation.components},
        FAULTS[random.integers(len(FAULTS))] if spoiled else station.fault,
    )


def event_of(simulation: Simulation, quake: Quake) -> Event:
    """The earthquake as a catalogue has it, with exact picks."""
    picks = {station.code: _picks(simulation, quake, station) for station in simulation.stations}
    return Event(quake.id, quake.origin, picks, {"Mw": quake.mw})


def records_of(simulation: Simulation, quake: Quake) -> list[Record]:
    """Every station's record. Each is the same whatever else the simulation holds."""
    return [_record(simulation.on_path(quake, each), quake, each) for each in simulation.stations]


def _record(simulation: Simulation, quake: Quake, station: Station) -> Record:
    chance, rate_hz = planted(simulation, quake, station), simulation.rate_hz
    start_s, end_s = simulation.span_s
    lapse_s = start_s + np.arange(round((end_s - start_s) * rate_hz)) / rate_hz
    length = 2 * fft.next_fast_len(math.ceil((len(lapse_s) + PADDING_S * rate_hz) / 2), real=True)
    frequencies_hz = fft.rfftfreq(length, 1 / rate_hz)
    recorder = _sensor(station.response, frequencies_hz) * _causal(_anti_alias(frequencies_hz))
    shaping = simulation.source_spectrum(quake, frequencies_hz) * recorder
    shaping *= _causal(station.amplification(frequencies_hz))
    background = station.noise_m_s_per_root_hz * _noise_shape(frequencies_hz) * recorder
    picks = _picks(simulation, quake, station)

    channels = []
    for component, lg_factor in chance.lg_factors.items():
        random = _generator(simulation, quake, station, component)
        waves = _scattered_waves(
            simulation,
            quake.hypocentral_km(station.site),
            component == "Z",
            lapse_s,
            _white(random, length, rate_hz),
        )
        signal, noise = (
            fft.irfft(spectrum)[: len(lapse_s)]
            for spectrum in (
                10**lg_factor * fft.rfft(waves, length) * shaping,
                _white(random, length, rate_hz) * background,
            )
        )
        segments = spoil(
            chance.fault,
            signal,
            noise,
            simulation,
            quake,
            station,
            _generator(simulation, quake, station, "fault"),
        )
        code = simulation.channel_code(component)
        channels.append(Channel(code, component == "Z", segments, station.response))
    sensor = f"{station.code}..{simulation.channel_code('')}"
    return Record(sensor, station.site, tuple(channels), picks)


def _scattered_waves(
    simulation: Simulation, hypocentral_km: float, vertical: bool, lapse_s: Floats, white: Complexes
) -> Floats:
    """Split white noise into bands that add up to it, and give each band its own envelope."""
    nyquist_hz = simulation.rate_hz / 2
    count = math.ceil(BANDS_PER_OCTAVE * math.log2(nyquist_hz / LOWEST_BAND_HZ)) + 1
    centres_hz = np.geomspace(LOWEST_BAND_HZ, nyquist_hz, count)
    place = np.interp(np.linspace(0, nyquist_hz, len(white)), centres_hz, np.arange(count))
    coarse_s = np.arange(lapse_s[0], lapse_s[-1] + STEP_S, STEP_S)
    envelopes = np.sqrt(simulation.path_power(hypocentral_km, centres_hz, coarse_s, vertical))
    waves = np.zeros(len(lapse_s))
    for band, envelope in enumerate(envelopes):
        first, last = np.searchsorted(place, [band - 1, band + 1])
        part = np.zeros(len(white), np.complex64)
        part[first:last] = white[first:last] * (1 - np.abs(place[first:last] - band))
        waves += fft.irfft(part)[: len(lapse_s)] * np.interp(lapse_s, coarse_s, envelope)
    return waves


def _white(random: np.random.Generator, length: int, rate_hz: float) -> Complexes:
    """The spectrum of Gaussian noise with a one-sided power density of 1 per Hz."""
    pairs = random.standard_normal(2 * (length // 2 + 1))
    return pairs.view(np.complex128) * math.sqrt(length * rate_hz / 4)


def _sensor(response: Response, frequencies_hz: Floats) -> Complexes:
    """Counts per m/s. The kernel's own evaluation is not used, so that it is under test."""
    s = 2j * math.pi * np.r_[frequencies_hz, response.gain_frequency_hz]
    shape = np.polyval(np.atleast_1d(np.poly(response.zeros)), s)
    shape = shape / np.polyval(np.atleast_1d(np.poly(response.poles)), s)
    return np.asarray(response.gain * shape[:-1] / abs(shape[-1]))


def _anti_alias(frequencies_hz: Floats) -> Floats:
    """Flat to 0.8 of Nyquist, like a digitiser."""
    return np.asarray(1 / np.hypot(1, (frequencies_hz / (0.87 * frequencies_hz[-1])) ** 40))


def _noise_shape(frequencies_hz: Floats) -> Floats:
    octaves = np.log2(np.maximum(frequencies_hz, 1e-6) / MICROSEISM_HZ)
    return np.asarray(1 + MICROSEISM_OVER_FLOOR * np.exp(-((octaves / 0.8) ** 2)))


def _causal(amplitudes: Floats) -> Complexes:
    """The minimum-phase filter with these amplitudes. A zero-phase one would ring before P."""
    cepstrum = fft.irfft(np.log(amplitudes))
    middle = len(cepstrum) // 2
    cepstrum[1:middle] *= 2
    cepstrum[middle + 1 :] = 0
    return np.asarray(np.exp(fft.rfft(cepstrum)))


def _picks(simulation: Simulation, quake: Quake, station: Station) -> Picks:
    p_s, s_s = simulation.medium.travel_times_s(quake.hypocentral_km(station.site))
    return Picks(quake.origin.time_s + p_s, quake.origin.time_s + s_s)


def _generator(
    simulation: Simulation, quake: Quake, station: Station, purpose: str
) -> np.random.Generator:
    names = (quake.name, station.code, purpose)
    return np.random.default_rng([simulation.seed, *(zlib.crc32(name.encode()) for name in names)])
