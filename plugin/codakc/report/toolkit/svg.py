"""Axes and paths in pixels, for the plots that templates/plots.html draws.

A run has a plot for every record. Matplotlib would take far longer over each than measuring does.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from codakc.arrays import Floats
from codakc.report.toolkit.templating import number

Tick = tuple[float, str]
"""A position in pixels and its label."""
Pixel = tuple[float, float]

LETTER_PX = 7.5
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Axis:
    """Maps ``low`` to ``low_px`` and ``high`` to ``high_px``, and holds other values to those."""

    low: float
    high: float
    low_px: float
    high_px: float

    def pixels(self, values: ArrayLike) -> Floats:
        return np.asarray(
            np.interp(np.asarray(values, float), [self.low, self.high], [self.low_px, self.high_px])
        )

    def at(self, value: float) -> float:
        return round(float(self.pixels(value)), 1)

    def round_values(self, most: int) -> list[float]:
        """At most about this many multiples of a round step."""
        step = round_above((self.high - self.low) / most)
        numbers = range(math.ceil(self.low / step - 1e-9), math.floor(self.high / step + 1e-9) + 1)
        return [round(count * step, 9) for count in numbers]

    def ticks(self, most: int, form: str = "g") -> list[Tick]:
        return [(self.at(value), number(value, form)) for value in self.round_values(most)]

    def decades(self, most: int) -> list[Tick]:
        """Powers of ten on an axis of logarithms."""
        step = math.ceil((self.high - self.low) / most)
        powers = range(math.ceil(self.low), math.floor(self.high) + 1, step)
        return [(self.at(power), f"10{str(power).translate(_SUPERSCRIPTS)}") for power in powers]


class Labels:
    """Finds each label a place where it covers no point and no other label."""

    def __init__(self, x: Axis, points: Iterable[Pixel]) -> None:
        self._x = x
        self._taken = [(left - 5, top - 5, left + 5, top + 5) for left, top in points]

    def place(self, text: str, point: Pixel) -> Pixel | None:
        """The label's lower left corner, or None if there is no room."""
        width = LETTER_PX * len(text)
        for across, down in ((8, 4), (-8 - width, 4), (-width / 2, -8), (-width / 2, 16)):
            left, bottom = point[0] + across, point[1] + down
            right, top = left + width, bottom - 9
            inside = self._x.low_px < left and right < self._x.high_px
            if inside and not any(
                left < box[2] and right > box[0] and top < box[3] and bottom > box[1]
                for box in self._taken
            ):
                self._taken.append((left, top, right, bottom))
                return round(left, 1), round(bottom, 1)
        return None


def round_above(value: float) -> float:
    """The least of 1, 2, 5, 10, 20 and so on that reaches the value."""
    decade = 10.0 ** math.floor(math.log10(value))
    return next(
        factor * decade for factor in (1, 2, 5, 10) if factor * decade >= value * (1 - 1e-9)
    )


def scientific(value: float | None, digits: int = 2) -> str:
    """Like 2.1×10⁻⁶."""
    if value is None or not math.isfinite(value):
        return number(None)
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    return f"{mantissa}×10{str(int(exponent)).translate(_SUPERSCRIPTS)}"


def path(x_px: Floats, y_px: Floats, decimals: int = 1) -> str:
    """Path data for a line through the points. Steps are much shorter to write than positions."""
    if len(x_px) < 2:
        return ""
    scale = 10**decimals
    points = np.round(np.c_[x_px, y_px] * scale)
    steps = (np.diff(points, axis=0) / scale + 0.0).ravel().tolist()
    text = " ".join(f"{step:g}" for step in steps)
    text = f" {text}".replace(" -0.", "-.").replace(" 0.", " .").replace(" -", "-").lstrip()
    return f"M{points[0, 0] / scale:g} {points[0, 1] / scale:g}l{text}"
