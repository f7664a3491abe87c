"""Digitise a record, with one of the things that go wrong in real ones."""

import numpy as np

from codakc.arrays import Floats
from codakc.kernel.signal.records import Segment
from codakc.simulate.model import Quake, Simulation, Station

FAULTS = ("second_event", "spike", "gap", "dead", "clipped", "wrong_gain")
OUTAGE_S = 15.0


def spoil(
    fault: str | None,
    signal: Floats,
    noise: Floats,
    simulation: Simulation,
    quake: Quake,
    station: Station,
    random: np.random.Generator,
) -> tuple[Segment, ...]:
    """Signal and noise as counts. A fault strikes 30 to 100 s after twice the S time."""
    rate_hz, start_s = simulation.rate_hz, simulation.span_s[0]
    p_s, s_s = simulation.medium.travel_times_s(quake.hypocentral_km(station.site))
    strike_s = 2 * s_s + random.uniform(30.0, 100.0)
    outage = round(OUTAGE_S * rate_hz)
    at = max(1, min(round((strike_s - start_s) * rate_hz), len(signal) - outage - 1))
    counts, limit = signal + noise, float(station.saturation_counts)
    level = float(counts[at : at + outage].std())
    if fault == "second_event":
        shift = max(1, at - round((p_s - start_s) * rate_hz))
        counts[shift:] += random.uniform(0.3, 1.0) * signal[:-shift]
    elif fault == "spike":
        counts[at] += 300 * level
    elif fault == "dead":
        counts[at : at + outage] = counts[at]
    elif fault == "clipped":
        limit = min(limit, max(1.0, level))
    elif fault == "wrong_gain":
        counts *= random.choice([0.1, 0.25, 4.0, 10.0])
    samples = np.clip(counts, -limit, limit).round().astype(np.int32)
    pieces = [(0, at), (at + outage, len(samples))] if fault == "gap" else [(0, len(samples))]
    return tuple(
        Segment(quake.origin.time_s + start_s + first / rate_hz, rate_hz, samples[first:last])
        for first, last in pieces
    )
