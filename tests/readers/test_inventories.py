import copy
from pathlib import Path

import numpy as np
import obspy
import pytest
from obspy.core.inventory import InstrumentSensitivity, Response
from obspy.io.xseed import Parser

from codakc.kernel.signal.transfer import counts_per_velocity
from codakc.readers.inventory.stations import read_inventory
from tests.support.archives import assert_same, classes, reasons


def obspy_file(name):
    path = Path(obspy.__file__).parent / "io" / name
    if not path.exists():
        pytest.skip(f"this ObsPy does not carry {name}")
    return path


def channels(sample):
    return [channel for station in sample.inventory[0] for channel in station]


@pytest.mark.parametrize(
    "name",
    [
        "seiscomp/tests/data/EB_response_sc3ml",
        "stationxml/tests/data/IRIS_single_channel_with_response.xml",
        "xseed/tests/data/dataless.seed.BW_FURT",
        "xseed/tests/data/G.SPB.dataless",
        "xseed/tests/data/RESP.XX.NS085..BHZ.STS2_gen3.120.1500",
    ],
)
def test_responses_agree_with_evalresp(name):
    path, band_hz = obspy_file(name), np.array([0.8, 1.2, 1.8])
    ours, (network,) = read_inventory(path), obspy.read_inventory(str(path))
    channel = network[0][-1]
    stream = f"{network.code}.{network[0].code}.{channel.location_code}.{channel.code}"
    epoch = ours.epoch_at(stream, channel.start_date.timestamp + 1)
    theirs = channel.response.get_evalresp_response_for_frequencies(band_hz, "VEL")
    assert abs(counts_per_velocity(epoch.response, band_hz)) == pytest.approx(abs(theirs), rel=0.03)


@pytest.fixture
def furt(sample):
    """A dataless volume, with a record and an event moved to its station."""
    path = obspy_file("xseed/tests/data/dataless.seed.BW_FURT")
    sample.inventory, sample.stream = (
        obspy.read_inventory(str(path)),
        sample.stream.select(station="BUG"),
    )
    station = sample.inventory[0][0]
    sample.origin.latitude, sample.origin.longitude = station.latitude + 0.9, station.longitude
    for trace in sample.stream:
        trace.id = f"BW.FURT..EH{trace.id[-1]}"
    for name, text in Parser(str(path)).get_resp():
        sample.write(f"resp/{name}", text.getvalue())
    sample.write(
        "stations.csv",
        f"Код;Широта;Долгота\nFURT;{station.latitude};{station.longitude}\n",
        "cp1251",
    )
    return path


def test_dataless_and_resp(sample, furt):
    clean, resp, table = sample.measure(), sample.folder / "resp", sample.folder / "stations.csv"
    assert_same(sample.measure(inventory=furt), clean)
    assert "no position of a station; give --stations" in sample.refusal(inventory=resp)
    assert_same(sample.measure(f"--stations={table}", inventory=resp), clean)
    assert_same(sample.measure(f"--stations={furt}", inventory=resp), clean)
    station = sample.inventory[0][0]
    sac = sample.sac_folder(stla=station.latitude, stlo=station.longitude)
    assert_same(sample.measure(inventory=resp, waveforms=sac), clean)


def test_resp_cut_short_never_gives_another_class(sample, furt):
    whole = (sample.folder / "resp" / "RESP.BW.FURT..EHZ").read_text().splitlines(keepends=True)
    files = {"events": sample.events_file(), "waveforms": sample.waveform_file()}
    flag, kc = f"--stations={sample.folder / 'stations.csv'}", sample.measure()["kc"]
    for count in range(10, 130, 6):
        path = sample.write("cut", "".join(whole[:count]))
        if sample.run(flag, inventory=path, **files).status != 2:
            assert sample.measure(flag, inventory=path, **files)["kc"] in (
                None,
                pytest.approx(kc, abs=0.02),
            )


@pytest.mark.parametrize(
    ("unit", "size"), [("nm/s", 1e-9), ("UM/SEC", 1e-6), ("m/s^2", 1), ("NM", 1e-9)]
)
def test_units(sample, clean, unit, size):
    for channel in channels(sample):
        overall, sensor = (
            channel.response.instrument_sensitivity,
            channel.response.response_stages[0],
        )
        omega = 2 * np.pi * overall.frequency
        if unit == "m/s^2":
            sensor.zeros, factor = sensor.zeros[1:], size / omega
        elif unit == "NM":
            sensor.zeros, factor = [0j, *sensor.zeros], size * omega
        else:
            factor = size
        sensor.normalization_factor *= size / factor
        overall.input_units = sensor.input_units = unit
        overall.value, sensor.stage_gain = overall.value * factor, sensor.stage_gain * factor
    assert_same(sample.measure(), clean)


