"""Faulty metadata in SeisComP's own inventory, through the bridge and through sccoda."""

import copy
import re
import shutil

import numpy as np
import obspy
import pytest
from obspy.core.inventory.response import PolesZerosResponseStage

from codakc.host.processors.messages import channels_of
from codakc.kernel.signal.reasons import RejectionError
from codakc.kernel.signal.response import judge_response
from codakc.readers.inventory import stations
from codakc.readers.inventory.survey import Survey
from testbed.commands import codakc
from testbed.quakes import read_inventory
from tests.support.instruments import decimation

REFUSED = {
    "CI.CLC": "stages multiply to 2 times its sensitivity",
    "CI.CCC": "overlap and differ in gain",
    "CI.DAW": "its sensor's stage has no poles and zeros",
    "CI.MPM": "normalisation factor A0",
}


@pytest.fixture
def spoiled(host, quake, tmp_path):
    """Four stations to refuse, and two whose true class can still be had."""
    inventory = copy.deepcopy(read_inventory(quake.source / "inventory.xml"))
    stream = obspy.read(quake.waveforms)
    by_code = {station.code: station for network in inventory for station in network}
    vertical = {
        code: station.select(channel="HHZ", time=quake.time).channels
        for code, station in by_code.items()
    }
    response = {code: found[0].response for code, found in vertical.items() if found}
    vertical["CLC"][0].end_date = None
    response["CLC"].instrument_sensitivity.value /= 2
    later = copy.deepcopy(vertical["CCC"][0])
    later.start_date = quake.time - 86400
    later.response.instrument_sensitivity.value *= 16
    later.response.response_stages[0].stage_gain *= 16
    by_code["CCC"].channels.append(later)
    response["DAW"].response_stages[0].poles = response["DAW"].response_stages[0].zeros = []
    sensor = response["MPM"].response_stages[0]
    sensor.poles = [-20 + 20j, -20 - 20j, *(pole for pole in sensor.poles if abs(pole) > 1)]
    response["GSC"].instrument_sensitivity.value /= response["GSC"].response_stages[0].stage_gain
    add_low_cut(response["WBM"], stream.select(station="WBM", channel="HHZ")[0])

    expected = {code: each["kc"] for code, each in quake.command_line().items()}
    inventory.write(tmp_path / "spoiled.xml", "STATIONXML")
    quake.inventory, quake.waveforms = tmp_path / "spoiled.scml", tmp_path / "spoiled.mseed"
    host.run("fdsnxml2inv", tmp_path / "spoiled.xml", quake.inventory)
    stream.write(quake.waveforms, "MSEED")
    return expected


def add_low_cut(response, trace, pole=0.9):
    """In the samples and in the stages. It passes about half at 1 Hz."""

    def value(hz):
        z = np.exp(2j * np.pi * hz / 100.0)
        return (z - 1) / (z - pole)

    size = 2 * len(trace)
    spectrum = np.fft.rfft(trace.data - trace.data.mean(), size)
    filtered = np.fft.irfft(spectrum * value(np.fft.rfftfreq(size, 0.01)))
    trace.data = np.round(filtered[: len(trace)]).astype("i4")
    head = len(response.response_stages) + 1, abs(value(10.0)), 10.0, "COUNTS", "COUNTS"
    response.response_stages.append(
        PolesZerosResponseStage(
            *head, "DIGITAL (Z-TRANSFORM)", 10.0, [1.0], [pole], **decimation(100.0)
        )
    )
    response.instrument_sensitivity.value *= abs(value(response.instrument_sensitivity.frequency))


@pytest.mark.parametrize("module", ["scamp_kc", "sccoda"])
def test_doubtful_stations_do_not_count(host, quake, spoiled, module):
    run = host.process(quake, [module])
    classes = run.bulletin.stations("Kc")
    for code, named in REFUSED.items():
        assert code not in classes
        assert re.search(f"no Ac100 at {code}.*no_response.*{named}", run.log), code
    assert re.search("CI.GSC.* counts despite a doubt.*the noise bears out", run.log)
    for code in ("CI.GSC", "CI.WBM"):
        assert classes[code] == pytest.approx(spoiled[code], abs=0.02)


