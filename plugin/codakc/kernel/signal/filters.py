"""The instruments that the scales are defined on, as analogue responses to ground velocity.

Analogue filters do not depend on the sample rate, and all of these are causal.
"""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from codakc.arrays import Complexes, Floats


class Instrument(Protocol):
    """Hashable, so that transfer functions can be cached."""

    def __hash__(self) -> int: ...

    @property
    def output_rate_hz(self) -> float:
        """The least sample rate that holds the output."""

    @property
    def least_input_rate_hz(self) -> float:
        """Slower records lack too much of the band."""

    @property
    def centre_hz(self) -> float:
        """A frequency inside the pass band."""

    def response(self, frequencies_hz: Floats) -> Complexes:
        """Output over ground velocity, at frequencies above zero."""


@dataclass(frozen=True)
class BandPass:
    """Velocity in m/s through a Butterworth band-pass of order 2: two poles a side, one pass."""

    low_hz: float
    high_hz: float

    @property
    def output_rate_hz(self) -> float:
        return 11 * self.high_hz

    @property
    def least_input_rate_hz(self) -> float:
        return 2.75 * self.high_hz

    @property
    def centre_hz(self) -> float:
        return math.sqrt(self.low_hz * self.high_hz)

    def response(self, frequencies_hz: Floats) -> Complexes:
        width_hz = self.high_hz - self.low_hz
        s = 1j * (frequencies_hz - self.centre_hz**2 / frequencies_hz) / width_hz
        return np.asarray(1 / (s * (s + math.sqrt(2)) + 1))


@dataclass(frozen=True)
class Seismograph:
    """Displacement in m as Kamchatka's 1.2 s pendulum and 0.07 s galvanometer drew it.

    Flat from 1 to 10 Hz and falling as f^3 below. The dampings and the 0.5 Hz pole are ours.
    A low cut adds a Butterworth high-pass of order 2.
    """

    output_rate_hz: float = 50.0
    least_input_rate_hz: float = 10.0
    centre_hz: float = 1.5
    low_cut_hz: float = 0.0

    def response(self, frequencies_hz: Floats) -> Complexes:
        s = 1j * frequencies_hz
        pendulum_hz, coupling_hz, galvanometer_hz = 1 / 1.2, 0.5, 1 / 0.07
        pendulum = s**2 / (s**2 + 2 * 0.5 * pendulum_hz * s + pendulum_hz**2)
        coupling = s / (s + coupling_hz)
        galvanometer = 1 / ((s / galvanometer_hz) ** 2 + 2 * 0.7 * s / galvanometer_hz + 1)
        low_cut = s**2 / (s**2 + math.sqrt(2) * self.low_cut_hz * s + self.low_cut_hz**2)
        return np.asarray(pendulum * coupling * galvanometer * low_cut / (2 * np.pi * s))
