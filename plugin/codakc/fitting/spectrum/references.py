"""Events whose source is known from elsewhere, and which anchor the corner frequencies."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from codakc.arrays import Flags, Floats
from codakc.calibration.spectrum.depth import Rock
from codakc.calibration.spectrum.source import (
    BRUNE_RADIUS,
    SHEAR_VELOCITY_M_S,
    Population,
    Reference,
    fall_off,
)
from codakc.kernel.spectrum.energy import WITH_P_WAVES
from codakc.kernel.spectrum.source_fit import SourceFit, fit_source

SPECTRUM_ERROR = 0.02


@dataclass(frozen=True, eq=False)
class Anchors:
    """By event, in lg: a corner or a stress drop, else NaN; and by band its departures from ω²."""

    corners: Floats
    stresses_pa: Floats
    departures: Floats

    @classmethod
    def none(cls, events: int, bands: int) -> "Anchors":
        return cls(np.full(events, np.nan), np.full(events, np.nan), np.zeros((events, bands)))

    def where(self, chosen: Flags) -> "Anchors":
        return Anchors(*(column[chosen] for column in vars(self).values()))


def fit_reference(reference: Reference) -> SourceFit:
    """The ω² source that is nearest a reference spectrum."""
    frequencies_hz, lg_rates = np.array(reference.spectrum).T
    # Evenly in lg f, as the bands are, however densely the table is sampled.
    count = max(math.ceil(math.log(frequencies_hz[-1] / frequencies_hz[0], 1.45)) + 1, 4)
    even_hz = np.geomspace(frequencies_hz[0], frequencies_hz[-1], count)
    values = np.interp(np.log(even_hz), np.log(frequencies_hz), lg_rates)
    return fit_source(even_hz, values, np.full(count, SPECTRUM_ERROR), Population())


def anchors_of(
    references: Sequence[Reference | None], rocks: Sequence[Rock], frequencies_hz: Floats
) -> Anchors:
    """From each event's reference, if it has one, and the rock at its source."""
    anchors = Anchors.none(len(references), len(frequencies_hz))
    for number, (reference, rock) in enumerate(zip(references, rocks, strict=True)):
        if reference is None:
            continue
        if reference.spectrum:
            source = fit_reference(reference)
            given_hz, lg_rates = np.array(reference.spectrum).T
            off = lg_rates - source.lg_moment + fall_off(given_hz, np.array([source.lg_corner]))
            anchors.corners[number] = source.lg_corner
            anchors.departures[number] = np.interp(np.log(frequencies_hz), np.log(given_hz), off)
        elif reference.corner_hz:
            anchors.corners[number] = math.log10(reference.corner_hz)
        elif reference.stress_drop_mpa:
            anchors.stresses_pa[number] = 6 + math.log10(reference.stress_drop_mpa)
        elif reference.apparent_stress_mpa:
            # Both stresses go as M0 fc³ for an ω² source.
            drop = 7 / 16 / (BRUNE_RADIUS * SHEAR_VELOCITY_M_S) ** 3
            apparent = WITH_P_WAVES * math.pi**2 / 5 / rock.s_velocity_m_s**3
            ratio = drop / apparent
            anchors.stresses_pa[number] = 6 + math.log10(ratio * reference.apparent_stress_mpa)
    return anchors