def released_request(code, **changes):
    """As the bridge of release 0.1.0 describes a channel."""
    roots = {"poles": [-0.037 + 0.037j, -0.037 - 0.037j], "zeros": [0j, 0j]}
    sensor = {"type": "A"} | {name: np.array(each).tobytes() for name, each in roots.items()}
    response = {
        "gain": 6e8,
        "unit": "M/S",
        "sensor_unit": "M/S",
        "gain_frequency_hz": 1.0,
        "sensor_stages": [sensor | changes],
        "datalogger_stages": [],
    }
    channel = {"code": code, "response": response, "segments": []}
    return {"channels": [channel], "saturation_counts": None}


def test_a_released_bridge_is_understood_and_held_to_the_rules():
    for code in ("HHZ", "HH1"):
        (channel,) = channels_of(released_request(code))
        assert (channel.vertical, channel.doubts) == (True, ())
        assert judge_response(channel, gain_only=False).response.gain == 6e8
    with pytest.raises(RejectionError, match="takes HHE for the vertical"):
        channels_of(released_request("HHE"))
    (channel,) = channels_of(released_request("HHZ", poles=None, zeros=None))
    with pytest.raises(RejectionError, match="no poles and zeros"):
        judge_response(channel, gain_only=False)


@pytest.mark.parametrize("name", ["byron-2019", "samos-2020"])
def test_seiscomps_own_conversion_raises_no_doubt(installed, data, tmp_path, name):
    installed.run("fdsnxml2inv", data / name / "inventory.xml", tmp_path / "inventory.xml")
    found = Survey().of(stations.read_inventory(tmp_path / "inventory.xml"))
    assert {each.standing for each in found} == {"sound"}


@pytest.mark.parametrize("module", ["scamp_kc", "sccoda"])
def test_a_binding_vouches_for_a_station(host, quake, spoiled, module):
    host.bind("CI.CLC", "amplitudes.Ac100.trustMetadata = true")
    classes = host.process(quake, [module]).bulletin.stations("Kc")
    # Its sensitivity was halved. That adds 0.6 to lg S, where the formula's slope is 0.4 to 1.4.
    assert 0.24 < classes["CI.CLC"] - spoiled["CI.CLC"] < 0.85
    assert "CI.CCC" not in classes


def test_mw_heeds_the_same_doubts_and_the_same_binding(host, quake, spectral, tmp_path):
    inventory = copy.deepcopy(read_inventory(quake.source / "inventory.xml"))
    for station in (each for network in inventory for each in network):
        for channel in station if station.code in ("CLC", "CCC") else ():
            channel.response.instrument_sensitivity.value /= 1.4
    inventory.write(tmp_path / "low.xml", "STATIONXML")
    quake.inventory = tmp_path / "low.scml"
    host.run("fdsnxml2inv", tmp_path / "low.xml", quake.inventory)
    host.configure("sccoda", f"codakc.spectraCalibration = {spectral}")
    host.bind("CI.CLC", "amplitudes.Ac100.trustMetadata = true")
    stations = host.process(quake, ["sccoda"]).bulletin.stations("Mw(coda)")
    assert "CI.CLC" in stations and "CI.CCC" not in stations


def test_check_names_the_doubtful_streams(host, quake, spoiled):
    (host.root / "etc/inventory").mkdir()
    shutil.copy(quake.inventory, host.root / "etc/inventory/network.xml")
    host.bind("CI.MPM", "amplitudes.Ac100.trustMetadata = true")
    run = codakc("check", "--seiscomp-root", host.root)
    assert run.status == 0, run.out
    assert dict(re.findall(r"Note: (\S+)\.\.HHZ will (not|count only)", run.out)) == {
        "CI.CCC": "not",
        "CI.CLC": "not",
        "CI.DAW": "not",
        "CI.GSC": "count only",
    }
    assert REFUSED["CI.CLC"] in run.out
