"""What a perfect measurement would give, from source and medium alone.

No reference curve enters: the expected power is integrated where the scale defines it.
"""

import math
from dataclasses import asdict
from functools import cache
from typing import Any

import numpy as np

from codakc.arrays import Floats
from codakc.calibration.energy_class.reader import load_calibration
from codakc.kernel.signal.filters import Seismograph
from codakc.kernel.signal.records import Span
from codakc.simulate.model import CLASS_PER_LG_AMPLITUDE, Explosion, Quake, Simulation, Station
from codakc.simulate.seismograms import planted
from codakc.times import iso_time

FORMAT = 1
POWER_BAND_HZ = (0.8, 1.8)
REFERENCE_DISTANCE_KM = 100.0
PEAK_READINGS, PEAK_RATE_HZ = 240, 50


def true_envelope_m_s(
    simulation: Simulation,
    quake: Quake,
    lapse_s: Floats,
    station: Station | None = None,
    *,
    band_hz: tuple[float, float] = POWER_BAND_HZ,
    vertical: bool = True,
) -> Floats:
    """The expected rms velocity through a Butterworth band-pass with two poles a side.

    Noise and the planted scatter are left out. Without a station it is that of the reference
    site: no amplification, 100 km from the epicentre.
    """
    low_hz, high_hz = band_hz
    edges_hz = np.geomspace(low_hz / 8, min(8 * high_hz, 0.87 * simulation.rate_hz / 2), 121)
    frequencies_hz = np.sqrt(edges_hz[:-1] * edges_hz[1:])
    detuning = (frequencies_hz**2 - low_hz * high_hz) / (frequencies_hz * (high_hz - low_hz))
    spectrum = np.abs(simulation.source_spectrum(quake, frequencies_hz)) ** 2 / (1 + detuning**4)
    if station is None:
        distance_km = _reference_km(quake)
    else:
        simulation = simulation.on_path(quake, station)
        distance_km = quake.hypocentral_km(station.site)
        spectrum *= station.amplification(frequencies_hz) ** 2
    path = simulation.path_power(distance_km, frequencies_hz, lapse_s, vertical)
    return np.asarray(np.sqrt((spectrum * np.diff(edges_hz)) @ path))


def true_ac100_m_s(simulation: Simulation, quake: Quake, station: Station | None = None) -> float:
    """The power scale's Ac100: the rms from 100 to 130 s."""
    return math.sqrt(_mean_square(simulation, quake, station, (100.0, 130.0)))


def true_class(simulation: Simulation, quake: Quake, *, lg_site: float = 0.0) -> float:
    """Kamchatka's formula for the power from 120 to 150 s at the reference site, without δdepth.

    ``lg_site`` amplifies that site, as the station with δst = 0 does in a fit without a tie.
    """
    lg_s120 = math.log10(30.0 * _mean_square(simulation, quake, None, (120.0, 150.0))) + 2 * lg_site
    return load_calibration("kamchatka").scale("power").formula.continued(lg_s120)


def true_peak_class(simulation: Simulation, quake: Quake) -> float:
    """The peak scale's formula for the mean reading at 100 s at the reference site, without δdepth.

    The readings come from a long, steady noise with the spectrum that the coda has at that time.
    """
    frequencies_hz = np.fft.rfftfreq(PEAK_READINGS * 10 * PEAK_RATE_HZ, 1 / PEAK_RATE_HZ)
    coarse_hz = np.geomspace(0.05, 0.87 * min(simulation.rate_hz, PEAK_RATE_HZ) / 2, 60)
    distance_km = _reference_km(quake)
    path = simulation.path_power(distance_km, coarse_hz, np.array([100.0]))[:, 0]
    drawn = simulation.source_spectrum(quake, coarse_hz) * Seismograph().response(coarse_hz)
    shape = np.interp(frequencies_hz, coarse_hz, np.abs(drawn) * np.sqrt(path), 0.0, 0.0)
    motion_m = np.fft.irfft(np.fft.rfft(_steady_noise()) * shape)
    starts = np.flatnonzero(np.diff(motion_m > 0)) + 1
    swings_m = np.maximum.reduceat(np.abs(motion_m), starts)
    peaks = np.abs(motion_m).reshape(PEAK_READINGS, -1).argmax(axis=1)
    peaks += np.arange(PEAK_READINGS) * 10 * PEAK_RATE_HZ
    swing = np.searchsorted(starts, peaks[1:-1], "right") - 1
    double_um = 1e6 * (swings_m[swing] + np.maximum(swings_m[swing - 1], swings_m[swing + 1]))
    formula = load_calibration("kamchatka").scale("peak").formula
    return formula.continued(float(np.mean(np.log10(np.maximum(double_um, 1e-300)))))


@cache
def _steady_noise() -> Floats:
    """A one-sided power density of 1 per Hz."""
    samples = np.random.default_rng(1989).standard_normal(PEAK_READINGS * 10 * PEAK_RATE_HZ)
    return samples * math.sqrt(PEAK_RATE_HZ / 2)


def true_delta_st(station: Station) -> float:
    """The correction in class units that undoes the site in the middle of the power band."""
    centre_hz = np.array([math.sqrt(math.prod(POWER_BAND_HZ))])
    return 0.0 - CLASS_PER_LG_AMPLITUDE * math.log10(station.amplification(centre_hz)[0])


def truth_document(simulation: Simulation) -> dict[str, Any]:
    """Everything that was planted, for truth.json."""
    return {
        "format": FORMAT,
        "seed": simulation.seed,
        "medium": asdict(simulation.medium),
        **({"lateral_q": asdict(simulation.lateral_q)} if simulation.lateral_q else {}),
        "lg_station_scatter": simulation.lg_station_scatter,
        "lg_component_scatter": simulation.lg_component_scatter,
        "stations": [
            {
                "station": station.code,
                "delta_st": true_delta_st(station),
                "lg_site": station.lg_site,
            }
            for station in simulation.stations
        ],
        "events": [
            {
                "id": quake.id,
                "time": iso_time(quake.origin.time_s),
                "mw": quake.mw,
                "corner_hz": quake.corner_hz,
                **({"yield_kt": quake.yield_kt} if isinstance(quake, Explosion) else {}),
                **_levels(simulation, quake),
                "stations": [_record(simulation, quake, each) for each in simulation.stations],
            }
            for quake in simulation.quakes
        ],
    }


def _record(simulation: Simulation, quake: Quake, station: Station) -> dict[str, Any]:
    fields = {"station": station.code, **asdict(planted(simulation, quake, station))}
    if simulation.lateral_q:
        fields["q"] = simulation.lateral_q.along(quake.origin, station.site)
    return fields


def _levels(simulation: Simulation, quake: Quake) -> dict[str, float | None]:
    """None for a source so deep that 100 s is not twice the S time, and so not yet coda."""
    if 2 * simulation.medium.travel_times_s(_reference_km(quake))[1] > 100.0:
        return dict.fromkeys(("kc", "kc_peak", "ac100"))
    return {
        "kc": true_class(simulation, quake),
        "kc_peak": true_peak_class(simulation, quake),
        "ac100": true_ac100_m_s(simulation, quake),
    }


def _reference_km(quake: Quake) -> float:
    return math.hypot(REFERENCE_DISTANCE_KM, quake.origin.depth_km or 0.0)


def _mean_square(
    simulation: Simulation, quake: Quake, station: Station | None, span_s: Span
) -> float:
    middles_s = np.arange(span_s[0] + 0.25, span_s[1], 0.5)
    return float(np.mean(true_envelope_m_s(simulation, quake, middles_s, station) ** 2))
