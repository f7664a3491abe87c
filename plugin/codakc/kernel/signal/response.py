"""A sensor's response to ground velocity, from its sensitivity and analogue stages.

Digital stages are left out. They are flat far below Nyquist, and faulty ones put false notches
into the band.
"""

import math

import numpy as np

from codakc.arrays import Complexes, Floats
from codakc.kernel.signal.reasons import Reason, RejectionError
from codakc.kernel.signal.records import Channel, Response
from codakc.kernel.signal.units import parse_unit


def usable_response(channel: Channel, gain_only: bool) -> Response:
    """The channel's response, or a rejection that says what it lacks."""
    response = channel.response
    if response is None or not math.isfinite(response.gain) or response.gain == 0:
        raise RejectionError(Reason.NO_RESPONSE, f"{channel.code} has no gain")
    parse_unit(response.unit)
    if not (response.shape_known or gain_only):
        raise RejectionError(Reason.NO_RESPONSE, f"{channel.code} has a gain but no response")
    if response.table and sum(row[0] > 0 and row[1] > 0 for row in response.table) < 2:
        raise RejectionError(Reason.NO_RESPONSE, f"{channel.code} has an empty response table")
    return response


def counts_per_velocity(response: Response, frequencies_hz: Floats) -> Complexes:
    """Counts per m/s, at frequencies above zero."""
    size_si, derivatives = parse_unit(response.unit)
    with np.errstate(all="ignore"):
        shape_at_gain = abs(_shape(response, np.array([response.gain_frequency_hz]))[0])
    if not (math.isfinite(shape_at_gain) and shape_at_gain > 0):
        raise RejectionError(
            Reason.NO_RESPONSE,
            f"the gain is given at {response.gain_frequency_hz:g} Hz, where the response vanishes",
        )
    in_own_unit = _shape(response, frequencies_hz) * (response.gain / size_si / shape_at_gain)
    return np.asarray(in_own_unit * (2j * np.pi * frequencies_hz) ** (derivatives - 1))


def _shape(response: Response, frequencies_hz: Floats) -> Complexes:
    s = 2j * np.pi * frequencies_hz
    numerator, denominator = np.ones_like(s), np.ones_like(s)
    for zero in response.zeros:
        numerator *= s - zero
    for pole in response.poles:
        denominator *= s - pole
    if response.table:
        rows = np.array(sorted(row for row in response.table if row[0] > 0 and row[1] > 0))
        logarithms = np.log(rows[:, 1]) + 1j * np.unwrap(np.radians(rows[:, 2]))
        numerator *= np.exp(np.interp(np.log(frequencies_hz), np.log(rows[:, 0]), logarithms))
    return np.asarray(numerator / denominator)
