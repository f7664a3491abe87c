"""The depth term. For one moment, coda amplitude goes as ``1 / sqrt(ρ β^5)`` at the source."""

import math
from dataclasses import dataclass

import numpy as np

from codakc.strict_json import Field

# Depths are not known better than this, so a boundary in the model must not make Mw jump.
BLUR_KM, BLUR_SHARE = 1.0, 0.1


@dataclass(frozen=True)
class Rock:
    s_velocity_m_s: float = 3500.0
    density_kg_m3: float = 2800.0

    @property
    def rigidity_pa(self) -> float:
        return self.density_kg_m3 * self.s_velocity_m_s**2

    @property
    def lg_radiation(self) -> float:
        """The S energy in J/Hz is this factor times (f M(f))²."""
        return math.log10(4 * math.pi / (5 * self.density_kg_m3 * self.s_velocity_m_s**5))


@dataclass(frozen=True)
class VelocityModel:
    """Linear between its depths and constant beyond them. A repeated depth is a boundary."""

    depths_km: tuple[float, ...]
    s_velocities_km_s: tuple[float, ...]
    densities_kg_m3: tuple[float, ...]

    def rock_at(self, depth_km: float) -> Rock:
        around_km = depth_km + max(BLUR_KM, BLUR_SHARE * depth_km) * np.linspace(-1, 1, 21)
        velocity_km_s, density_kg_m3 = (
            float(np.interp(around_km, self.depths_km, values).mean())
            for values in (self.s_velocities_km_s, self.densities_kg_m3)
        )
        return Rock(1e3 * velocity_km_s, density_kg_m3)


# A continent in round figures, with a gradual Moho because its depth is not known.
GENERIC_MODEL = VelocityModel(
    (1.0, 2.0, 4.0, 8.0, 20.0, 32.0, 48.0, 210.0, 400.0, 420.0, 650.0, 670.0),
    (2.5, 2.9, 3.3, 3.5, 3.55, 3.8, 4.47, 4.52, 4.85, 5.1, 5.6, 5.95),
    (2.5e3, 2.6e3, 2.7e3, 2.8e3, 2.8e3, 2.95e3, 3.32e3, 3.43e3, 3.53e3, 3.77e3, 4.05e3, 4.38e3),
)
UNIFORM_MODEL = VelocityModel((0.0,), (Rock.s_velocity_m_s / 1e3,), (Rock.density_kg_m3,))


@dataclass(frozen=True)
class DepthTerm:
    """The model's term, and at ``knots_km`` what known moments add to it and leave open."""

    model: VelocityModel = UNIFORM_MODEL
    knots_km: tuple[float, ...] = (0.0,)
    lg_refinements: tuple[float, ...] = (0.0,)
    mw_errors: tuple[float, ...] = (0.0,)

    def lg_correction(self, depth_km: float) -> float:
        """What to add to the lg spectrum of an event at this depth."""
        physical = (Rock().lg_radiation - self.model.rock_at(depth_km).lg_radiation) / 2
        return physical + float(np.interp(depth_km, self.knots_km, self.lg_refinements))

    def mw_error(self, depth_km: float) -> float:
        return float(np.interp(depth_km, self.knots_km, self.mw_errors))

    @classmethod
    def read(cls, field: Field) -> "DepthTerm":
        with field, field["model"] as model:
            columns = _columns(model, "depths_km", "s_velocities_km_s", "densities_kg_m3")
            if not all(0.1 <= each <= 10 for each in columns[1]):
                raise model["s_velocities_km_s"].error("must be from 0.1 to 10")
            if not all(500 <= each <= 10_000 for each in columns[2]):
                raise model["densities_kg_m3"].error("must be from 500 to 10000")
            table = _columns(field, "knots_km", "lg_refinements", "mw_errors")
            if np.abs(table[1:]).max() > 10:
                raise field.error("has a refinement or an error of more than 10")
            return cls(VelocityModel(*columns), *table)


def _columns(field: Field, *names: str) -> list[tuple[float, ...]]:
    columns = [field[name].numbers() for name in names]
    if not columns[0] or len(set(map(len, columns))) > 1 or (np.diff(columns[0]) < 0).any():
        raise field.error(f"needs rising {names[0]}, and as many {' and '.join(names[1:])}")
    return columns
