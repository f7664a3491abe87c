import json
import math
from dataclasses import replace

import numpy as np
import pytest

from codakc import InputError, Origin, Settings, load_calibration
from codakc.calibration.energy_class.curves import Departure
from codakc.calibration.energy_class.model import PeakReading
from codakc.calibration.energy_class.paths import PathNodes
from codakc.calibration.energy_class.reader import BUILT_IN, calibration_for
from codakc.calibration.energy_class.writer import calibration_text

ALEUTIANS = [[175, 50], [-175, 50], [-175, 55], [175, 55]]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 2', "format version 2"),
        ('"codakc-calibration"', '"other"', "is not a"),
        ('"delta_comp"', '"delta_cmop"', "unknown field 'delta_cmop'"),
        ('"delta_st": -0.9', '"delta_st": "-0,9"', r"stations\[6\].delta_st must be a number"),
        ('"delta_st": -0.9', '"delta_st": NaN', "finite"),
        ('"default_zone": "avacha"', '"default_zone": "alps"', "no zone 'alps'"),
        ("[25, 30,", "[30, 25,", "must rise"),
        ("[11.0, 1.6]", "[11.0, -1.6]", "must rise with the level"),
        ('"peak": {', '"peak": {"reading": {"low_cut_hz": 3},', "low_cut_hz must be 0 to 1 Hz"),
        ('"peak": {', '"peak": {"reading": {"expected": "yes"},', "reading.expected must be"),
        ('"power": {', '"power": {"reading": {},', "unknown field 'reading'"),
        ('"name": "kamchatka",', '"name": "kamchatka"', "not JSON"),
        ('"name": "kamchatka",', '"name": "a", "name": "b",', "given twice"),
    ],
)
def test_a_damaged_file_names_its_fault(tmp_path, old, new, message):
    path = tmp_path / "damaged.json"
    path.write_text(BUILT_IN["kamchatka"].read_text().replace(old, new, 1))
    with pytest.raises(InputError, match=message):
        load_calibration(path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_loads(tmp_path, encoding):
    path = tmp_path / "saved.json"
    path.write_text(BUILT_IN["kamchatka"].read_text(), encoding=encoding, newline="\r\n")
    assert load_calibration(path).name == "kamchatka"


@pytest.mark.parametrize(
    "text",
    [
        '"north","rank 1",4\n' + "".join(f"{east},{north}\n" for east, north in ALEUTIANS),
        json.dumps(
            {
                "properties": {"name": "north"},
                "geometry": {"type": "Polygon", "coordinates": [ALEUTIANS]},
            }
        ),
    ],
    ids=["bna", "geojson"],
)
def test_replaced_outlines_may_cross_the_180th_meridian(tmp_path, text):
    (tmp_path / "zones").write_text(text)
    calibration = calibration_for(Settings(zone_file=str(tmp_path / "zones")))
    found = [calibration.choose_zone(Origin(0, 52.5, east, 9), None) for east in (179, -179, 160)]
    assert found == [("north", True), ("north", True), ("avacha", False)]


def test_a_written_calibration_reads_back_to_the_same_text(tmp_path, kamchatka):
    term = replace(
        kamchatka.stations[0],
        departure=Departure(np.array([20.0, 90.0]), np.array([0.2, 0.0])),
        scale="peak",
        path_at_nodes=(0.1, -0.05),
    )
    nodes = PathNodes(np.array([(53.0, 179.8, 30.0), (53.0, -179.8, 30.0)]), reach_km=50.0)
    reading = PeakReading(expected=True, low_cut_hz=0.4)
    scales = {"peak": replace(kamchatka.scale("peak"), path_nodes=nodes, reading=reading)}
    text = calibration_text(replace(kamchatka, scales=scales, stations=(term,)))
    (tmp_path / "file").write_text(text)
    loaded = load_calibration(tmp_path / "file")
    assert calibration_text(loaded) == text
    assert loaded.scale("peak").reading == reading

    # Kriging gives a node's own value there, and by symmetry the mean midway and far away.
    scale, lapse_s = loaded.scale("peak"), np.array([50.0])
    for east_deg, lg_at_100 in ((179.8, 0.1), (-179.8, -0.05), (180.0, 0.025), (150.0, 0.025)):
        own = scale.curve("", loaded.stations[0], Origin(0, 53.0, east_deg, 30.0))
        added = own.lg_amplitude(lapse_s) - scale.curve("").lg_amplitude(lapse_s)
        assert added == pytest.approx(0.2 * 40 / 70 + lg_at_100 * 100 / 50, abs=1e-3)

    (tmp_path / "file").write_text(text.replace("[0.1, -0.05]", "[0.1]"))
    with pytest.raises(InputError, match=r"stations\[0\] needs a value for each"):
        load_calibration(tmp_path / "file")


def test_a_power_table_gives_its_own_step_from_100_to_120_s(tmp_path, caplog):
    """An amplitude exp(-t / 50 s) loses exp(-0.8) of its power in 20 s."""
    document = json.loads(BUILT_IN["kamchatka"].read_text())
    lg_rms_from_100 = 0.5 * math.log10(25 / 30 * (1 - math.exp(-30 / 25)))
    document["scales"]["power"]["curves"]["avacha"] = {
        "times_s": [50, 250],
        "lg_amplitudes": [(100 - t) / 50 / math.log(10) - lg_rms_from_100 for t in (50, 250)],
    }
    (tmp_path / "file").write_text(json.dumps(document))
    curve = load_calibration(tmp_path / "file").scale("power").curve("avacha")
    assert curve.lg_s120_over_s100 == pytest.approx(-0.8 / math.log(10), abs=1e-6)
    assert caplog.messages == []


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("53.02389", "158.65306", "stations[0] is at latitude 158.653"),
        ('"PET"', '"IU.PET"', "stations[0] will not apply to IU.PET"),
        # A lost sign adds 2 × 2.946 to lg S, and half of that to lg amplitude.
        ("-2.946", "2.946", "curves.avacha is -2.95 in lg amplitude off its reference at 120 s"),
        ("0.097, 0,", "0.097, 0.07,", "is +0.07 in lg amplitude off its reference at 100 s"),
    ],
)
def test_a_likely_slip_loads_with_a_warning(tmp_path, caplog, old, new, message):
    load_calibration("kamchatka")
    (tmp_path / "file").write_text(BUILT_IN["kamchatka"].read_text().replace(old, new, 1))
    load_calibration(tmp_path / "file")
    (warning,) = caplog.messages
    assert message in warning
