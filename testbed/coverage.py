"""Measure simulated earthquakes, and compare their errors with the stated uncertainties."""

from dataclasses import dataclass, field, replace

import numpy as np

from codakc import load_calibration
from codakc.kernel.energy_class.event import measure_event
from codakc.simulate.medium import Medium
from codakc.simulate.model import COMPONENT_SCATTER, STATION_SCATTER, Simulation
from codakc.simulate.networks import random_quakes, random_stations
from codakc.simulate.seismograms import records_of
from codakc.simulate.truth import true_class, true_delta_st, true_peak_class


@dataclass(frozen=True)
class World:
    """Deviations are in class units. Without ``unknown_sites`` each station's δst is known."""

    stations: int = 5
    distances_km: tuple[float, float] = (50.0, 200.0)
    mw: tuple[float, float] = (4.0, 6.0)
    station_scatter: float = STATION_SCATTER
    component_scatter: float = COMPONENT_SCATTER
    unknown_sites: float | None = None
    spoiled: float = 0.0
    medium: Medium = field(default_factory=Medium)


def simulations(world, count, seed=0, components="Z"):
    """Each has one earthquake and a new network, so that unknown sites are independent errors."""
    for number, quake in enumerate(random_quakes(count, mw=world.mw, radius_km=40, seed=seed)):
        yield Simulation(
            quakes=(quake,),
            stations=random_stations(world.stations, distances_km=world.distances_km, seed=number),
            medium=world.medium,
            components=components,
            rate_hz=20.0,
            span_s=(-40.0, 280.0),
            lg_station_scatter=world.station_scatter / 1.6,
            lg_component_scatter=world.component_scatter / 1.6,
            spoiled_share=world.spoiled,
            seed=seed,
        )


def trials(world, count, all_settings, seed=0):
    """For each of the settings, rows of the error of Kc and its stated uncertainty."""
    calibration = load_calibration("kamchatka")
    three = any(settings.method == "peak3c" for settings in all_settings)
    rows = {settings: [] for settings in all_settings}
    for number, simulation in enumerate(simulations(world, count, seed, "ZNE" if three else "Z")):
        (quake,) = simulation.quakes
        known = {station.code: true_delta_st(station) for station in simulation.stations}
        if world.unknown_sites is not None:
            draws = np.random.default_rng([seed, number]).standard_normal(world.stations)
            stations = tuple(
                replace(station, lg_site=draw * world.unknown_sites / 1.6)
                for station, draw in zip(simulation.stations, draws, strict=True)
            )
            simulation, known = replace(simulation, stations=stations), {}
        records = records_of(simulation, quake)
        for settings, found in rows.items():
            truth = true_class if settings.method == "power" else true_peak_class
            result = measure_event(
                quake.id, quake.origin, records, calibration, settings, delta_st=known
            )
            if result.kc is not None:
                found.append((result.kc - truth(simulation, quake), result.uncertainty))
    return {settings: np.array(found) for settings, found in rows.items()}


def share_held(rows, sigmas=1.0):
    """How often the interval holds the truth."""
    return float(np.mean(np.abs(rows[:, 0]) <= sigmas * rows[:, 1]))
