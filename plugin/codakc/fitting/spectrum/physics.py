"""Source spectra without a known moment, from radiative transfer (as Qopen does).

The ratio of direct to coda energy gives the scattering, and the coda's decay the absorption. With
both, a coda's level gives the energy that the source radiated. The mean site is taken as neutral.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from codakc.arrays import Floats
from codakc.calibration.spectrum.depth import VelocityModel
from codakc.calibration.spectrum.model import Decay
from codakc.calibration.spectrum.source import Population, fall_off, lg_corner
from codakc.calibration.spectrum.typecurves import Cluster
from codakc.errors import InputError
from codakc.fitting.spectrum.survey import LEAST_RECORDS, Survey
from codakc.kernel.signal.averages import group_medians
from codakc.kernel.signal.bands import Band
from codakc.kernel.spectrum.codas import Codas

# Below these bands the coda is surface waves, and above them the ground under a site absorbs.
LOWEST_HZ, BAND_COUNT = 0.5, 4
# Farther away the crust guides the waves, which a half-space does not.
NEAR_KM, NEAR_SHARE = 100.0, 1 / 3
DIRECT_S, DIRECT_PER_TRAVEL_S = 5.0, 0.2
CODA_S, LEAST_CODA_S = 60, 6
SCATTERING_PER_KM = np.geomspace(2e-4, 0.2, 61)
# The surface mirrors the energy back, and incident and reflected waves add in phase there.
FREE_SURFACE = 4.0
# The amplitude of a horizontal over that of the vertical: 0.3 of class (Lemzikov & Gusev 1989).
HORIZONTAL_OVER_VERTICAL = 1.54
CRUST_KM = 10.0


@dataclass(frozen=True, eq=False)
class Observed:
    """One record in one band. Times count from the origin; powers are summed over components."""

    event: int
    distance_km: float
    velocity_km_s: float
    direct_until_s: float
    direct_energy: float
    times_s: Floats
    powers: Floats


def scattered_density(
    distances_km: Floats, travelled_km: Floats, scattering_per_km: float
) -> Floats:
    """The share of a pulse's energy in a km³ behind its front (Paasschens 1997)."""
    behind = 1 - (distances_km / travelled_km) ** 2
    collisions = scattering_per_km * travelled_km
    effective = collisions * behind**0.75
    spread = (4 * math.pi * travelled_km / (3 * scattering_per_km)) ** 1.5
    orders = np.exp(effective - collisions) * np.sqrt(1 + 2.026 / effective)
    return np.asarray(behind**0.125 / spread * orders)


def physical_spectra(
    survey: Survey, decays: Sequence[Decay], clusters: Sequence[Cluster], model: VelocityModel
) -> dict[Band, Floats]:
    """For a few low bands, the lg moment rate of each event of the survey, or NaN."""
    distances_km = [record.ray.hypocentral_km for record in survey.sampled_records]
    farthest_km = max(NEAR_KM, float(np.quantile(distances_km, NEAR_SHARE)))
    crust = model.rock_at(CRUST_KM)
    lg_radiation = np.full(len(survey.events), np.nan)
    rows = [row for row, band in enumerate(survey.bands) if band.low_hz >= LOWEST_HZ]
    found: dict[int, list[Observed]] = {row: [] for row in rows}
    for number in survey.sample:
        codas = survey.codas(number, decays, clusters)
        rock = model.rock_at(codas.records[0].ray.origin.depth_km or 0.0)
        lg_radiation[number] = rock.lg_radiation
        velocity_km_s = max(rock.s_velocity_m_s, crust.s_velocity_m_s) / 1e3
        for row in rows:
            observed = _observed(number, codas, row, survey.bands[row], velocity_km_s)
            found[row] += [each for each in observed if each.distance_km <= farthest_km]
    spectra = {}
    for row in [row for row in rows if len(found[row]) >= LEAST_RECORDS][:BAND_COUNT]:
        band, events = survey.bands[row], np.array([each.event for each in found[row]])
        # A squared envelope is twice the mean square, and a km³ is 1e9 m³.
        to_joules_per_hz = crust.density_kg_m3 / 2 / FREE_SURFACE / band.width_hz * 1e9
        lg_energies = _source_levels(found[row]) + math.log10(to_joules_per_hz)
        by_event = group_medians(events, lg_energies, len(survey.events))
        spectra[band] = (by_event - lg_radiation) / 2 - math.log10(band.centre_hz)
    if not spectra:
        raise InputError(
            f"--tie physics needs {LEAST_RECORDS} records with unclipped direct S waves and a coda "
            f"in one band above {LOWEST_HZ:g} Hz; give known moments with --moments instead"
        )
    return spectra


