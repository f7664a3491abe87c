"""Lines from the coda's amplitude to the yield of an explosion, each for one test site."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from codakc.arrays import Floats
from codakc.calibration.spectrum.typecurves import Cluster
from codakc.kernel.signal.bands import Band
from codakc.strict_json import Field

# A true relation bends. Beyond the known amplitudes, the error grows by this share of the way.
EXTRAPOLATION_ERROR = 0.25
# An amplitude this near to the known ones, in lg, still counts as among them.
RANGE_MARGIN = 0.03


@dataclass(frozen=True)
class YieldLine:
    """``lg yield in kt = lg_kt + slope (amplitude - pivot)``.

    The amplitude is the mean of the lg spectrum from ``low_hz`` to ``high_hz``; ``least`` and
    ``greatest`` are those of the known explosions. ``scatter`` is one explosion's, in lg yield.
    ``coverage`` turns a standard error into half a 95 % interval.
    """

    low_hz: float
    high_hz: float
    pivot: float
    lg_kt: float
    lg_kt_error: float
    slope: float
    slope_error: float
    scatter: float
    coverage: float
    least: float
    greatest: float

    def lg_yield(self, amplitude: float) -> float:
        return self.lg_kt + self.slope * (amplitude - self.pivot)

    def half_width(self, amplitude: float, amplitude_error: float) -> float:
        """Of the 95 % interval of lg yield."""
        fitted = math.hypot(
            self.scatter, self.lg_kt_error, self.slope_error * (amplitude - self.pivot)
        )
        own = self.slope * math.hypot(amplitude_error, EXTRAPOLATION_ERROR * self.beyond(amplitude))
        return math.hypot(self.coverage * fitted, 1.96 * own)

    def beyond(self, amplitude: float) -> float:
        """How far an amplitude lies outside the known ones."""
        return max(max(self.least - amplitude, amplitude - self.greatest) - RANGE_MARGIN, 0.0)


@dataclass(frozen=True)
class YieldSite:
    """The first line whose bands were all measured is used."""

    cluster: Cluster
    lines: Sequence[YieldLine]

    @classmethod
    def read(cls, field: Field) -> "YieldSite":
        with field:
            listed = field["lines"].elements()
            if not listed:
                raise field["lines"].error("needs at least one line")
            for each in listed:
                for name in ("slope", "scatter", "coverage"):
                    each[name].number(least=0)
            lines = [each.numbers_as(YieldLine) for each in listed]
            return cls(field["cluster"].numbers_as(Cluster), lines)


def mean_amplitude(
    bands: Sequence[Band], values: Floats, errors: Floats, low_hz: float, high_hz: float
) -> tuple[float, float]:
    """The mean of a lg spectrum over some bands, and its error; NaN if one of them is missing."""
    rows = [row for row, band in enumerate(bands) if low_hz < band.centre_hz < high_hz]
    if not rows:
        return math.nan, math.nan
    # The bands of a record err together, so their mean is no better than one of them.
    return float(np.mean(values[rows])), float(np.mean(errors[rows]))
