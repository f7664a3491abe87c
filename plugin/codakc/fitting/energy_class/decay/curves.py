"""A reference curve from many envelopes: its span, its level at 100 s, and its coda Q."""

import math
from dataclasses import dataclass

import numpy as np

from codakc.arrays import Floats, Integers
from codakc.calibration.energy_class.curves import PAPER_WINDOW_S, Curve
from codakc.fitting.energy_class.data.readings import Readings, TooLittleDataError, evenly
from codakc.fitting.typecurve import Typecurve, fit_typecurve
from codakc.kernel.energy_class.scales.blocks import BLOCK_S
from codakc.kernel.signal.records import Span

# A lapse time is on the curve if so many events and records reach it.
LEAST_EVENTS = 3
LEAST_RECORDS = 6
# A large archive can ask for more: this share of its records, up to this many. The early end is
# judged harder, because every window of a near station begins there.
EARLY_SUPPORT, LATE_SUPPORT = (0.1, 50), (0.03, 25)
SHORTEST_CURVE_S = 40.0
# Knots lie at least this far apart, and further in the late coda, which is smoother.
KNOT_STEP_S = 10.0
KNOT_STEP_SHARE = 0.12
KNOT_BEND = 0.01
SHARP_UNTIL_S = 45.0
# More envelopes than this no longer change a curve by 0.002.
MOST_ENVELOPES = 6000
# Shevchenko & Yakovenko: power falls as t^-1.5 exp(-2π f t / Q), with f = 1.2 Hz.
SPREADING = 0.75
Q_FREQUENCY_HZ = 1.2


@dataclass(frozen=True, eq=False)
class Shape:
    """A fitted curve. The counts are of all the data.

    ``typecurve`` is the fit to the readings of ``sample``, with the spreading taken off them.
    """

    curve: Curve
    typecurve: Typecurve
    sample: Readings
    event_count: int
    record_count: int

    @property
    def reaches_reference(self) -> bool:
        """Whether the level at which the scale is defined was seen, and not extrapolated."""
        last_s = 120.0 + PAPER_WINDOW_S if self.sample.scale_name == "power" else 100.0
        return self.curve.start_s <= 100.0 and self.curve.end_s >= last_s

    @property
    def coda_q(self) -> tuple[float, float] | None:
        """Q and its standard error; None if the coda falls no faster than by spreading."""
        times_s, fit = self.typecurve.knots_s, self.typecurve
        # Weighting by the error of each knot keeps the thin ends of the curve from deciding.
        weights = 1 / (fit.errors**2 + KNOT_BEND**2)
        offsets_s = times_s - np.average(times_s, weights=weights)
        to_slope = weights * offsets_s / (weights @ offsets_s**2)
        slope = to_slope @ fit.values
        misfits = fit.values - np.average(fit.values, weights=weights) - slope * offsets_s
        # Most of the error is that no coda is quite an exponential.
        formal = float(to_slope @ fit.covariance @ to_slope)
        error = math.sqrt(max(formal, 0.0) + float(to_slope**2 @ misfits**2))
        if slope >= -2 * error:
            return None
        q = -math.pi * Q_FREQUENCY_HZ * math.log10(math.e) / slope
        return float(q), float(-q * error / slope)


def fit_shape(readings: Readings, earliest_s: float) -> Shape:
    """The curve over the lapse times that enough records reach. Raises TooLittleDataError."""
    span_s = supported_span_s(readings, earliest_s)
    readings = readings.where((readings.times_s >= span_s[0]) & (readings.times_s <= span_s[1]))
    sample = _sample(readings)
    knots_s = spaced_knots_s(span_s, KNOT_STEP_S, KNOT_STEP_SHARE)
    flat = sample.lg_amplitudes + SPREADING * np.log10(sample.times_s)
    fit = fit_typecurve(sample.envelope, sample.times_s, flat, knots_s, bend=KNOT_BEND)
    # The spreading curves too sharply in the early coda for straight lines between the knots.
    times_s = np.union1d(knots_s, np.arange(span_s[0], min(span_s[1], SHARP_UNTIL_S), 3.0))
    values = fit.at(times_s) - SPREADING * np.log10(times_s)
    if not values[0] > values[-1] + 0.1:
        raise TooLittleDataError(
            f"the mean envelope does not decay from {span_s[0]:.0f} to {span_s[1]:.0f} s; "
            "check the origin times"
        )
    curve = _at_reference(Curve(times_s, values), readings.scale_name)
    return Shape(curve, fit, sample, readings.event_count, readings.record_count)


