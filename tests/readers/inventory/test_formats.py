"""The same rules in SCML, in RESP and in SAC pole-zero files."""

import re
from pathlib import Path

import numpy as np
import obspy
import pytest

from codakc.kernel.signal.transfer import counts_per_velocity
from codakc.readers.inventory.stations import read_inventory
from codakc.readers.inventory.survey import Survey

OBSPY = Path(obspy.__file__).parent
NO_FREQUENCY = "<gainFrequency>15.0</gainFrequency><gainUnit>", "<gainUnit>"


def chain(kind, response):
    return (
        ("</decimation>", f"<{kind}FilterChain>F</{kind}FilterChain></decimation>"),
        ("<network ", f"{response}<network "),
    )


def detail(station, inventory, *flags):
    found = station.record(*flags, inventory=inventory)
    assert found["reason"] == "no_response"
    return found["detail"]


def test_an_scml_gain_is_checked_against_its_stages(station, true_kc):
    assert station.record(inventory=station.scml_file())["kc"] == true_kc
    station.sensitivity.value /= 2
    assert "stages multiply to 2 times" in detail(station, station.scml_file())
    station.sensor.stage_gain, station.digitiser.stage_gain = 2 * station.sensitivity.value, 1
    assert "stages multiply to 2 times" in detail(station, station.scml_file())


def test_the_calibration_of_the_very_sensor_explains_an_scml_gain(station, true_kc):
    station.sensor.stage_gain = 2000.0
    calibration = (
        '<calibration serialNumber="7" channel="0"><start>1980-01-01T00:00:00Z</start>'
        "<gain>1500</gain></calibration></sensor>"
    )
    serial = "<sensorSerialNumber>{}</sensorSerialNumber><sensorChannel>0</sensorChannel><dip>"
    own, other = (
        station.record(inventory=station.scml_file(("</sensor>", calibration), ("<dip>", each)))
        for each in (serial.format(7), serial.format(8))
    )
    assert (own["kc"], other["reason"]) == (true_kc, "no_response")


def test_a_missing_gain_frequency_is_not_taken_for_1_hz(station, true_kc):
    station.install_geophone(4.5, 15.0)
    assert station.record(inventory=station.scml_file(NO_FREQUENCY))["kc"] == true_kc
    unconfirmed = station.scml_file(NO_FREQUENCY, ("<gain>1500.0</gain>", ""))
    assert "sensitivity has no frequency" in detail(station, unconfirmed)


def test_a_missing_type_of_poles_is_not_taken_for_radians(station, true_kc):
    station.install_geophone(1.0, 1.0)
    untyped = "<type>A</type>", ""
    assert station.record(inventory=station.scml_file(untyped))["kc"] == true_kc
    station.sensor.normalization_factor = 0.0
    assert "in Hz or in rad/s" in detail(station, station.scml_file(untyped))


def test_an_empty_scml_sensor_is_flat_only_if_it_is_the_whole_channel(station, true_kc):
    station.sensor.poles, station.sensor.zeros = [], []
    assert "no poles and zeros" in detail(station, station.scml_file())
    station.sensor.stage_gain, station.digitiser.stage_gain = station.sensitivity.value, 1
    assert station.record(inventory=station.scml_file())["kc"] == true_kc


def test_scml_units_and_references_must_hold(station):
    accelerometer = station.scml_file(("<unit>M/S", "<unit>M/S**2"))
    assert "its sensor takes M/S**2" in detail(station, accelerometer)
    assert "analogueFilterChain" in detail(station, station.scml_file(*chain("analogue", "")))


@pytest.mark.parametrize(
    "response",
    [
        '<responsePAZ publicID="F"><type>D</type><gain>1</gain><gainFrequency>5</gainFrequency>'
        "<zeros>(1,0)</zeros><poles>(0.7,0)</poles></responsePAZ>",
        '<responseIIR publicID="F"><type>D</type><gain>1</gain><gainFrequency>5</gainFrequency>'
        "<numerators>1 -1</numerators><denominators>1 -0.7</denominators></responseIIR>",
    ],
    ids=["roots", "coefficients"],
)
def test_a_digital_low_cut_in_scml(station, true_kc, response):
    station.add_digital(np.array([1.0, -1.0]), np.array([1.0, -0.7]), "roots")
    found = station.record(inventory=station.scml_file(*chain("digital", response)))
    assert found["kc"] == true_kc


def obspy_file(name):
    if not (OBSPY / name).exists():
        pytest.skip(f"this ObsPy does not carry {name}")
    return OBSPY / name


