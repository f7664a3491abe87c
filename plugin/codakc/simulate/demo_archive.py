"""One earthquake in Avacha Bay, with a diffusive coda, at five of Kamchatka's stations."""

import math
from pathlib import Path

import numpy as np
import obspy
from obspy.core import event, inventory

from codakc.kernel.geometry import distance_km
from codakc.kernel.traveltime import model_times_s

ORIGIN_TIME = obspy.UTCDateTime("2020-01-01")
EPICENTRE_DEG = (52.7, 159.9)
DEPTH_KM = 35.0
RATE_HZ = 40.0
GAIN_COUNTS_S_M = 1e9
# Latitude, longitude, and how much the site amplifies.
STATIONS = {
    "PET": (53.024, 158.653, 1.0),
    "SPN": (53.098, 160.023, 1.3),
    "TOP": (53.230, 158.041, 1.3),
    "KII": (54.036, 159.449, 2.1),
    "PAU": (51.467, 156.811, 1.5),
}


def write_demo_archive(folder: Path) -> None:
    """Write events.xml, inventory.xml and waveforms/."""
    random = np.random.default_rng(1989)
    lapse_s = np.arange(-60.0, 300.0, 1 / RATE_HZ)
    stations, traces = [], []
    for code, (latitude_deg, longitude_deg, site) in STATIONS.items():
        _, s_s = model_times_s(distance_km(*EPICENTRE_DEG, latitude_deg, longitude_deg), DEPTH_KM)
        after_s = np.maximum(lapse_s, s_s)
        rms_m_s = 6e-6 * (after_s / 100) ** -0.75 * np.exp(-math.pi * 1.2 * (after_s - 100) / 350)
        rms_m_s = np.hypot(site * rms_m_s * (lapse_s >= s_s), 5e-8)
        counts = GAIN_COUNTS_S_M * rms_m_s * random.standard_normal(len(lapse_s))
        codes = {"network": "XX", "station": code, "channel": "BHZ"}
        timing = {"starttime": ORIGIN_TIME + lapse_s[0], "sampling_rate": RATE_HZ}
        traces.append(obspy.Trace(counts.round().astype(np.int32), codes | timing))
        response = inventory.Response.from_paz([], [], GAIN_COUNTS_S_M, output_units="COUNTS")
        channel = inventory.Channel("BHZ", "", latitude_deg, longitude_deg, 0, 0, response=response)
        stations.append(inventory.Station(code, latitude_deg, longitude_deg, 0, [channel]))

    (folder / "waveforms").mkdir(parents=True)
    obspy.Stream(traces).write(folder / "waveforms" / "simulated.mseed", "MSEED")
    inventory.Inventory([inventory.Network("XX", stations)]).write(
        str(folder / "inventory.xml"), "STATIONXML"
    )
    origin = event.Origin(
        time=ORIGIN_TIME,
        latitude=EPICENTRE_DEG[0],
        longitude=EPICENTRE_DEG[1],
        depth=DEPTH_KM * 1e3,
    )
    quake = event.Event(resource_id="smi:local/simulated", origins=[origin])
    event.Catalog([quake]).write(folder / "events.xml", "QUAKEML")
