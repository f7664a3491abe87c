"""Weigh an instrument fault against a change in the medium: docs/methods/monitor.md."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from codakc.arrays import Flags, Floats
from codakc.kernel.energy_class.station_class import CLASS_PER_LG_AMPLITUDE
from codakc.kernel.signal.averages import median_difference
from codakc.kernel.signal.records import station_of
from codakc.monitor.anomalies.shape import YEAR_S, Shape
from codakc.monitor.anomalies.witnesses import Witnesses
from codakc.monitor.paper import LAPSE_S, attenuation_change
from codakc.monitor.series.values import COMPONENTS
from codakc.times import iso_time

INSTRUMENT, MEDIUM, UNDECIDED = "instrument", "medium", "undecided"
WEAK, STRONG = 1, 2
FEWEST_VALUES = 4
# How much better one reading must fit than the other, and how far off the theory may be.
DECISIVE_CHI2, THEORY_ERROR_SHARE = 6.0, 0.2
# Epochs are often entered as a day, without the hour.
EPOCH_MARGIN_S = 86400.0
# In a longer span an epoch may well fall by chance.
WELL_DATED_S = YEAR_S / 2

EpochDates = Mapping[str, Sequence[float]]
"""For each stream, the times at which an epoch begins or ends."""


@dataclass(frozen=True)
class Evidence:
    """One finding. ``favours`` is None, and ``weight`` 0, where it settles nothing."""

    kind: str
    finding: str
    favours: str | None = None
    weight: int = 0


@dataclass(frozen=True, kw_only=True)
class Case:
    """An anomaly, and the series of its station."""

    station: str
    shift: float
    length_s: float
    shape: Shape
    inside: Flags
    normal: Flags
    witnesses: Witnesses
    streams: Sequence[str]
    delta_st: Floats
    epochs: EpochDates | None

    def change(self, series: Floats) -> tuple[float, float] | None:
        """How a series differs inside the anomaly, with the error; None with too few values."""
        inside, normal = (series[each & np.isfinite(series)] for each in (self.inside, self.normal))
        enough = min(len(inside), len(normal)) >= FEWEST_VALUES
        return median_difference(inside, normal) if enough else None


def gather(case: Case) -> list[Evidence]:
    """Every finding, the silent ones too: they tell the user what would settle the matter."""
    return [
        _shape(case),
        _components(case),
        _direct(case),
        _alpha(case),
        _epoch(case),
        *_rare(case),
    ]


def verdict(evidence: Sequence[Evidence]) -> str:
    """A cause needs one strong finding or two weak ones, and over twice the other's weight."""
    weights = {
        cause: sum(each.weight for each in evidence if each.favours == cause)
        for cause in (INSTRUMENT, MEDIUM)
    }
    likelier = max(weights, key=lambda cause: weights[cause])
    decided = weights[likelier] >= STRONG and weights[likelier] > 2 * min(weights.values())
    return likelier if decided else UNDECIDED


def _shape(case: Case) -> Evidence:
    # The medium too can change at once, in a large earthquake, but then it heals.
    if case.shape.name == "step" and case.length_s >= YEAR_S:
        return Evidence("shape", "an abrupt step that held for over a year", INSTRUMENT, STRONG)
    return {
        "step": Evidence("shape", "an abrupt step", INSTRUMENT, WEAK),
        "box": Evidence("shape", "it begins and ends abruptly", INSTRUMENT, WEAK),
        "bay": Evidence("shape", "a bay, which comes and goes gradually", MEDIUM, STRONG),
        "drift": Evidence("shape", "a gradual drift", MEDIUM, WEAK),
        "mixed": Evidence("shape", "one edge is abrupt and the other gradual"),
        "unresolved": Evidence("shape", "the values cannot tell a step from a gradual change"),
    }[case.shape.name]


