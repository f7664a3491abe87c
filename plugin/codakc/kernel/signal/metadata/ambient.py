"""The noise before an earthquake, as a witness to a channel's gain.

The Earth's noise lies between the models of Peterson (1993), which are 50 dB apart near 1 Hz. So
it tells nothing of a factor of ten, but it does expose a factor of a thousand.
"""

from collections.abc import Sequence
from dataclasses import dataclass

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
# In counts per m/s. Below lies the gain of a digitiser alone, or of a sensor alone.
USUAL_GAINS = (5e6, 5e10)
# A dead sensor is too quiet as well, but it shows no earthquake.
LEAST_SIGNAL_DB = 15.0


@dataclass(frozen=True, eq=False)
class Ambient:
    """The spectral density of the counts at 0.8-1.8 Hz, with a row for each piece of a record."""

    frequencies_hz: Floats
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
        window = np.hanning(length)
        rows = []
        for segment in (each for each in chosen if each.sample_rate_hz == rate_hz):
            count = min((len(segment.counts) - 2) // length, pieces or len(segment.counts))
            # Differences keep the microseism from leaking into these lines.
            curvature = np.diff(np.asarray(segment.counts[: count * length + 2], dtype=float), 2)
            rows.append(np.fft.rfft(curvature.reshape(count, length) * window)[:, LINES])
        undone = (2 * np.sin(np.pi * LINES / length)) ** 4 * rate_hz * (window @ window) / 2
        densities = np.abs(np.concatenate(rows)) ** 2 / undone
        densities = densities[(densities > 0).all(axis=1)]
        return cls(LINES * rate_hz / length, densities) if len(densities) else None

    def levels_db(self, response: Response) -> Floats:
        """The ground's acceleration in each piece, from the quietest to the loudest."""
        sizes = np.abs(counts_per_velocity(response, self.frequencies_hz))
        with np.errstate(all="ignore"):
            weights = (2 * np.pi * self.frequencies_hz / sizes) ** 2 / len(sizes)
            return np.sort(10 * np.log10(self.densities @ weights))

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


def _is_outside(excess_db: float, margins_db: tuple[float, float]) -> bool:
    return not -margins_db[0] <= excess_db <= margins_db[1]


def unearthly_noise(segments: Sequence[Segment], response: Response, suspect: bool) -> str | None:
    """What is wrong with the noise that this response makes of the samples, if anything."""
    margins_db = SUSPECT_MARGINS_DB if suspect or has_unusual_gain(response) else USUAL_MARGINS_DB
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


def has_unusual_gain(response: Response) -> bool:
    """Whether a velocity sensor has the gain of a digitiser alone, or one as far off."""
    size_si, derivatives = parse_unit(response.unit)
    is_usual = USUAL_GAINS[0] < abs(response.gain) / size_si < USUAL_GAINS[1]
    # A gain of 1 stands for records that are ground motion already.
    return derivatives == 1 and not is_usual and abs(response.gain) != 1
