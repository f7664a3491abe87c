"""A fitted calibration in real scamp and scmag, imported with ``codakc bind``."""

import json

import numpy as np
import pytest
from scipy.stats import trim_mean

from codakc.host.setup.installation import Installation
from testbed.bulletins import Bulletin
from testbed.commands import codakc, inputs
from testbed.databases import wait_for
from testbed.live import running
from testbed.quakes import LARGE, MODERATE
from tests.support.tutorial import blocks, run_blocks


@pytest.fixture(scope="module")
def fitted(installed, data, tmp_path_factory):
    file = tmp_path_factory.mktemp("calibration") / "ridge crest.json"
    flags = "--method=power", "--tie=Mw", "--no-report"
    run = codakc("calibrate", *inputs(data / "ridgecrest-2019"), "-o", file, *flags)
    assert run.status == 0, run.err
    return file


def bind(host, file, *flags):
    return codakc("bind", file, "--seiscomp-root", host.root, *flags)


def key_files(host):
    return {path: path.read_bytes() for path in host.root.glob("etc/key/**/*") if path.is_file()}


@pytest.mark.parametrize(
    ("name", "window", "mw"), [(LARGE, "paper", 5.36), (MODERATE, "full", 4.09)]
)
def test_host_agrees_with_the_command_line(host, ridgecrest, fitted, name, window, mw):
    quake = ridgecrest(name)
    assert bind(host, fitted, "--apply").status == 0
    host.configure("global", f"amplitudes.Ac100.window = {window}")
    bulletin = host.process(quake, ["scamp_kc"]).bulletin
    expected = quake.command_line(f"--calibration={fitted}", f"--window={window}")
    expected = {code: each["kc"] for code, each in expected.items() if code in quake.picked}
    assert len(expected) >= 8
    assert bulletin.stations("Kc") == pytest.approx(expected, abs=0.02)
    assert bulletin.network()["Mw(Kc)"] == pytest.approx(mw, abs=0.2)


@pytest.mark.parametrize(("module", "tolerance"), [("sccoda", 0.001), ("scamp_kc", 0.02)])
def test_the_host_takes_the_recorded_window(host, ridgecrest, fitted, module, tolerance):
    quake = ridgecrest(MODERATE)
    assert bind(host, fitted, "--apply").status == 0
    bulletin = host.process(quake, [module]).bulletin
    expected = quake.command_line(f"--calibration={fitted}", "--window=full")
    expected = {code: each["kc"] for code, each in expected.items() if code in quake.picked}
    assert bulletin.stations("Kc") == pytest.approx(expected, abs=tolerance)
    # scmag takes the mean of the middle half, in which a station at either edge counts in part.
    middle_half = trim_mean(np.repeat([*expected.values()], 4), 0.25)
    assert bulletin.network()["Kc"] == pytest.approx(middle_half, abs=tolerance)


def test_scmag_moves_a_weighted_window_to_another_origin(host, quake, fitted):
    assert bind(host, fitted, "--apply").status == 0
    before = host.process(quake, ["sccoda"]).bulletin
    stored, earlier = before.amplitudes("Ac100"), {"time": quake.time - 1}
    assert all("/half=50/" in each.xml for each in stored.values())
    parameters = quake.write(*(each.xml for each in stored.values()), quake.origin(**earlier))
    after = Bulletin(host.offline("scmag", parameters, quake.inventory)[0]).stations("Kc")
    flag = f"--calibration={fitted}"
    start_s, end_s = quake.command_line(flag)["CI.MPM"]["window"]
    fresh = quake.command_line(flag, "--lapse", start_s + 1, end_s + 1, **earlier)["CI.MPM"]
    assert after["CI.MPM"] == pytest.approx(fresh["kc"], abs=0.001)
    assert after["CI.MPM"] - before.stations("Kc")["CI.MPM"] > 0.015


def test_bind_restarts_a_running_scmag_and_starts_sccoda(host, inventory, fitted):
    control = Installation(host.root).control

    def process_id(module):
        if "is running" in control("status", module).stdout:
            return (host.root / f"var/run/{module}.pid").read_text()
        return None

    with running(host, inventory):
        try:
            control("start", "scmag")
            wait_for(lambda: process_id("scmag"), "scmag")
            before = process_id("scmag")
            assert "Restarted scmag and sccoda" in bind(host, fitted, "--apply", "--restart").out
            wait_for(lambda: process_id("sccoda") and process_id("scmag"), "both modules")
            assert process_id("scmag") != before
        finally:
            control("stop", "scmag", "sccoda")


