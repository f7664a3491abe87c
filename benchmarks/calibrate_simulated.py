"""How well calibrate finds what was planted in simulated seismograms, a tenth of them spoiled.

python -m benchmarks.calibrate_simulated [NETWORKS]
"""

import sys

import numpy as np

from codakc import Settings
from codakc.fitting.energy_class.data.envelopes import Gatherer, collect
from codakc.fitting.energy_class.data.gathering import stand_in
from codakc.fitting.energy_class.fit import Choices, fit_scale
from codakc.simulate.model import Simulation
from codakc.simulate.networks import random_quakes, random_stations
from codakc.simulate.seismograms import event_of, records_of
from codakc.simulate.truth import POWER_BAND_HZ, true_delta_st, true_envelope_m_s

LATE_S = np.arange(200.0, 300.0, 10.0)
# The group delay of the band-pass, which the true envelope leaves out.
FILTER_DELAY_S = 2**0.5 / (np.pi * np.ptp(POWER_BAND_HZ))


def calibrated(simulation):
    gatherer = Gatherer(stand_in({"power": POWER_BAND_HZ}), Settings())
    events = [event_of(simulation, quake) for quake in simulation.quakes]
    harvests = (
        gatherer.harvest(event, records_of(simulation, quake))
        for event, quake in zip(events, simulation.quakes, strict=True)
    )
    return fit_scale(collect(events, harvests)["power"], Choices())


def term_errors(simulation, fit):
    """The worst in class units: against the planted sites, and against the true late coda."""
    found = np.array([each.term.delta_st for each in fit.stations])
    sites = [true_delta_st(station) for station in simulation.stations]
    levels = [
        -1.6
        * np.log10(
            [true_envelope_m_s(simulation, quake, LATE_S, station) for quake in simulation.quakes]
        ).mean()
        for station in simulation.stations
    ]
    return [np.abs(found - true + np.median(true)).max() for true in (sites, levels)]


def curve_errors(simulation, fit):
    """The worst in lg: over the whole curve, and from 40 s on.

    The true shape differs a little from record to record, so its mean slope is added up.
    """
    shape = fit.solution.decay.shapes["network"]
    sample, lapse_s = shape.sample, np.arange(shape.curve.start_s, shape.curve.end_s, 2.0)
    steps = []
    for envelope in range(len(sample.event)):
        own = sample.envelope == envelope
        quake, station = simulation.quakes[sample.event[envelope]], sample.station[envelope]
        true = true_envelope_m_s(
            simulation, quake, lapse_s - FILTER_DELAY_S, simulation.stations[station]
        )
        inside = (lapse_s >= sample.starts_s[own][0]) & (lapse_s <= sample.ends_s[own][-1])
        steps.append(np.ma.diff(np.ma.log10(np.ma.masked_array(true, ~inside))))
    misfit = shape.curve.lg_amplitude(lapse_s[1:]) - np.ma.array(steps).mean(axis=0).cumsum()
    misfit = np.abs(misfit - misfit.mean())
    return misfit.max(), misfit[lapse_s[1:] >= 40].max()


def main(networks=3):
    print("farthest_km seed  sites late_coda  curve from_40_s")
    for farthest_km in (80, 150):
        for seed in range(networks):
            simulation = Simulation(
                quakes=random_quakes(60, radius_km=farthest_km / 4, seed=seed),
                stations=random_stations(8, distances_km=(20, farthest_km), seed=seed),
                components="Z",
                rate_hz=20,
                spoiled_share=0.1,
                seed=seed,
            )
            fit = calibrated(simulation)
            errors = (*term_errors(simulation, fit), *curve_errors(simulation, fit))
            print(f"{farthest_km:>11} {seed:>4}", *(f"{error:7.3f}" for error in errors))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