def test_poles_in_hertz(sample, clean):
    for channel in channels(sample):
        sensor = channel.response.response_stages[0]
        sensor.pz_transfer_function_type = "LAPLACE (HERTZ)"
        sensor.poles = [pole / (2 * np.pi) for pole in sensor.poles]
    assert_same(sample.measure(), clean)


def test_stages_stand_in_for_a_missing_sensitivity(sample, clean):
    for channel in channels(sample):
        channel.response.instrument_sensitivity = None
    assert_same(sample.measure(), clean, within=0.01)


def test_contradictions_in_a_response_are_named(sample, caplog):
    def vertical(code):
        return sample.inventory.select(station=code, channel="HHZ")[0][0][0].response

    vertical("BFO").response_stages[0].stage_gain *= 10
    vertical("BUG").response_stages[0].input_units = "M"
    vertical("CLZ").instrument_sensitivity.input_units = "PA"
    vertical("TNS").response_stages = []
    found = classes(sample.measure())
    assert found["GR.BFO..HHZ"] == "no_response"
    assert "GR.BFO..HHZ: its stages multiply to 10 times its sensitivity" in caplog.text
    assert "GR.BUG..HHZ: its sensitivity is per m/s, but its sensor takes M" in caplog.text
    assert found["GR.BUG..HHZ"] == found["GR.TNS..HHZ"] == "no_response"
    assert found["GR.CLZ..HHZ"] == "unknown_unit"


def test_the_epoch_of_the_event_is_used(sample, clean):
    for station in sample.inventory[0]:
        for channel in list(station):
            later = copy.deepcopy(channel)
            channel.end_date = later.start_date = sample.origin.time + 86400
            later.response.instrument_sensitivity.value *= 4
            station.channels.append(later)
    assert_same(sample.measure(), clean)


def test_an_inventory_that_describes_corrected_records(sample, clean):
    sample.stream.remove_sensitivity(sample.inventory)
    for channel in channels(sample):
        channel.response = Response(
            instrument_sensitivity=InstrumentSensitivity(1, 1, "m/s", "m/s")
        )
    assert_same(sample.measure(), clean, within=0.02)


def test_other_location_codes_are_pointed_out(sample, caplog):
    for channel in channels(sample):
        channel.location_code = "00"
    assert reasons(sample.measure()) == {"no_metadata"}
    assert "lacks GR.BFO..HHZ but has GR.BFO.00.HHZ" in caplog.text


def test_unusable_inventories_are_named(sample):
    assert "is not an inventory: it holds <quakeml>" in sample.refusal(
        inventory=sample.events_file()
    )
    assert "not StationXML" in sample.refusal(inventory=sample.waveform_file())
    cut = sample.write("cut.xml", sample.inventory_file().read_bytes()[:9000])
    assert "cut.xml is damaged or cut short" in sample.refusal(inventory=cut)
    for channel in channels(sample):
        channel.response = None
    assert "holds no response; ask for level=response" in sample.refusal()


@pytest.mark.parametrize("name", ["awkward", "byron-2019", "kamchatka-2019", "samos-2020"])
def test_real_stationxml_reads_as_obspy_reads_it(data, name):
    path = data / name / "inventory.xml"
    ours, theirs = read_inventory(path), obspy.read_inventory(path)
    assert set(ours.epochs) == set(theirs.get_contents()["channels"])
    for stream, (epoch, *_) in ours.epochs.items():
        channel = theirs.select(*stream.split("."))[0][0][0]
        assert (epoch.site.latitude_deg, epoch.doubts) == (channel.latitude, ())
        assert epoch.response.gain == channel.response.instrument_sensitivity.value
        sensor = channel.response.response_stages[0]
        poles = np.array(sensor.poles) * (
            2 * np.pi if "HERTZ" in sensor.pz_transfer_function_type else 1
        )
        assert epoch.response.poles[: len(poles)] == pytest.approx(tuple(poles))
