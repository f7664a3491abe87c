"""The causes of the power class's bias in benchmarks.uncertainty, in class units.

    python -m benchmarks.uncertainty_bias [--trials N] [--seed N]

Each record is taken from the true class to the measured one a step at a time, so the causes add
up to the bias exactly.
"""

import argparse
import math

import numpy as np

from benchmarks.calibrate_simulated import FILTER_DELAY_S
from benchmarks.uncertainty import WORLDS
from codakc import Settings, load_calibration
from codakc.kernel.energy_class.event import measure_event
from codakc.kernel.energy_class.scales.methods import METHODS, reading_edges_s
from codakc.simulate.seismograms import planted, records_of
from codakc.simulate.truth import true_class, true_delta_st, true_envelope_m_s
from testbed.coverage import simulations

CALIBRATION = load_calibration("kamchatka")
SCALE = CALIBRATION.scale("power")
CAUSES = ("distance", "curve", "filter delay", "parabola", "draws", "reading")
CASES = (
    ("published scatter", "paper"),
    ("published scatter", "full"),
    ("Mw 3-4", "paper"),
    ("Mw 5.7-6.5", "paper"),
)


def expected_lg_s(simulation, station, edges_s):
    """The mean over blocks of lg S for 30 s, without noise or scatter, and with the site undone."""
    shares = (np.arange(60) + 0.5) / 60
    lapse_s = edges_s[:-1, None] + np.diff(edges_s)[:, None] * shares
    envelope = true_envelope_m_s(simulation, simulation.quakes[0], lapse_s.ravel(), station)
    powers = (envelope**2).reshape(lapse_s.shape).mean(axis=1)
    return math.log10(30) + np.log10(powers).mean() + true_delta_st(station) / 0.8


def record_causes(simulation, station, result):
    (quake,) = simulation.quakes
    edges_s = reading_edges_s(METHODS["power"], result.window_s)
    to_120 = SCALE.curve(result.zone).lg_s120_over_s100 - 2 * result.reduction.lg_level
    at_station = expected_lg_s(simulation, station, np.array([120.0, 150.0]))
    reduced = expected_lg_s(simulation, station, edges_s) + to_120
    delayed = expected_lg_s(simulation, station, edges_s - FILTER_DELAY_S) + to_120
    draw = 2 * planted(simulation, quake, station).lg_factors["Z"]
    kc = SCALE.formula.continued
    # A draw and its opposite are equally likely: their mean is the bend alone, the rest is chance.
    either_way = (kc(delayed + draw) + kc(delayed - draw)) / 2
    steps = kc(at_station), kc(reduced), kc(delayed), either_way, kc(delayed + draw), result.kc
    return np.diff([true_class(simulation, quake), *steps])


def event_causes(world, settings, count, seed):
    for simulation in simulations(world, count, seed):
        (quake,) = simulation.quakes
        stations = {station.code: station for station in simulation.stations}
        known = {code: true_delta_st(station) for code, station in stations.items()}
        records = records_of(simulation, quake)
        event = measure_event(
            quake.id, quake.origin, records, CALIBRATION, settings, delta_st=known
        )
        if used := event.used_stations:
            causes = [record_causes(simulation, stations[each.station], each) for each in used]
            yield np.mean(causes, axis=0)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=400)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    print("| World | Window |", " | ".join(CAUSES), "| Bias |")
    print("|" + " --- |" * (len(CAUSES) + 3))
    for name, window in CASES:
        found = event_causes(
            WORLDS[name][0], Settings(window=window), arguments.trials, arguments.seed
        )
        means = np.mean(list(found), axis=0)
        figures = " | ".join(f"{mean:+.3f}" for mean in (*means, means.sum()))
        print(f"| {name} | {window} | {figures} |", flush=True)
