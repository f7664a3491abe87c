"""The value of a response at given frequencies."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from codakc.arrays import Complexes, Floats
from codakc.kernel.signal.reasons import Reason, RejectionError
from codakc.kernel.signal.records import Response
from codakc.kernel.signal.units import parse_unit

Table = tuple[tuple[float, float, float], ...]
"""Rows of frequency in Hz, amplitude, and phase in degrees."""


def counts_per_velocity(response: Response, frequencies_hz: Floats) -> Complexes:
    """Counts per m/s, at frequencies above zero."""
    size_si, derivatives = parse_unit(response.unit)
    with_gain_hz = np.append(frequencies_hz, response.gain_frequency_hz)
    shape = shape_of(response.poles, response.zeros, response.table, with_gain_hz)
    shape_at_gain = abs(shape[-1])
    if not (math.isfinite(shape_at_gain) and shape_at_gain > 0):
        raise RejectionError(
            Reason.NO_RESPONSE,
            f"the gain is given at {response.gain_frequency_hz:g} Hz, where the response vanishes",
        )
    with np.errstate(all="ignore"):
        in_own_unit = shape[:-1] * (response.gain / size_si / shape_at_gain)
        return np.asarray(in_own_unit * (2j * np.pi * frequencies_hz) ** (derivatives - 1))


def shape_of(
    poles: Sequence[complex], zeros: Sequence[complex], table: Table, frequencies_hz: Floats
) -> Complexes:
    """Without gain or normalisation. A table is joined by straight lines in lg, and ends flat."""
    s = 2j * np.pi * frequencies_hz
    numerator, denominator = np.ones_like(s), np.ones_like(s)
    with np.errstate(all="ignore"):
        for zero in zeros:
            numerator *= s - zero
        for pole in poles:
            denominator *= s - pole
        if table and (logarithms := _logarithms(table)):
            numerator *= np.exp(np.interp(np.log(frequencies_hz), *logarithms))
        return np.asarray(numerator / denominator)


def positive_rows(table: Table) -> Table:
    """The rows that have a logarithm, by rising frequency."""
    return tuple(sorted(row for row in table if row[0] > 0 and row[1] > 0))


@lru_cache(maxsize=64)
def _logarithms(table: Table) -> tuple[Floats, Complexes] | None:
    if not (rows := positive_rows(table)):
        return None
    listed_hz, amplitudes, phases_deg = np.array(rows).T
    return np.log(listed_hz), np.log(amplitudes) + 1j * np.unwrap(np.radians(phases_deg))
