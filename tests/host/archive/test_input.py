"""``--seiscomp`` on a real database, with no scmaster running."""

import json

import pytest

from testbed.bulletins import past_event_xml, write_parameters
from testbed.commands import codakc, measure, used
from testbed.live import create_database
from testbed.quakes import LARGE, MODERATE, read_inventory


@pytest.fixture
def flags(host, ridgecrest, inventory, quake, tmp_path):
    stations = read_inventory(quake.source / "inventory.xml")
    events = [past_event_xml(each.event, stations) for each in (quake, ridgecrest(LARGE))]
    host.bind("CI.CLC", "magnitudes.Kc.deltaSt = -0.3")
    host.bind("CI.MPM", "amplitudes.Ac100.enable = false")
    past = write_parameters(tmp_path / "past.xml", *events)
    database = create_database(host, inventory, host.bindings_file(), past)
    host.configure("global", f"database = sqlite3://{database}")
    return "--seiscomp", f"--seiscomp-root={host.root}", f"--waveforms=file://{quake.waveforms}"


def test_bindings_apply_and_flags_go_before_them(host, flags, quake):
    host.configure("global", "amplitudes.Ac100.method = peak")
    (event,) = measure(
        *flags, f"--start-time={quake.time - 1}", f"--end-time={quake.time + 1}", "--method=power"
    )
    expected = quake.command_line("--delta-st=CI.CLC=-0.3")
    expected = {
        s["stream"]: s["kc"] for code, s in expected.items() if s["used"] and code != "CI.MPM"
    }
    assert {name: s["kc"] for name, s in used(event).items()} == pytest.approx(expected, abs=0.002)


def test_magnitude_and_region_choose_the_events(flags):
    assert [LARGE in each["id"] for each in measure(*flags, "--min-magnitude=5")] == [True]
    # From 170° E across the date line to California.
    assert len(measure(*flags, "--region", "30", "40", "170", "-110")) == 2
    run = codakc("measure", *flags, "--region", "30", "40", "-110", "170")
    assert run.status == 2 and "none of the 2 events" in run.err


def test_spectra_take_the_bound_calibration(host, flags, spectral):
    assert "--calibration" in codakc("spectra", "measure", *flags).err
    host.configure("global", f"codakc.spectraCalibration = {spectral}")
    run = codakc("spectra", "measure", *flags, "--format=json")
    (event,) = (each for each in json.loads(run.out)["events"] if MODERATE in each["id"])
    # The catalogue's Mw.
    assert event["mw"] == pytest.approx(4.1, abs=0.15)


@pytest.mark.parametrize(
    ("flag", "cause"),
    [
        ("--database=postgresql://user:secret@127.0.0.1:1/none", "cannot read the database"),
        ("--waveforms=nonsense://user:secret@127.0.0.1:1", "record stream"),
        ("--start-time=2030-01-01", "no event in that time"),
    ],
)
def test_a_failure_names_its_cause_and_no_password(flags, flag, cause):
    run = codakc("measure", *flags, flag)
    assert run.status == 2 and cause in run.err and "secret" not in run.err
