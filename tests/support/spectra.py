"""Simulated networks for the spectral calibration."""

from codakc.kernel.spectrum.envelopes import EnvelopeReader
from codakc.simulate.medium import Medium
from codakc.simulate.model import Simulation
from codakc.simulate.networks import random_quakes, random_stations
from codakc.simulate.seismograms import event_of, records_of

REGIONAL = Simulation(
    quakes=random_quakes(22, mw=(4.0, 5.8), radius_km=16, depths_km=(6, 16), seed=3),
    stations=random_stations(6, distances_km=(20, 600), lg_site_ripple=0.1, seed=3),
    medium=Medium(q=400),
    components="Z",
    rate_hz=20,
    span_s=(-60, 360),
    lg_station_scatter=0.02,
    seed=3,
)
CALIBRATING, TIED, UNSEEN = REGIONAL.quakes[:14], REGIONAL.quakes[:6], REGIONAL.quakes[14:]
SMALL = Simulation(
    quakes=random_quakes(6, mw=(4.0, 5.2), radius_km=5, depths_km=(6, 12), seed=4),
    stations=random_stations(3, distances_km=(30, 90), seed=4),
    components="Z",
    rate_hz=10,
    span_s=(-30, 130),
    seed=4,
)


def envelopes_of(simulation, quake, records=None):
    records = records_of(simulation, quake) if records is None else records
    event = event_of(simulation, quake)
    return EnvelopeReader().of_records(event.id, event.origin, records)
