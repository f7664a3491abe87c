"""lg S120 of real records against a plain ObsPy computation of the same window."""

import numpy as np
import obspy
import pytest
from obspy.geodetics import locations2degrees
from obspy.taup import TauPyModel

from testbed.commands import inputs, measure_once, qopen_inputs, used
from tests.calibration.energy_class.test_kamchatka import ZONES

SETS = [
    "ridgecrest-2019", "germany-grsn", "kamchatka-2019", "samos-2020", "byron-2019", "awkward",
]  # fmt: skip
# Their digital stages give ObsPy's full response false notches in the band.
FALSE_NOTCHES = {"BUCR", "OAKV", "QRDG", "RUSS", "WELL"}


def plain_lg_s120(waveforms, inventory, event, station, model):
    time = obspy.UTCDateTime(event["time"])
    start_s, end_s = station["window"]
    pieces = waveforms.select(id=station["stream"]).slice(time - 70, time + end_s + 20).copy()
    trace = pieces.merge(method=1, fill_value="interpolate")[0].detrend("linear")
    trace.taper(0.05, max_length=1.0)
    response = inventory.get_response(trace.id, time)
    if trace.stats.station in FALSE_NOTCHES:
        paz, sensitivity = response.get_paz(), response.instrument_sensitivity
        sensor = {"poles": paz.poles, "zeros": paz.zeros, "gain": paz.normalization_factor}
        trace.simulate(paz_remove=sensor | {"sensitivity": sensitivity.value}, taper=False)
    else:
        trace.stats.response = response
        trace.remove_response(output="VEL", taper=False, pre_filt=(0.05, 0.1, 6, 8))
    trace.filter("bandpass", freqmin=0.8, freqmax=1.8, corners=2)

    place = inventory.get_coordinates(trace.id, time)
    degrees = locations2degrees(
        event["latitude"], event["longitude"], place["latitude"], place["longitude"]
    )
    quiet_s = model(max(event["depth_km"], 0), degrees) - 2
    noise = trace.slice(max(time + quiet_s - 30, trace.stats.starttime + 3), time + quiet_s).data
    coda = trace.slice(time + start_s, time + end_s).data
    integral = 30 * (np.mean(coda**2) - (np.mean(noise**2) if len(noise) else 0))
    # A shortened window stands for the 30 s one about the same centre.
    return np.log10(integral) + np.polyval(ZONES[station["zone"]][:3], (start_s + end_s) / 2 - 15)


@pytest.fixture(scope="module")
def p_time_s():
    model = TauPyModel("iasp91")
    return lambda depth_km, degrees: model.get_travel_times(depth_km, degrees, ["p", "P"])[0].time


def check_agreement(flags, waveform_pattern, p_time_s):
    inventory = obspy.read_inventory(flags[1].partition("=")[2])
    waveforms = obspy.read(waveform_pattern).select(channel="??Z")
    differences = {
        (event["id"], stream): station["lg_s120"]
        - plain_lg_s120(waveforms, inventory, event, station, p_time_s)
        for event in measure_once(*flags)
        for stream, station in used(event).items()
    }
    apart = {record: round(gap, 3) for record, gap in differences.items() if not abs(gap) <= 0.05}
    print(f"{len(differences)} records, largest {max(map(abs, differences.values())):.3f}", apart)
    assert len(apart) <= 0.05 * len(differences), apart


@pytest.mark.parametrize("name", SETS)
def test_real_records(data, name, p_time_s):
    check_agreement(inputs(data / name), str(data / name / "waveforms" / "*"), p_time_s)


def test_german_records_of_the_qopen_package(p_time_s):
    check_agreement(qopen_inputs(), qopen_inputs()[2].partition("=")[2], p_time_s)
