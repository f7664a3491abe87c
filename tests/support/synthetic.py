"""Records whose level is known from their formula: a 1.2 Hz tone under a decaying envelope."""

import json

import numpy as np

from codakc import Channel, Origin, Picks, Record, Response, Segment, Site, load_calibration
from codakc.calibration.energy_class.reader import BUILT_IN

ORIGIN = Origin(1.6e9, 52.7, 159.5, 30.0)
SITE = Site("XX", "AAA", 53.0, 158.9)
P_S, S_S = 10.0, 17.0
PICKS = Picks(ORIGIN.time_s + P_S, ORIGIN.time_s + S_S)
TONE_HZ = 1.2


def kamchatka_with(tmp_path, **fields):
    document = json.loads(BUILT_IN["kamchatka"].read_text())
    document["scales"]["power"] |= fields
    (file := tmp_path / "changed.json").write_text(json.dumps(document))
    return load_calibration(file)


def pendulum(period_s):
    """The two poles of a pendulum with damping 0.707."""
    return tuple(2 * np.pi / period_s * np.exp(sign * 0.75j * np.pi) for sign in (1, -1))


FLAT = Response(1e9, "M/S")
SENSORS = {
    "flat": FLAT,
    "broadband": Response(6e8, "M/S", 1.0, pendulum(120.0), (0j, 0j)),
    "short period": Response(2e8, "M/S", 5.0, pendulum(1.0), (0j, 0j)),
    "accelerometer": Response(4e8, "M/S**2"),
    "nanometres": Response(1.0, "nm/s"),
    "displacement": Response(1e10, "M"),
}


def coda_rms_m_s(lapse_s, rms_at_100_m_s):
    """Power falls as t^-1.5 exp(-2π f t / Q), with Q = 300."""
    after_s = np.maximum(lapse_s, S_S)
    decay = (after_s / 100) ** -0.75 * np.exp(-np.pi * TONE_HZ * (after_s - 100) / 300)
    onset = np.sin(np.pi / 2 * np.clip((lapse_s - P_S) / (S_S - P_S), 0, 1)) ** 2
    return rms_at_100_m_s * decay * onset


def counts_of(velocity_m_s, rate_hz, response):
    """What a sensor writes, computed without the package's own response code."""

    def shape(frequencies_hz):
        s = 2j * np.pi * frequencies_hz
        return np.polyval(np.atleast_1d(np.poly(response.zeros)), s) / np.polyval(
            np.atleast_1d(np.poly(response.poles)), s
        )

    frequencies_hz = np.fft.rfftfreq(len(velocity_m_s), 1 / rate_hz)[1:]
    s = 2j * np.pi * frequencies_hz
    per_velocity = {"M/S": 1, "nm/s": 1e9, "M/S**2": s, "M": 1 / s}[response.unit]
    gain = response.gain / abs(shape(response.gain_frequency_hz))
    transfer = np.append(0, gain * shape(frequencies_hz) * per_velocity)
    return np.fft.irfft(np.fft.rfft(velocity_m_s) * transfer, len(velocity_m_s))


def tone_channel(rms_at_100_m_s=1e-6, *, code="HHZ", rate_hz=100.0, response=FLAT, **shape):
    start_s, end_s = shape.get("span_s", (-60.0, 330.0))
    lapse_s = np.arange(start_s, end_s, 1 / rate_hz)
    envelope = coda_rms_m_s(lapse_s, rms_at_100_m_s)
    # The noise is a tone too, so that it is the same at every sample rate.
    noise = shape.get("noise_m_s", rms_at_100_m_s * 1e-3) * np.sin(2 * np.pi * 1.33 * lapse_s)
    velocity_m_s = np.sqrt(2) * (envelope * np.sin(2 * np.pi * TONE_HZ * lapse_s) + noise)
    fade = np.clip((end_s - lapse_s) / 5, 0, 1)
    counts = counts_of(velocity_m_s * fade, rate_hz, response)
    segment = Segment(ORIGIN.time_s + start_s, rate_hz, counts)
    return Channel(code, code.endswith("Z"), (segment,), response)


def tone_record(rms_at_100_m_s=1e-6, *, site=SITE, sensor="HH", components="Z", **shape):
    channels = [tone_channel(rms_at_100_m_s, code=sensor + end, **shape) for end in components]
    return Record(f"{site.network}.{site.station}..{sensor}", site, tuple(channels), PICKS)
