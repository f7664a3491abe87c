"""Whether ``calibrate`` makes the uncertainty honest for a network unlike Kamchatka's.

    python -m benchmarks.uncertainty_calibrated [NETWORKS]

All events measured with one calibration share the error of its zero, so many networks are drawn.
Each is fitted to its first events, and the others are counted. Without a tie the class is defined
at the median station's site; the last column shows what a site without amplification would give.
"""

import sys

import numpy as np

from benchmarks.calibrate_simulated import calibrated
from codakc import Settings
from codakc.fitting.energy_class.fit import Choices
from codakc.fitting.energy_class.provenance import assemble
from codakc.kernel.energy_class.event import measure_event
from codakc.simulate.model import COMPONENT_SCATTER, STATION_SCATTER, Simulation
from codakc.simulate.networks import random_quakes, random_stations
from codakc.simulate.seismograms import records_of
from codakc.simulate.truth import true_class
from testbed.coverage import share_held

COUNTED_EVENTS = 20
# Times the published scatter, and the events of the fit.
CASES = ((0.5, 60), (1.0, 60), (2.0, 60), (1.0, 15))


def network_rows(scatter, fitted_events, seed):
    """Rows of the error at the median site, the stated σ, and the error at a neutral site."""
    quakes = random_quakes(fitted_events + COUNTED_EVENTS, seed=seed)
    simulation = Simulation(
        quakes=quakes[:fitted_events],
        stations=random_stations(5, lg_site_scatter=0.3 / 1.6, seed=seed),
        components="Z",
        rate_hz=20.0,
        lg_station_scatter=scatter * STATION_SCATTER / 1.6,
        lg_component_scatter=scatter * COMPONENT_SCATTER / 1.6,
        seed=seed,
    )
    calibration = assemble({"power": calibrated(simulation)}, Choices(), Settings())
    lg_median_site = float(np.median([station.lg_site for station in simulation.stations]))
    rows = []
    for quake in quakes[fitted_events:]:
        records = records_of(simulation, quake)
        event = measure_event(quake.id, quake.origin, records, calibration, Settings())
        if event.kc is not None:
            at_median = event.kc - true_class(simulation, quake, lg_site=lg_median_site)
            rows.append((at_median, event.uncertainty, event.kc - true_class(simulation, quake)))
    return np.array(rows)


def main(networks=40):
    print(
        "| Scatter | Fitted events | Classes | Bias | Deviation | of which the zero's | Stated σ "
        "| In ±1σ | In ±2σ | Neutral site in ±1σ |"
    )
    print("|" + " --- |" * 10)
    for scatter, fitted_events in CASES:
        parts = [network_rows(scatter, fitted_events, seed) for seed in range(networks)]
        rows = np.concatenate(parts)
        errors, sigmas, neutral_errors = rows.T
        means = [part[:, 0].mean() for part in parts]
        by_chance = np.mean([part[:, 0].var(ddof=1) / len(part) for part in parts])
        zero_sigma = max(np.var(means, ddof=1) - by_chance, 0.0) ** 0.5
        # Events of one network are not independent, so the errors come from the networks.
        bias_error, share_error = (
            np.std(values, ddof=1) / networks**0.5 for values in (means, [*map(share_held, parts)])
        )
        print(
            f"| {scatter:g} | {fitted_events} | {len(rows)} "
            f"| {errors.mean():+.3f} ± {bias_error:.3f} | {errors.std():.3f} | {zero_sigma:.3f} "
            f"| {sigmas.mean():.3f} | {share_held(rows):.0%} ± {share_error:.0%} "
            f"| {share_held(rows, 2):.0%} | {share_held(np.c_[neutral_errors, sigmas]):.0%} |",
            flush=True,
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
