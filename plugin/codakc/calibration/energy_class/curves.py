"""Reference curves: the coda's amplitude over Ac100, against lapse time."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.polynomial import Polynomial, polynomial

from codakc.arrays import Floats

PAPER_WINDOW_S = 30.0
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
_NODES, _WEIGHTS = (_NODES + 1) / 2, _WEIGHTS / 2  # for the interval from 0 to 1


@dataclass(frozen=True, eq=False)
class Curve:
    """A table of lg(amplitude / Ac100), linear between its times.

    ``lg_s120_over_s100`` takes the power scale from Ac100 to its formula's reference at 120 s.
    """

    times_s: Floats
    lg_amplitudes: Floats
    lg_s120_over_s100: float = 0.0

    @property
    def start_s(self) -> float:
        return float(self.times_s[0])

    @property
    def end_s(self) -> float:
        return float(self.times_s[-1])

    @cached_property
    def _with_straight_ends(self) -> tuple[Floats, Floats]:
        """A relocation can push a window a little past an end; the last 10 s give the slope."""
        reach_s, base_s = 1000.0, min(10.0, self.end_s - self.start_s)
        inner = np.interp(
            [self.start_s + base_s, self.end_s - base_s], self.times_s, self.lg_amplitudes
        )
        ends = self.lg_amplitudes[[0, -1]]
        before, after = ends + (ends - inner) * reach_s / base_s
        return (
            np.r_[self.start_s - reach_s, self.times_s, self.end_s + reach_s],
            np.r_[before, self.lg_amplitudes, after],
        )

    def lg_amplitude(self, lapse_s: Floats) -> Floats:
        """lg a(t)."""
        return np.asarray(np.interp(lapse_s, *self._with_straight_ends))

    def lg_rms(self, edges_s: Floats) -> Floats:
        """lg of the curve's rms between each pair of successive edges."""
        return self.lg_rms_between(edges_s[:-1], edges_s[1:])

    def lg_rms_between(self, starts_s: Floats, ends_s: Floats) -> Floats:
        """lg of the curve's rms in each window, by Gauss quadrature."""
        nodes_s = starts_s[:, None] + (ends_s - starts_s)[:, None] * _NODES
        return np.asarray(0.5 * np.log10(100 ** self.lg_amplitude(nodes_s) @ _WEIGHTS))


@dataclass(frozen=True, eq=False)
class Departure:
    """What is added to a curve's lg amplitude: linear between its times, constant beyond."""

    times_s: Floats
    lg_offsets: Floats

    def at(self, lapse_s: Floats) -> Floats:
        return np.asarray(np.interp(lapse_s, self.times_s, self.lg_offsets))


@lru_cache(maxsize=4096)
def with_departure(curve: Curve, departure: Departure) -> Curve:
    """The sum of the two, over the curve's own span."""
    times_s = np.union1d(curve.times_s, departure.times_s.clip(curve.start_s, curve.end_s))
    lg_amplitudes = curve.lg_amplitude(times_s) + departure.at(times_s)
    return Curve(times_s, lg_amplitudes, curve.lg_s120_over_s100)


def curve_from_window_polynomial(
    coefficients: tuple[float, ...], first_start_s: float, last_start_s: float
) -> Curve:
    """The envelope whose 30 s integrals obey lg S120 = lg S + c0 + c1 tc + c2 tc².

    The published curves describe whole windows. Windows of other lengths need the envelope
    itself, over the span that those windows cover.
    """
    times_s = np.arange(first_start_s, last_start_s + PAPER_WINDOW_S + 0.5)
    starts_s = times_s[times_s <= last_start_s]
    at_100 = float(polynomial.polyval(100.0, coefficients))
    wanted = (at_100 - polynomial.polyval(starts_s, coefficients)) / 2
    curve = Curve(times_s, np.zeros_like(times_s), at_100)
    for _ in range(5):
        misfit = wanted - curve.lg_rms_between(starts_s, starts_s + PAPER_WINDOW_S)
        step = Polynomial.fit(starts_s + PAPER_WINDOW_S / 2, misfit, 3)
        curve = Curve(times_s, curve.lg_amplitudes + step(times_s), at_100)
    return curve