def test_a_real_dataless_volume_with_a_pole_listed_twice():
    found = list(
        Survey().of(read_inventory(obspy_file("io/xseed/tests/data/dataless.seed.BW_ZUGS")))
    )
    assert {each.standing for each in found} == {"refused"}
    assert "without its conjugate" in " ".join(found[0].doubts)


def test_resp_is_checked_too(tmp_path):
    text = obspy_file("io/xseed/tests/data/RESP.BW.FURT..EHZ").read_text()
    spoiled, count = re.subn(r"(?m)(B058F04\s+Sensitivity:\s+)\S+", r"\g<1>1.0E+08", text)
    assert count
    standings = []
    for each in (text, spoiled):
        (tmp_path / "RESP").write_text(each)
        standings += [epoch.standing for epoch in Survey().of(read_inventory(tmp_path / "RESP"))]
    assert standings == ["sound", "refused"]


def sacpz_text(station):
    station.inventory.write(str(station.folder / "sacpz"), "SACPZ")
    return (station.folder / "sacpz").read_text()


def test_sac_poles_and_zeros_give_the_true_class(station, true_kc):
    station.install_geophone(4.5, 1.0)
    text = sacpz_text(station)
    for form in (
        text,
        text.lower().replace("gr", "GR").replace("bug", "BUG").replace("hhz", "HHZ"),
    ):
        for saved in (form.replace("\n", "\r\n"), form.replace("\n", "\r").replace(" ", "\t")):
            found = station.record(inventory=station.write("any name", saved))
            assert (found["kc"], found["doubts"]) == (true_kc, [])


@pytest.mark.parametrize(
    "name",
    [
        "SAC_PZs_GR_BUG_HHZ",
        "SAC_PZs_GR_BUG_HHZ___1991.001.00.00.00.0000_2599.365.23.59.59.99999",
        "GR.BUG..HHZ.pz",
    ],
)
@pytest.mark.parametrize("per_metre", [1.0, 1e-9], ids=["m", "nm"])
def test_a_bare_file_is_named_by_its_name_and_scaled_by_the_noise(
    station, true_kc, name, per_metre
):
    poles = "\n".join(f"{pole.real} {pole.imag}" for pole in station.sensor.poles)
    constant = station.sensitivity.value * per_metre
    path = station.write(name, f"ZEROS 3\nPOLES 2\n{poles}\nCONSTANT {constant:e}\n")
    table = (
        f"station,lat,lon\nBUG,{float(station.channel.latitude)},{float(station.channel.longitude)}"
    )
    found = station.record(f"--stations={station.write('stations.csv', table)}", inventory=path)
    assert found["kc"] == true_kc


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        (r"CONSTANT \S+", "CONSTANT 3e8", "A0 and SENSITIVITY multiply to 2 times"),
        (r"CONSTANT \S+", "", "CONSTANT is missing"),
        (r"POLES 2", "POLES 3", "does not count the lines"),
        (r"ZEROS 3\n.*\n", "ZEROS 2\n", "velocity sensor's"),
    ],
)
def test_faulty_sac_poles_and_zeros(station, old, new, named):
    assert named in detail(station, station.write("pz", re.sub(old, new, sacpz_text(station))))


def test_unreadable_sac_poles_and_zeros_are_explained(station):
    nameless = station.write("pz", "ZEROS 3\nPOLES 0\nCONSTANT 1\n")
    assert "name the file like" in station.refusal(inventory=nameless)
    damaged = station.write("pz", "ZEROS 3\nPOLES 2\n-1 i\nCONSTANT 1\n")
    assert "line 3: '-1 i' is not a line" in station.refusal(inventory=damaged)


@pytest.mark.parametrize(
    ("name", "stream", "counts_per_m_s"),
    [
        # The sensitivities in the files' headers, which hold near 1 Hz to within 20 %.
        ("io/sac/tests/data/NZCRLZ_HHZ10.pz", "NZ.CRLZ.10.HHZ", 8.3886e8),
        ("io/sac/tests/data/SAC_PZs_NZ_CRLZ_HHZ", "NZ.CRLZ..HHZ", 8.3886e8),
        ("clients/iris/tests/data/IU.ANMO.00.BHZ.sacpz", "IU.ANMO.00.BHZ", 8.11548e8),
    ],
)
def test_sac_poles_and_zeros_from_data_centres(name, stream, counts_per_m_s):
    inventory = read_inventory(obspy_file(name))
    (channel,) = inventory.channels_at(stream[:-1], 1.1e9).values()
    assert channel.vertical
    size = abs(counts_per_velocity(channel.response, np.array([1.0])))
    assert size == pytest.approx(counts_per_m_s, rel=0.2)
