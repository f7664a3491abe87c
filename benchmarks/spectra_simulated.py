"""Mw and corner frequency of simulated earthquakes that the calibration has not seen.

python -m benchmarks.spectra_simulated
"""

from dataclasses import replace

import numpy as np

from codakc.fitting.spectrum.fit import calibrate
from codakc.kernel.spectrum.envelopes import EnvelopeReader
from codakc.kernel.spectrum.event import measure_spectrum
from codakc.simulate.medium import Medium
from codakc.simulate.model import Simulation
from codakc.simulate.networks import random_quakes, random_stations
from codakc.simulate.seismograms import event_of, records_of

CALIBRATING, TIED, TESTING = 24, 8, 30
CASES = {
    "isotropic scattering, Q 400 f^0.7": {"medium": Medium(q=400)},
    "forward scattering, Q 195 f^0.7": {"medium": Medium(scattering="forward")},
    "a fault in one record of five": {"medium": Medium(q=400), "spoiled_share": 0.2},
}


def describe(name, pairs):
    sized = [(quake.mw, found.mw) for quake, found in pairs if found.mw]
    misses = np.array([mw.value - true for true, mw in sized])
    cornered = [(quake.corner_hz, found.corner_hz) for quake, found in pairs if found.corner_hz]
    ratios = np.array([corner.value / true - 1 for true, corner in cornered])
    for what, errors, estimates in (("Mw", misses, sized), ("corner", ratios, cornered)):
        inside = np.mean([each.low <= true <= each.high for true, each in estimates])
        print(
            f"{name:<36} {what:<7} {len(errors):>3} of {len(pairs):<3} "
            f"rms {np.sqrt(np.mean(errors**2)):.3f}  worst {np.abs(errors).max():.3f}  "
            f"inside the interval {inside:.0%}"
        )


def main():
    for seed, (name, changes) in enumerate(CASES.items(), 11):
        quakes = random_quakes(
            CALIBRATING + TESTING, mw=(3.5, 6.0), radius_km=60, depths_km=(5, 25), seed=seed
        )
        simulation = Simulation(
            quakes=quakes,
            stations=random_stations(8, distances_km=(20, 600), lg_site_ripple=0.1, seed=seed),
            components="NE",
            span_s=(-90, 480),
            lg_station_scatter=0.03,
            seed=seed,
            **changes,
        )
        events = [
            EnvelopeReader().of_records(
                quake.id, event_of(simulation, quake).origin, records_of(simulation, quake)
            )
            for quake in quakes
        ]
        known = {quake.id: quake.mw for quake in quakes[:TIED]}
        calibration = calibrate(events[:CALIBRATING], known).calibration
        unseen = list(zip(quakes, events, strict=True))[CALIBRATING:]
        describe(name, [(quake, measure_spectrum(event, calibration)) for quake, event in unseen])
        alone = [(q, replace(e, records=[record])) for q, e in unseen for record in e.records]
        describe(
            "  one station at a time", [(q, measure_spectrum(e, calibration)) for q, e in alone]
        )


if __name__ == "__main__":
    main()
