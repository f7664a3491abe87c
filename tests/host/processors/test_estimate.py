"""mb(Kc) and Mw(Kc): when they are made, and that none is left standing without its class."""

import json

import pytest

from codakc.calibration.energy_class import reader
from testbed.bulletins import Bulletin
from testbed.commands import codakc


@pytest.fixture(scope="module")
def driver(compiled):
    return compiled("fresh.cpp")


@pytest.fixture
def convert(driver, host, quake):
    """For each class in turn: the estimate's type, its value, and the origin's standing types."""

    def run(*classes):
        output = host.process(quake, ["scamp", "sccoda"]).bulletin.path
        lines = host.run(driver, output, *classes).stdout.splitlines()
        return [
            (kind, float(value) if value else None, set(standing.split()))
            for kind, value, standing in (line.split(",") for line in lines)
        ]

    return run


def test_an_uncalibrated_class_does_not_move_m_unless_asked(host, quake):
    network = host.process(quake, ["scamp", "sccoda"]).bulletin.network()
    assert set(network) == {"Kc", "MLv", "M"}
    assert network["M"] == network["MLv"]
    host.configure("global", "magnitudes.Kc.convertUncalibrated = true")
    network = host.process(quake, ["scamp", "sccoda"]).bulletin.network()
    assert network["M"] == pytest.approx((2 * network["MLv"] + (network["Kc"] - 2.1) / 2) / 3)


def test_nor_does_it_in_scolv(convert):
    assert convert(12) == [("mb(Kc)", None, {"Kc", "MLv", "M"})]


def test_a_class_without_stations_or_out_of_range_takes_its_estimate_with_it(host, convert):
    host.configure("global", "magnitudes.Kc.zone = avacha")
    without, with_it = {"Kc", "MLv", "M"}, {"Kc", "MLv", "M", "mb(Kc)"}
    assert convert(0, 12.1, 14) == [
        ("mb(Kc)", None, without),
        ("mb(Kc)", 5.0, with_it),
        ("mb(Kc)", None, without),
    ]


def test_a_fresh_processor_knows_the_hosts_mapping(host, convert):
    host.configure("global", "magnitudes.Kc.MwMapping = -2:-2, 14:6")
    assert [row[:2] for row in convert(12, 0)] == [("Mw(Kc)", 5.0), ("Mw(Kc)", None)]


def test_a_fresh_processor_knows_a_calibration_that_only_stations_name(host, convert, tmp_path):
    document = json.loads((reader.BUILT_IN["kamchatka"]).read_text())
    document["scales"]["power"]["magnitude"] |= {"type": "Mw", "intercept": -1, "slope": 0.5}
    (tmp_path / "own.json").write_text(json.dumps(document))
    for line in (f"calibration = {tmp_path / 'own.json'}", "zone = avacha"):
        host.configure("global", f"module.trunk.global.magnitudes.Kc.{line}")
    assert convert(12)[0][:2] == ("Mw(Kc)", 5.0)


def test_stations_of_weight_0_do_not_lock_the_class(host, quake):
    """scmag meets them in a first run, and the good ones in a second."""
    amplitudes = host.process(quake, ["sccoda"]).bulletin.amplitudes("Ac100")
    spoiled = amplitudes.pop("CI.CLC").xml.replace("<methodID>", "<filterID>f</filterID><methodID>")
    output, _ = host.offline("scmag", quake.write(spoiled, quake.origin()), quake.inventory)
    assert Bulletin(output).weights("Kc") == {"CI.CLC": 0}
    assert not Bulletin(output).network()
    good = "".join(each.xml for each in amplitudes.values())
    quake.parameters.write_text(output.read_text().replace("<origin ", f"{good}<origin ", 1))
    output, _ = host.offline("scmag", quake.parameters, quake.inventory)
    assert Bulletin(output).network()["Kc"] == pytest.approx(10.9, abs=0.1)


@pytest.mark.parametrize(("flags", "enters"), [((), False), (("--zone=avacha",), True)])
def test_nor_does_one_that_is_imported_from_the_command_line(quake, tmp_path, flags, enters):
    given = f"--events={quake.source / 'events.xml'}", f"--waveforms={quake.waveforms}"
    inventory, output = f"--inventory={quake.source / 'inventory.xml'}", tmp_path / "kc.xml"
    assert codakc("measure", *given, inventory, *flags, "--format=scml", "-o", output).status == 0
    (estimate,) = Bulletin(output).tree.iterfind("*/origin/magnitude[type='mb(Kc)']")
    assert (estimate.findtext("evaluationStatus") is None) == enters