def _components(case: Case) -> Evidence:
    changes = [change for each in case.witnesses.components.T if (change := case.change(each))]
    if not changes:
        return Evidence("components", "three components were not measured")
    shifts = [(case.shift + change, error) for change, error in changes]
    listed = ", ".join(f"{n} {s:+.2f}" for n, (s, _) in zip(COMPONENTS, shifts, strict=True))
    moved = [_moved(shift, error, case.shift) for shift, error in shifts]
    if False in moved:
        return Evidence("components", f"not on every component ({listed})", INSTRUMENT, STRONG)
    if all(moved):
        # A digitiser's gain is common to all three.
        return Evidence("components", f"on all three components ({listed})", MEDIUM, WEAK)
    return Evidence("components", f"the components leave it open ({listed})")


def _direct(case: Case) -> Evidence:
    change = case.change(case.witnesses.coda_over_direct)
    if change is None:
        return Evidence("direct_wave", "the direct waves were not measured")
    figure = f"coda less direct level {change[0]:+.2f} ± {change[1]:.2f}"
    moved = _moved(*change, case.shift)
    if moved is None:
        return Evidence("direct_wave", f"the direct waves leave it open ({figure})")
    if moved:
        return Evidence("direct_wave", f"the direct waves stayed ({figure})", MEDIUM, STRONG)
    return Evidence("direct_wave", f"the direct waves moved too ({figure})", INSTRUMENT, STRONG)


def _alpha(case: Case) -> Evidence:
    change = case.change(case.witnesses.alpha_per_s)
    if change is None:
        return Evidence("alpha", "the decay was not measured")
    figure = f"α {change[0]:+.4f} ± {change[1]:.4f} /s"
    moved = _moved(*change, case.shift / CLASS_PER_LG_AMPLITUDE / LAPSE_S)
    if moved is None:
        return Evidence("alpha", f"the decay leaves it open ({figure})")
    if moved:
        return Evidence("alpha", f"the decay changed to match ({figure})", MEDIUM, STRONG)
    return Evidence("alpha", f"the decay is unchanged ({figure})", INSTRUMENT, WEAK)


def _epoch(case: Case) -> Evidence:
    if case.epochs is None:
        return Evidence("epoch", "no inventory was given")
    sensors = tuple({stream[:-1] for stream in case.streams if stream.count(".") == 3})
    own = [
        stream
        for stream in sorted(case.epochs)
        if station_of(stream) == case.station and stream.startswith(sensors or "")
    ]
    if not own:
        return Evidence("epoch", "the inventory lacks this sensor")
    for edge in case.shape.edges:
        sharp = not edge.gradual and edge.latest_s - edge.earliest_s <= WELL_DATED_S
        for stream in own:
            for time_s in case.epochs[stream]:
                if edge.earliest_s - EPOCH_MARGIN_S <= time_s <= edge.latest_s + EPOCH_MARGIN_S:
                    finding = f"an epoch of {stream} begins or ends on {iso_time(time_s)[:10]}"
                    return Evidence("epoch", finding, INSTRUMENT, STRONG if sharp else WEAK)
    return Evidence("epoch", "no inventory epoch begins or ends with it")


def _rare(case: Case) -> Iterator[Evidence]:
    """Findings that are worth a line only when they are there."""
    streams = np.array(case.streams)
    inside, normal = (set(streams[each].tolist()) for each in (case.inside, case.normal))
    for stream in sorted(inside) if len(inside | normal) > 1 else ():
        if np.mean(streams[case.inside] == stream) - np.mean(streams[case.normal] == stream) > 0.7:
            yield Evidence("stream", f"it comes with the use of {stream}", INSTRUMENT, STRONG)
    correction = case.change(case.delta_st)
    if correction and correction[0] / case.shift > 0.5:
        finding = f"the station correction changed by {correction[0]:+.2f}"
        yield Evidence("correction", finding, INSTRUMENT, 2 * STRONG)
    if abs(attenuation_change(case.shift)) > 1:
        yield Evidence("size", "it is too large for attenuation to explain", INSTRUMENT, STRONG)


def _moved(change: float, error: float, expected: float) -> bool | None:
    """True if the change is as expected or beyond, False if it is nil, None if neither is clear."""
    error = math.hypot(error, THEORY_ERROR_SHARE * expected)
    preference = (change**2 - (change - expected) ** 2) / error**2
    if preference >= DECISIVE_CHI2:
        return True
    return False if preference <= -DECISIVE_CHI2 and abs(change) <= 3 * error else None