def supported_span_s(readings: Readings, earliest_s: float) -> Span:
    """The longest run of lapse time that enough events and records cover."""
    firsts_s = readings.starts_s[readings.places == 0]
    lasts_s = readings.ends_s[np.cumsum(readings.sizes) - 1]
    grid_s = np.arange(math.floor(earliest_s), lasts_s.max(initial=0.0) + 1.0)

    def coverage(groups: Integers) -> Floats:
        starts_s = np.full(groups.max(initial=0) + 1, np.inf)
        ends_s = np.full(len(starts_s), -np.inf)
        np.minimum.at(starts_s, groups, firsts_s)
        np.maximum.at(ends_s, groups, lasts_s)
        begun = np.searchsorted(np.sort(starts_s), grid_s, "right")
        return np.asarray(begun - np.searchsorted(np.sort(ends_s[ends_s > 0]), grid_s))

    enough = coverage(readings.event) >= LEAST_EVENTS
    records = coverage(readings.record)
    early, late = (
        max(LEAST_RECORDS, min(share * records.max(initial=0), most))
        for share, most in (EARLY_SUPPORT, LATE_SUPPORT)
    )
    begun = np.maximum.accumulate(records) >= early
    enough &= begun & (records >= late)
    runs = np.flatnonzero(np.diff(enough, prepend=False, append=False)).reshape(-1, 2)
    first, end = max(runs, key=lambda run: run[1] - run[0], default=(0, 0))
    if end - first <= SHORTEST_CURVE_S:
        raise TooLittleDataError(
            f"a curve needs {SHORTEST_CURVE_S:g} s of lapse time in which {LEAST_EVENTS} events "
            f"and {LEAST_RECORDS} records have clean coda; the {readings.record_count} records of "
            f"{readings.event_count} events share {max(end - first - 1, 0)} s"
        )
    return float(grid_s[first]), float(grid_s[end - 1])


def spaced_knots_s(span_s: Span, step_s: float, step_share: float) -> Floats:
    """Whole seconds from end to end, ``step_s`` or ``step_share`` of the time apart."""
    knots_s = [span_s[0]]
    while knots_s[-1] + 1.5 * (step := max(step_s, step_share * knots_s[-1])) < span_s[1]:
        knots_s.append(round(knots_s[-1] + step))
    return np.array([*knots_s, span_s[1]], dtype=float)


def extended(curve: Curve, start_s: float, end_s: float) -> Curve:
    """The curve carried on by spreading, and by the absorption of its nearer half."""
    flat = curve.lg_amplitudes + SPREADING * np.log10(curve.times_s)
    half = int(np.searchsorted(curve.times_s, (curve.start_s + curve.end_s) / 2))

    def beyond(times_s: Floats, part: slice, end: int) -> Floats:
        slope = min(np.polyfit(curve.times_s[part], flat[part], 1)[0], 0.0)
        line = flat[end] + slope * (times_s - curve.times_s[end])
        return np.asarray(line - SPREADING * np.log10(times_s))

    before_s = np.arange(start_s, curve.start_s - 1e-6, BLOCK_S)
    after_s = np.arange(end_s, curve.end_s + 1e-6, -BLOCK_S)[::-1]
    return Curve(
        np.r_[before_s, curve.times_s, after_s],
        np.r_[
            beyond(before_s, slice(half + 1), 0),
            curve.lg_amplitudes,
            beyond(after_s, slice(half - 1, None), -1),
        ],
        curve.lg_s120_over_s100,
    )


def _at_reference(curve: Curve, scale_name: str) -> Curve:
    """Shift a curve so that it gives Ac100 as the scale defines it."""
    whole = extended(curve, 100.0, 120.0 + PAPER_WINDOW_S)
    if scale_name == "peak":
        return Curve(curve.times_s, curve.lg_amplitudes - whole.lg_amplitude(np.array([100.0])))
    starts_s = np.array([100.0, 120.0])
    at_100, at_120 = whole.lg_rms_between(starts_s, starts_s + PAPER_WINDOW_S)
    return Curve(curve.times_s, curve.lg_amplitudes - at_100, float(2 * (at_120 - at_100)))


def _sample(readings: Readings) -> Readings:
    """An even sample of the envelopes, and those that the curve's ends depend on."""
    count, rare = len(readings.event), MOST_ENVELOPES // 10
    kept = np.zeros(count, dtype=bool)
    kept[evenly(count, MOST_ENVELOPES)] = True
    kept[np.argsort(readings.starts_s[readings.places == 0], kind="stable")[:rare]] = True
    kept[np.argsort(readings.ends_s[np.cumsum(readings.sizes) - 1], kind="stable")[-rare:]] = True
    return readings.of_envelopes(kept)
