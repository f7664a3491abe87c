"""The vertical is found under every name, and a code with a dot stays whole."""

import pytest

from tests.support.archives import classes
from tests.support.instruments import Station


@pytest.mark.parametrize(
    ("codes", "dips_deg"),
    [
        (("HHZ", "HHN", "HHE"), (0, 90, 90)),
        (("HHZ", "HHN", "HHE"), (-90, -90, -90)),
        (("HHZ", "HH1", "HH2"), (0, 0, 0)),
        (("HH1", "HH2", "HH3"), (90, 0, 0)),
        (("HH3", "HH1", "HH2"), (0, 90, 90)),
        (("HHU", "HHN", "HHE"), (None, None, None)),
        (("U", "N", "E"), (None, None, None)),
        (("UD2", "NS2", "EW2"), (None, None, None)),
    ],
    ids=str,
)
def test_the_vertical_is_measured(tmp_path, true_kc, codes, dips_deg):
    found = oriented(tmp_path, codes, dips_deg).record()
    assert (found["stream"], found["kc"]) == (f"GR.BUG..{codes[0]}", true_kc)


@pytest.mark.parametrize("method", ["power", "peak"])
@pytest.mark.parametrize(
    ("codes", "dips_deg", "named"),
    [
        (("HHZ", "HHN", "HHE"), (0, -90, 0), "name says that it is vertical, but its dip is 0°"),
        (("HHZ", "HHN", "HHE"), (-45, 0, 0), "but its dip is -45°"),
        (("HH3", "HH1", "HH2"), (None, None, None), "neither its name nor its dip"),
        (("HH3", "HH1", "HH2"), (-90, -90, 0), "no vertical|the vertical too"),
        (("HHU", "HHV", "HHW"), (-35.3, -35.3, -35.3), "no vertical|neither vertical nor"),
    ],
    ids=str,
)
def test_a_contradiction_is_refused(tmp_path, codes, dips_deg, named, method):
    found = oriented(tmp_path, codes, dips_deg).record(f"--method={method}")
    assert found["reason"] == "missing_component"
    assert any(words in found["detail"] for words in named.split("|"))


def oriented(folder, codes, dips_deg):
    station = Station(folder, "HH?")
    for channel in station.channels:
        channel.dip = dips_deg["ZNE".index(channel.code[-1])]
    station.rename(**dict(zip(("HHZ", "HHN", "HHE"), codes, strict=True)))
    return station


def test_overlapping_epochs_that_differ_in_dip(tmp_path):
    station = oriented(tmp_path, ("HH1", "HH2", "HH3"), (-90, 0, 0))
    station.second_epoch()
    station.channel.dip = 0.0
    assert "differ in dip" in station.record()["detail"]


def test_a_dot_in_the_station_code_merges_no_stations(sample, clean):
    sample.stream.remove_sensitivity(sample.inventory)
    rows = {f"N.{each.code},{each.latitude},{each.longitude}" for each in sample.inventory[0]}
    for trace in sample.stream:
        trace.stats.station = f"N.{trace.stats.station}"
    for pick in sample.event.picks:
        pick.waveform_id.station_code = f"N.{pick.waveform_id.station_code}"
    table = sample.write("stations.csv", "\n".join(["station,lat,lon", *rows]))
    found = sample.measure("--waveform-unit=m/s", inventory=table, waveforms=sample.sac_folder())
    expected = {
        stream.replace("GR.", "GR.N."): pytest.approx(each, abs=0.02)
        for stream, each in classes(clean).items()
    }
    assert (classes(found), found["station_count"]) == (expected, 5)


def test_a_dot_in_the_station_code_of_an_inventory(sample, clean):
    for each in sample.inventory[0]:
        each.code = f"N.{each.code}"
    for trace in sample.stream:
        trace.stats.station = f"N.{trace.stats.station}"
    waveforms = sample.sac_folder()
    bulletin = sample.run("--format=scml", waveforms=waveforms).out
    assert 'stationCode="N.BUG" locationCode="" channelCode="HHZ"' in bulletin
    found = sample.measure(waveforms=waveforms)
    assert (found["kc"], found["station_count"]) == (pytest.approx(clean["kc"], abs=0.03), 5)