def test_an_s_pick_without_weight_does_not_move_the_window(host, quake, fitted):
    """The coda starts at ts + f (ts - tp), with f of 1 or more, so a later S moves it further."""
    assert bind(host, fitted, "--apply").status == 0
    classes = quake.command_line(f"--calibration={fitted}")
    code = max(quake.picked & set(classes), key=lambda each: classes[each]["distance_km"])
    network, station = code.split(".")
    quake.event.picks = [each for each in quake.event.picks if each.phase_hint == "P"]
    late = quake.time + classes[code]["distance_km"] / 3.3 + 3.0
    pick = (
        f'<pick publicID="late"><time><value>{late}</value></time>'
        f'<waveformID networkCode="{network}" stationCode="{station}" channelCode="HHZ"/></pick>'
    )

    def start_with(weight):
        arrival = f"<pickID>late</pickID><phase>S</phase><weight>{weight}</weight>"
        arrival = "" if weight is None else f"<arrival>{arrival}</arrival>"
        quake.write(pick, quake.origin().replace("</origin>", f"{arrival}</origin>"))
        return host.process(quake, ["scamp_kc"]).bulletin.amplitudes("Ac100")[code].start

    assert start_with(0) == start_with(None) < start_with(1) - 2.0


def test_an_operators_binding_survives_and_an_unknown_station_gets_no_class(
    host, quake, fitted, tmp_path
):
    document = json.loads(fitted.read_text())
    document["stations"] = [each for each in document["stations"] if each["codes"] != ["CCC"]]
    (file := tmp_path / "partial.json").write_text(json.dumps(document))
    host.bind("CI.CLC", "detecStream = HH", "magnitudes.Kc.calibration = kamchatka")
    host.bind("CI.MPM", "amplitudes.Ac100.window = paper")
    before = key_files(host)
    assert bind(host, file, "--apply").status == 0
    assert key_files(host) == before

    run = host.process(quake, ["scamp_kc"])
    classes = run.bulletin.stations("Kc")
    for code, window in (("CI.CLC", "full"), ("CI.MPM", "paper")):
        expected = quake.command_line(f"--calibration={file}", f"--window={window}")
        assert classes[code] == pytest.approx(expected[code]["kc"], abs=0.005)
    assert not run.bulletin.weights("Kc").get("CI.CCC")
    assert any("CI.CCC" in line and "not_calibrated" in line for line in run.log.splitlines())


def test_an_old_correction_stops_the_import_and_is_never_added_to_the_term(host, quake, fitted):
    host.bind("CI.CLC", "magnitudes.Kc.deltaSt = -0.4")
    host.bind("CI.MPM", "magnitudes.Kc.offset = 0.1")
    settings = (host.root / "etc/global.cfg").read_text()
    run = bind(host, fitted, "--apply")
    assert run.status == 2
    assert "station_CI_CLC: magnitudes.Kc.deltaSt = -0.4 would replace the fitted term" in run.err
    assert "station_CI_MPM: magnitudes.Kc.offset = 0.1 would be added" in run.err
    assert (host.root / "etc/global.cfg").read_text() == settings

    assert bind(host, fitted, "--apply", "--keep-overrides").status == 0
    expected = quake.command_line(f"--calibration={fitted}", "--delta-st=CI.CLC=-0.4")["CI.CLC"]
    assert expected["delta_st"] == -0.4
    classes = host.process(quake, ["scamp_kc"]).bulletin.stations("Kc")
    assert classes["CI.CLC"] == pytest.approx(expected["kc"], abs=0.005)


def test_importing_twice_changes_nothing_and_showing_changes_nothing(host, fitted):
    path = host.root / "etc/global.cfg"
    operators = path.read_text()
    assert "module.trunk.CI.CLC.magnitudes.Kc.calibration" in bind(host, fitted).out
    assert path.read_text() == operators
    bind(host, fitted, "--apply")
    once = path.read_text()
    bind(host, fitted, "--apply")
    assert path.read_text() == once
    assert once.startswith(operators)


def test_the_bindings_file_can_be_appended_by_hand(host, quake, fitted):
    host.configure("global", fitted.with_suffix(".bindings.cfg").read_text())
    expected = quake.command_line(f"--calibration={fitted}")["CI.CLC"]["kc"]
    classes = host.process(quake, ["scamp_kc"]).bulletin.stations("Kc")
    assert classes["CI.CLC"] == pytest.approx(expected, abs=0.005)


def test_the_tutorial_ends_with_installed_bindings(host, tmp_path):
    done = run_blocks(blocks(), tmp_path, SEISCOMP_ROOT=str(host.root))
    assert "Bound 5 stations" in done.stdout
    assert (host.root / "etc/codakc/grsn.json").read_text() == (tmp_path / "grsn.json").read_text()
    assert "module.trunk.GR.FUR.amplitudes" in (host.root / "etc/global.cfg").read_text()
