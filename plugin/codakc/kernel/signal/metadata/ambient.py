"""The noise before an earthquake, as a witness to a channel's gain.

The Earth's noise lies between the models of Peterson (1993), which are 50 dB apart near 1 Hz. So
it tells nothing of a factor of ten, but it does expose a factor of a thousand.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

from codakc.arrays import Floats
from codakc.kernel.signal.records import Response, Segment
from codakc.kernel.signal.transfer import counts_per_velocity
from codakc.kernel.signal.units import parse_unit

# Acceleration in dB of 1 m²/s⁴/Hz: each model's mean over the lines below.
LOW_MODEL_DB, HIGH_MODEL_DB = -167.5, -117.0
PIECE_S = 5.0
LINES = np.arange(4, 10)
FIRST_PIECES = 8
# How far below and above the models the noise rules a response out. Aftershocks raise it by
# 40 dB, so a response that nothing else speaks against is given much more room.
SUSPECT_MARGINS_DB = (10.0, 15.0)
USUAL_MARGINS_DB = (15.0, 50.0)
WITHIN_MARGINS_DB = (5.0, 5.0)
# In counts per m/s. Below lies the gain of a digitiser alone, or of a sensor alone. Above lies
# more than a 32-bit digitiser gives.
USUAL_GAINS = (5e6, 2e11)
# A dead sensor is too quiet as well, but it shows no earthquake.
LEAST_SIGNAL_DB = 15.0


@dataclass(frozen=True, eq=False)
class Ambient:
    """The spectral density of the counts at 0.8-1.8 Hz, with a row for each piece of a record."""

    spacing_hz: float
    densities: Floats

    @classmethod
    def of(cls, segments: Sequence[Segment], pieces: int | None = FIRST_PIECES) -> "Ambient | None":
        """From the first pieces, or from all. None if the samples are too few, or all equal."""
        usable = [
            each
            for each in segments
            if each.sample_rate_hz >= 4 and len(each.counts) > PIECE_S * each.sample_rate_hz + 3
        ]
        if not usable:
            return None
        first = min(usable, key=lambda each: each.start_time_s)
        chosen = [first] if pieces else usable
        rate_hz = first.sample_rate_hz
        length = round(PIECE_S * rate_hz)
        rows = []
        for segment in (each for each in chosen if each.sample_rate_hz == rate_hz):
            count = min((len(segment.counts) - 2) // length, pieces or len(segment.counts))
            counts = np.asarray(segment.counts[: count * length + 2], dtype=float)
            # Second differences keep the microseism from leaking into these lines.
            steps = counts[1:] - counts[:-1]
            rows.append((steps[1:] - steps[:-1]).reshape(count, length) @ _waves(length))
        squares = np.concatenate(rows) ** 2 / rate_hz
        densities = squares[:, : len(LINES)] + squares[:, len(LINES) :]
        densities = densities[(densities > 0).all(axis=1)]
        return cls(rate_hz / length, densities) if len(densities) else None

    def levels_db(self, response: Response) -> Floats:
        """The ground's acceleration in each piece, from the quietest to the loudest."""
        with np.errstate(all="ignore"):
            return np.sort(10 * np.log10(self.densities @ _weights(response, self.spacing_hz)))

    def excess_db(self, response: Response) -> float:
        """How far the noise is above the high model, or, if negative, below the low one."""
        levels_db = self.levels_db(response)
        above_db = levels_db[0] - HIGH_MODEL_DB
        below_db = levels_db[len(levels_db) // 2] - LOW_MODEL_DB
        return float(above_db if above_db > 0 else min(below_db, 0.0))

    def bears_out(self, response: Response, others: Sequence[Response]) -> bool:
        """Whether one response leaves the noise within the models, and the others far outside."""
        return not _is_outside(self.excess_db(response), WITHIN_MARGINS_DB) and all(
            _is_outside(self.excess_db(other), SUSPECT_MARGINS_DB) for other in others
        )


@lru_cache(maxsize=16)
def _waves(length: int) -> Floats:
    """Tapered cosines and sines of the lines, scaled to undo the taper and the differences."""
    window = np.hanning(length)
    scale = np.sqrt(2 / (window @ window)) / (2 * np.sin(np.pi * LINES / length)) ** 2
    waves = window[:, None] * scale * np.exp(2j * np.pi * np.outer(range(length), LINES) / length)
    return np.hstack([waves.real, waves.imag])


@lru_cache(maxsize=1024)
def _weights(response: Response, spacing_hz: float) -> Floats:
    """From the lines' densities in counts to their mean in acceleration."""
    frequencies_hz = LINES * spacing_hz
    sizes = np.abs(counts_per_velocity(response, frequencies_hz))
    return np.asarray((2 * np.pi * frequencies_hz / sizes) ** 2 / len(LINES))


def _is_outside(excess_db: float, margins_db: tuple[float, float]) -> bool:
    return not -margins_db[0] <= excess_db <= margins_db[1]


def unearthly_noise(segments: Sequence[Segment], response: Response, suspect: bool) -> str | None:
    """What is wrong with the noise that this response makes of the samples, if anything."""
    too_high, too_low = unusual_gain(response) == "high", unusual_gain(response) == "low"
    margins_db = (
        (SUSPECT_MARGINS_DB if suspect or too_high else USUAL_MARGINS_DB)[0],
        (SUSPECT_MARGINS_DB if suspect or too_low else USUAL_MARGINS_DB)[1],
    )
    start = Ambient.of(segments)
    if start is None or not _is_outside(excess_db := start.excess_db(response), margins_db):
        return None
    # The record may begin within an earthquake, or hold none.
    levels_db = (Ambient.of(segments, None) or start).levels_db(response)
    if excess_db > 0:
        excess_db = float(levels_db[0]) - HIGH_MODEL_DB
        if excess_db <= margins_db[1]:
            return None
    elif not levels_db[-1] > LOW_MODEL_DB + excess_db + LEAST_SIGNAL_DB:
        return None
    side = "above Peterson's high" if excess_db > 0 else "below Peterson's low"
    return (
        f"its sensitivity of {response.gain:g} per {response.unit} puts the noise "
        f"{abs(excess_db):.0f} dB {side} model"
    )


def unusual_gain(response: Response) -> Literal["low", "high"] | None:
    """Whether a velocity sensor has the gain of a digitiser alone, or one as far off."""
    size_si, derivatives = parse_unit(response.unit)
    gain_si = abs(response.gain) / size_si
    # A gain of 1 stands for records that are ground motion already.
    if derivatives != 1 or abs(response.gain) == 1 or USUAL_GAINS[0] < gain_si < USUAL_GAINS[1]:
        return None
    return "low" if gain_si <= USUAL_GAINS[0] else "high"
