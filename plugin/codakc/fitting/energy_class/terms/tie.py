"""Tie the coda's level to the catalogue's class or magnitude, with error in both."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from codakc.arrays import Floats, Integers
from codakc.calibration.energy_class.model import DepthStep
from codakc.errors import InputError
from codakc.fitting.energy_class.data.readings import Source, TooLittleDataError
from codakc.kernel.signal.averages import biweights, clipped_sigma, huber_weights, robust_sigma
from codakc.readers.catalogue.events import CLASS_TYPES, Event

LEAST_EVENTS = 5
LEAST_DEPTH_EVENTS = 5
# A slope that is known worse than to this share of itself gives way to the usual one,
# unless the events rule that out.
MOST_SLOPE_ERROR = 0.15
LEAST_SIGMA = 0.02
# Among fewer events, a stray one cannot be told from the scatter.
LEAST_ROBUST_EVENTS = 12
STEPS = (*[huber_weights] * 5, *[biweights] * 5)


@dataclass(frozen=True, kw_only=True, eq=False)
class Line:
    """y = ``intercept`` + ``slope`` x + the shift of the event's depth step.

    ``slope_error`` is None where the slope was held. ``shifts`` is keyed by the step's number.
    ``x`` and ``y`` are the events, brought to the first step. ``sigma`` is their scatter in y.
    """

    intercept: float
    slope: float
    slope_error: float | None
    shifts: dict[int, float]
    sigma: float
    x: Floats
    y: Floats


def is_class(kind: str) -> bool:
    return kind[:1].upper() == "K"


def chosen_kinds(kinds: Sequence[str], events: Sequence[Event]) -> tuple[str, ...]:
    """The types to tie to, a class first. A class alone brings Mw, if the catalogue has it."""

    def count(kind: str) -> int:
        return sum(catalogue_value(event, kind) is not None for event in events)

    kinds = sorted(("Mw" if kind.lower() == "mw" else kind for kind in kinds), key=is_class)[::-1]
    if len(set(map(is_class, kinds))) < len(kinds):
        raise InputError("--tie takes one class and one magnitude at most")
    for kind in kinds:
        if count(kind) < LEAST_EVENTS:
            types = Counter(name for event in events for name in event.magnitudes)
            has = ", ".join(f"{number} {name}" for name, number in types.most_common()) or "none"
            raise InputError(
                f"--tie {kind} needs {LEAST_EVENTS} events of that type; the catalogue has {has}"
            )
        if not kind.isalnum():
            raise InputError(f"--tie {kind}: a type to tie to has only letters and digits")
    with_mw = len(kinds) == 1 and is_class(kinds[0]) and count("Mw") >= LEAST_EVENTS
    return (*kinds, "Mw") if with_mw else tuple(kinds)


def catalogue_value(source: Event | Source, kind: str) -> float | None:
    """K stands for any energy class and Mw for any moment magnitude; other types for themselves."""
    if kind.upper() == "K":
        return source.energy_class
    if kind.upper() == "MW":
        return source.moment_magnitude
    # mb and mB are different scales, so the very spelling comes first.
    alike = (value for name, value in source.magnitudes.items() if name.lower() == kind.lower())
    return source.magnitudes.get(kind, next(alike, None))


def class_types(sources: Iterable[Source]) -> Counter[str]:
    """How often each type of class stands in for K."""
    lowered = ({kind.lower() for kind in source.magnitudes} for source in sources)
    return Counter(min(kinds & {*CLASS_TYPES}, key=CLASS_TYPES.index).title() for kinds in lowered)


def step_numbers(depths_km: Floats, steps: tuple[DepthStep, ...]) -> Integers:
    return np.searchsorted([step.from_km for step in steps[1:]], depths_km, "right")


def shifted_steps(
    steps: tuple[DepthStep, ...], shifts: dict[int, float], per_class: float = 1.0
) -> tuple[DepthStep, ...]:
    return tuple(
        replace(step, delta_depth=step.delta_depth + shifts.get(number, 0.0) / per_class)
        for number, step in enumerate(steps)
    )


def fit_line(x: Floats, x_errors: Floats, y: Floats, steps: Integers, usual_slope: float) -> Line:
    """A robust regression in which x has known errors and y unknown ones.

    Least squares would flatten the line by the share of x's spread that is error, so that share
    is taken out of the normal equations. Each depth step with enough events, but for the
    shallowest of them, gets a shift of its own.
    """
    if len(x) < LEAST_EVENTS:
        raise TooLittleDataError(f"{len(x)} measured events have it, and {LEAST_EVENTS} are needed")
    filled = np.flatnonzero(np.bincount(steps) >= LEAST_DEPTH_EVENTS)[1:]
    offsets = np.c_[np.ones(len(x)), steps[:, None] == filled]
    centred = x - x.mean()
    slope, slope_error = usual_slope, None
    constants = _regress(offsets, np.zeros(len(x)), y - slope * centred)[0]
    if np.var(x) > 2 * np.mean(x_errors**2):
        solution, errors = _regress(np.c_[centred, offsets], x_errors, y)
        departs = abs(solution[0] - usual_slope) > 3 * errors[0] and solution[0] > 3 * errors[0]
        if departs or errors[0] < MOST_SLOPE_ERROR * solution[0]:
            slope, slope_error, constants = float(solution[0]), float(errors[0]), solution[1:]
    level_y = y - offsets[:, 1:] @ constants[1:]
    return Line(
        intercept=float(constants[0] - slope * x.mean()),
        slope=slope,
        slope_error=slope_error,
        shifts=dict(zip(filled.tolist(), constants[1:].tolist(), strict=True)),
        sigma=_sigma(level_y - constants[0] - slope * centred, len(constants) + 1),
        x=x,
        y=level_y,
    )


def _regress(design: Floats, first_errors: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Coefficients and their errors, where the first column has errors of its own."""
    weights: Floats = np.ones(len(y))
    error_weights = weights
    for weights_of in STEPS:
        normal = design.T @ (design * weights[:, None])
        normal[0, 0] -= min(error_weights @ first_errors**2, normal[0, 0] / 2)
        inverse = np.linalg.pinv(normal, hermitian=True)
        solution = inverse @ (design.T @ (weights * y))
        residuals = y - design @ solution
        scaled = residuals / max(robust_sigma(residuals), LEAST_SIGMA)
        if len(y) < LEAST_ROBUST_EVENTS:
            break
        weights = weights_of(scaled)
        # The weights hold back large errors in x too, so less of them is left to take out.
        error_weights = weights * np.average(scaled**2, weights=weights)
    variances = np.diag(inverse @ design.T @ design @ inverse)
    return solution, _sigma(residuals, len(solution)) * np.sqrt(variances)


def _sigma(residuals: Floats, unknowns: int) -> float:
    count = len(residuals)
    rms = clipped_sigma(residuals) if count >= LEAST_ROBUST_EVENTS else np.mean(residuals**2) ** 0.5
    return float(rms * (count / max(count - unknowns, 1)) ** 0.5)
