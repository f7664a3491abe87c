"""scamp --ep and scmag --ep against the command line."""

import numpy as np
import pytest

from testbed.quakes import LARGE, MODERATE, SMALL
from tests.calibration.energy_class.test_kamchatka import ZONES


def assert_same_classes(in_host, on_command_line, picked):
    expected = {code: each["kc"] for code, each in on_command_line.items() if code in picked}
    assert len(expected) >= 8
    assert in_host == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize(("name", "magnitude"), [(LARGE, 5.36), (MODERATE, 4.09), (SMALL, 3.55)])
def test_host_agrees_with_the_command_line(host, ridgecrest, name, magnitude):
    quake = ridgecrest(name)
    host.configure("global", "magnitudes.Kc.convertUncalibrated = true")
    bulletin, expected = host.process(quake).bulletin, quake.command_line()
    assert_same_classes(bulletin.stations("Kc"), expected, quake.picked)
    for code, amplitude in bulletin.amplitudes("Ac100").items():
        assert amplitude.value == pytest.approx(expected[code]["ac100"], rel=0.01)
        assert amplitude.unit == "m/s"
    network = bulletin.network()
    assert network["Kc"] == pytest.approx(np.median([*bulletin.stations("Kc").values()]), abs=0.15)
    assert network["M"] == pytest.approx(magnitude, abs=0.6)
    if network["Kc"] < 13:
        assert network["mb(Kc)"] == pytest.approx((network["Kc"] - 2.1) / 2)
        assert network["M"] == pytest.approx((2 * network["MLv"] + network["mb(Kc)"]) / 3)
    else:
        assert "mb(Kc)" not in network
        assert network["M"] == pytest.approx(network["MLv"])


def test_bindings_move_the_class_by_the_right_amount(host, ridgecrest):
    quake = ridgecrest(LARGE)
    plain = quake.command_line()
    host.bind("CI.CLC", "magnitudes.Kc.deltaSt = -0.4")
    host.bind("CI.DAW", "magnitudes.Kc.zone = south")
    classes = host.process(quake, ["scamp_kc"]).bulletin.stations("Kc")
    south, avacha = (np.polyval(ZONES[zone][:3], 80) for zone in ("south", "avacha"))
    for code, shift in {"CI.CLC": -0.4 / 0.8, "CI.DAW": south - avacha, "CI.MPM": 0}.items():
        expected = np.polyval([0.1417, 3.664, 34.19], plain[code]["lg_s120"] + shift)
        assert classes[code] == pytest.approx(expected, abs=0.005)


def test_power_peak_and_three_components_side_by_side(host, quake):
    host.configure(
        "global",
        "plugins = codakc",
        "amplitudes.aliases = Apeak:Ac100",
        "magnitudes.aliases = Kpeak:Kc:Apeak",
        "magnitudes.Kc.convertUncalibrated = true",
    )
    host.configure(
        "scamp_kc", "amplitudes = Ac100, Apeak, Ac100_3c", "amplitudes.Apeak.method = peak"
    )
    host.configure(
        "scmag", "magnitudes = Kc, Kpeak, Kc_3c", "summaryMagnitude.blacklist = Kc, Kpeak, Kc_3c"
    )
    host.bind("CI.CLC", "magnitudes.Kc.deltaSt = 0.3")
    host.bind("CI.CCC", "magnitudes.Kpeak.deltaSt = -0.5")
    bulletin = host.process(quake, ["scamp_kc"]).bulletin
    for kind, *flags in [
        ("Kc", "--method=power"),
        ("Kpeak", "--method=peak", "--delta-st=CI.CCC=-0.5"),
        ("Kc_3c", "--method=peak3c"),
    ]:
        expected = quake.command_line(*flags, "--delta-st=CI.CLC=0.3")
        # The host takes no three components from ISA, whose horizontals are 74 degrees apart.
        refused = {"CI.ISA"} if kind == "Kc_3c" else set()
        assert_same_classes(bulletin.stations(kind), expected, quake.picked - refused)
    assert bulletin.network()["M"] < 5


def test_kc_is_withheld_where_it_could_enter_m(host, quake):
    host.configure("scmag", "summaryMagnitude.blacklist = mB")
    run = host.process(quake)
    assert set(run.bulletin.network()) == {"MLv", "M"}
    (line,) = run.complaints
    assert "summaryMagnitude.blacklist = mB, Kc" in line


def test_the_hosts_own_limits_apply(host, quake):
    host.bind("CI.CCC", "amplitudes.Ac100.maxDist = 0.1")
    host.bind("CI.DAW", "magnitudes.Kc.maxDist = 0.1")
    host.bind("CI.MPM", "amplitudes.Ac100.enable = false")
    host.bind("CI.GSC", "amplitudes.Ac100.minSNR = 10000")
    weights = host.process(quake, ["scamp_kc"]).bulletin.weights("Kc")
    left_out = {"CI.CCC", "CI.DAW", "CI.MPM", "CI.GSC"}
    assert left_out <= set(quake.command_line())
    assert len(weights) >= 8
    assert not left_out & set(weights)


def test_the_hosts_own_mapping_and_offset_apply(host, quake):
    host.configure("global", "magnitudes.Kc.MwMapping = 8:3, 14:6")
    host.bind("CI.CLC", "magnitudes.Kc.offset = 0.25")
    bulletin = host.process(quake, ["scamp_kc"]).bulletin
    network = bulletin.network()
    assert "mb(Kc)" not in network
    assert network["Mw(Kc)"] == pytest.approx(network["Kc"] / 2 - 1)
    expected = quake.command_line()["CI.CLC"]["kc"] + 0.25
    assert bulletin.stations("Kc")["CI.CLC"] == pytest.approx(expected, abs=0.005)
