"""Monte-Carlo transport of a pulse through a scattering space (Gusev & Abubakirov 1986).

Distance counts in transport mean free paths and time in transport mean free times, so one run
serves every medium with the same indicatrix. There is no absorption here.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from codakc.arrays import Floats, Integers

HALF_WIDTH_DEG = 25.0
# The indicatrix is exp(c (cos θ - 1)). The forward one falls to a half at the half-width.
CONCENTRATIONS = {
    "isotropic": 0.0,
    "forward": math.log(2) / (1 - math.cos(math.radians(HALF_WIDTH_DEG))),
}
# Batches that fit the processor's cache.
BATCHES, PARTICLES_PER_BATCH = 12, 10_000

_TIMES = np.geomspace(0.01, 24.0, 57)
# Shells hold fixed shares of the particles, so that they are thin wherever the energy is.
_SHARES = np.r_[
    0.004, 0.012, 0.025, 0.045, 0.07, np.linspace(0.1, 0.9, 17), 1 - np.geomspace(0.07, 2e-4, 10)
]
# The table's second axis, ln(r / (t - r)), resolves both the centre and the front.
_LOGITS = np.linspace(-5.0, 14.0, 191)


@dataclass(frozen=True, eq=False)
class Transport:
    """Where a unit of energy is, some time after it left a point."""

    collisions_per_time: float
    _ln_table: Floats

    def direct(self, distance: float) -> float:
        """The time integral of the energy density that arrives without having been scattered."""
        return math.exp(-self.collisions_per_time * distance) / (4 * math.pi * distance**2)

    def scattered(self, distance: float, times: Floats) -> Floats:
        """The energy density of everything else."""
        density = np.zeros(len(times))
        # Beyond the table its front grows with the cloud; ahead of that there is next to nothing.
        arrived = np.minimum(times, np.sqrt(np.abs(times) * _TIMES[-1])) > distance * (1 + 1e-12)
        late = times[arrived]
        # Beyond the table the cloud only diffuses, keeping its shape as it grows.
        growth = np.sqrt(np.maximum(late / _TIMES[-1], 1.0))
        radii, late = distance / growth, np.minimum(late, _TIMES[-1])
        row, down = _cell(np.log(_TIMES), np.log(late))
        column, across = _cell(_LOGITS, np.log(radii / (late - radii)))
        above, below = (
            (1 - across) * self._ln_table[at, column] + across * self._ln_table[at, column + 1]
            for at in (row, row + 1)
        )
        share = -np.expm1(-self.collisions_per_time * late)
        density[arrived] = share * np.exp((1 - down) * above + down * below) / (late * growth) ** 3
        return density


@cache
def transport(scattering: str) -> Transport:
    """Run the particles. The seed is fixed: a medium is the same in every simulation."""
    random = np.random.default_rng(1986)
    concentration = CONCENTRATIONS[scattering]
    mean_cosine = 1 / math.tanh(concentration) - 1 / concentration if concentration else 0.0
    rate = 1 / (1 - mean_cosine)
    # Few particles would be scattered by an early time, so each such time gets a run of its own.
    early = rate * _TIMES < 1
    clouds = [
        _shell_logits(next(walk(concentration, np.array([rate * time]), random)) / (rate * time))
        for time in _TIMES[early]
    ]
    late = rate * _TIMES[~early]
    for time, radii in zip(late, walk(concentration, late, random), strict=True):
        clouds.append(_shell_logits(radii / time))
    return Transport(rate, np.array([_ln_densities(row) for row in _smoothed(np.array(clouds))]))


def walk(concentration: float, times: Floats, random: np.random.Generator) -> Iterator[Floats]:
    """Radii of the scattered particles at each time, in plain mean free paths and times."""
    batches = [_walk_batch(concentration, times, random) for _ in range(BATCHES)]
    return map(np.concatenate, zip(*batches, strict=True))


def _walk_batch(
    concentration: float, times: Floats, random: np.random.Generator
) -> Iterator[Floats]:
    """By symmetry a particle is its squared radius and the product of position and direction."""
    next_time = -np.log1p(random.random(PARTICLES_PER_BATCH) * math.expm1(-times[-1]))
    last_time, square, product = np.zeros((3, PARTICLES_PER_BATCH))
    for time in times:
        due = np.flatnonzero(next_time < time)
        while len(due):
            now = next_time[due]
            flight, old = now - last_time[due], product[due]
            square[due] = new_square = square[due] + flight * (2 * old + flight)
            product[due] = _turn(new_square, old + flight, concentration, random)
            last_time[due] = now
            next_time[due] = then = now + random.standard_exponential(len(due))
            due = due[then < time]
        flight = time - last_time
        yield np.sqrt((square + flight * (2 * product + flight))[last_time > 0])


def _turn(
    square: Floats, product: Floats, concentration: float, random: np.random.Generator
) -> Floats:
    """The product of position and direction after one scattering."""
    draw = random.random(len(square))
    if not concentration:
        return np.asarray(np.sqrt(square) * (2 * draw - 1))
    cosine = 1 + np.log1p(draw * math.expm1(-2 * concentration)) / concentration
    sideways = np.sqrt(np.maximum((square - product**2) * (1 - cosine**2), 0))
    azimuth = math.pi * random.random(len(square), dtype=np.float32)
    return np.asarray(product * cosine + sideways * np.cos(azimuth))


def _shell_logits(radii: Floats) -> Floats:
    """Radii are fractions of the front's."""
    edges = np.sort(radii)[(_SHARES * len(radii)).astype(int)]
    return np.asarray(np.log(edges / (1 - edges)))


def _smoothed(rows: Floats, reach: int = 4) -> Floats:
    """Each row from a parabola through its neighbours, which halves the counting noise."""
    smooth = np.empty_like(rows)
    for row in range(len(rows)):
        near = np.arange(2 * reach + 1) + np.clip(row - reach, 0, len(rows) - 2 * reach - 1)
        smooth[row] = np.polyfit(near - row, rows[near], 2)[-1]
    return smooth


def _ln_densities(logits: Floats) -> Floats:
    """One row of the table: a unit of energy within a front of unit radius."""
    edges = np.r_[0.0, 1 / (1 + np.exp(-logits)), 1.0]
    densities = np.diff(np.r_[0.0, _SHARES, 1.0]) / (4 / 3 * math.pi * np.diff(edges**3))
    middles = np.cbrt((edges[:-1] ** 3 + edges[1:] ** 3) / 2)
    return np.asarray(np.interp(_LOGITS, np.log(middles / (1 - middles)), np.log(densities)))


def _cell(axis: Floats, values: Floats) -> tuple[Integers, Floats]:
    """The interval of an even axis that holds each value, and how far into it the value lies."""
    position = np.clip((values - axis[0]) / (axis[1] - axis[0]), 0, len(axis) - 1 - 1e-9)
    index = position.astype(np.intp)
    return index, position - index