def rough_lg_moments(spectra: dict[Band, Floats]) -> Floats:
    """By event, for a usual stress drop. They only start the calibration off."""
    frequencies_hz = np.array([band.centre_hz for band in spectra])
    table = np.column_stack(list(spectra.values()))
    events, rows = np.nonzero(np.isfinite(table))
    lg_moments: Floats = np.zeros(len(table))
    for _ in range(20):
        corners = lg_corner(lg_moments[events], Population().lg_stress_pa)
        implied = table[events, rows] + fall_off(frequencies_hz[rows], corners)
        lg_moments = group_medians(events, implied, len(table))
    return lg_moments


def _observed(
    event: int, codas: Codas, row: int, band: Band, velocity_km_s: float
) -> list[Observed]:
    found = []
    for number, record in enumerate(codas.records):
        distance_km = max(record.ray.hypocentral_km, 0.1)
        arrival_s, peak_s = distance_km / velocity_km_s, codas.peaks_s[number, row] - band.delay_s
        until_s = max(arrival_s, peak_s) + DIRECT_S + DIRECT_PER_TRAVEL_S * arrival_s
        lapse_s, noise = record.times_s - band.delay_s, record.noise[row]
        direct = (lapse_s > min(arrival_s, record.onsets.s_s) - 1.5) & (lapse_s < until_s)
        energy = float((record.power[row, direct] - noise).sum(dtype=float))
        times_s, powers = codas.taus_s + peak_s, codas.grid.power[number, row] - noise
        coda = codas.windows[number, row] & (times_s > until_s) & (times_s < until_s + CODA_S)
        # Means over a few seconds, because the logarithm of a single second reads low.
        count = np.count_nonzero(coda) // LEAST_CODA_S * LEAST_CODA_S
        times_s, powers = (
            each[coda][:count].reshape(-1, LEAST_CODA_S).mean(axis=1) for each in (times_s, powers)
        )
        if energy > 0 and count and (powers > 0).all():
            share = 1.0 if record.site_code.endswith("Z") else HORIZONTAL_OVER_VERTICAL**2
            share /= 1 + 2 * HORIZONTAL_OVER_VERTICAL**2
            energy, powers = energy / share, powers / share
            found.append(
                Observed(event, distance_km, velocity_km_s, until_s, energy, times_s, powers)
            )
    return found


def _source_levels(observed: Sequence[Observed]) -> Floats:
    """By record, lg of the power over the energy density, in the medium that fits best."""
    owners = np.repeat(np.arange(len(observed)), [len(each.times_s) for each in observed])
    sizes = np.bincount(owners)
    times_s = np.concatenate([each.times_s for each in observed])
    ln_powers = np.log(np.concatenate([each.powers for each in observed]))
    distances_km, velocities_km_s, until_s, energies = np.array(
        [(e.distance_km, e.velocity_km_s, e.direct_until_s, e.direct_energy) for e in observed]
    ).T
    arrivals_s = distances_km / velocities_km_s
    centred_s = times_s - (np.bincount(owners, times_s) / sizes)[owners]
    # Steps that grow away from the front, just behind which the density is singular.
    roots = (np.arange(16)[:, None] + 0.5) / 16
    early_s = arrivals_s + (until_s - arrivals_s) * roots**2
    steps_s = (until_s - arrivals_s) * 2 * roots / 16

    trials = []
    for scattering in SCATTERING_PER_KM:
        late = scattered_density(
            distances_km[owners], velocities_km_s[owners] * times_s, scattering
        )
        reduced = ln_powers - np.log(late)
        absorption_per_s = max(-(reduced @ centred_s) / max(centred_s @ centred_s, 1.0), 0.0)
        levels = np.bincount(owners, reduced + absorption_per_s * times_s) / sizes
        pulse = np.exp(-scattering * distances_km - absorption_per_s * arrivals_s)
        pulse /= 4 * math.pi * distances_km**2 * velocities_km_s
        early = scattered_density(distances_km, velocities_km_s * early_s, scattering)
        direct = pulse + (early * np.exp(-absorption_per_s * early_s) * steps_s).sum(axis=0)
        trials.append((float(np.median(np.log(energies / direct) - levels)), levels))
        # Weak scattering predicts too much direct energy. The first match is the physical one.
        if trials[-1][0] > 0:
            break
    return np.asarray(min(trials, key=lambda trial: abs(trial[0]))[1] / math.log(10))
