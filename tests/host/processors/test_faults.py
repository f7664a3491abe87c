"""Each fault is one clear line in the log, and the other magnitudes are unharmed."""

import re
import subprocess
import sys

import pytest

from testbed.bulletins import Bulletin


@pytest.fixture
def shared(host):
    """The worst case: one scamp for MLv and Ac100, with the plugin in global.cfg."""
    host.configure("global", "plugins = codakc")
    host.configure("scamp", "amplitudes = MLv, Ac100")
    host.configure("global", "magnitudes.Kc.zone = avacha")
    return host


def assert_one_line(run, quake, pattern, lost=None):
    # scmag repeats a fault that it meets too.
    lines = {line.partition("codakc: ")[2] for line in run.complaints}
    assert all(re.search(pattern, line) for line in lines), lines
    assert 1 <= len(run.complaints) <= 2, run.complaints
    assert set(run.bulletin.stations("MLv")) >= quake.picked - set(lost or ())
    classes = set(run.bulletin.stations("Kc"))
    if lost:
        assert len(classes) >= 8
        assert not classes & set(lost)
    else:
        assert not classes


def empty_environment(folder):
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder], check=True)
    return folder / "bin" / "python"


def test_missing_kernel(shared, quake, tmp_path):
    shared.configure("global", f"codakc.python = {empty_environment(tmp_path / 'empty')}")
    assert_one_line(shared.process(quake, ["scamp"]), quake, "No module named 'codakc'")


def test_missing_python(shared, quake, tmp_path):
    shared.configure("global", f"codakc.python = {tmp_path / 'gone'}")
    assert_one_line(shared.process(quake, ["scamp"]), quake, "no such program")


@pytest.mark.parametrize("failure", ["1 / 0", "raise SystemExit(3)", "return 'nonsense'"])
def test_python_error(shared, quake, tmp_path, failure):
    python = empty_environment(tmp_path / "broken")
    package = next(python.parents[1].glob("lib/*/site-packages")) / "codakc" / "host"
    package.mkdir(parents=True)
    (package / "adapter.py").write_text(f"def serve(request):\n    {failure}\n")
    shared.configure("global", f"codakc.python = {python}")
    assert_one_line(shared.process(quake, ["scamp"]), quake, "ZeroDivision|SystemExit|unexpected")


def test_broken_calibration(shared, quake, tmp_path):
    (tmp_path / "broken.json").write_text('{"format": "codakc-calibration",')
    shared.configure("global", f"magnitudes.Kc.calibration = {tmp_path / 'broken.json'}")
    assert_one_line(shared.process(quake, ["scamp"]), quake, "broken.json: not JSON")


@pytest.mark.parametrize(
    ("line", "pattern"),
    [
        ("magnitudes.Kc.deltaSt = -0,4", "CI.CLC.*deltaSt.*not a number"),
        ("amplitudes.Ac100.method = powr", "CI.CLC.*'powr' is not one of"),
        ("magnitudes.Kc.zone = avasha", "no zone 'avasha'"),
    ],
)
def test_mistyped_binding(shared, quake, line, pattern):
    shared.bind("CI.CLC", line)
    assert_one_line(shared.process(quake, ["scamp"]), quake, pattern, ["CI.CLC"])


def test_mistyped_key(shared, quake):
    shared.configure("global", "module.trunk.CI.CLC.magnitudes.Kc.deltaST = -0.4")
    assert_one_line(shared.process(quake, ["scamp"]), quake, "did you mean.*deltaSt", ["CI.CLC"])


def test_no_origin(shared, quake):
    records = ("-I", f"file://{quake.waveforms}", "--picks")
    output, log = shared.offline("scamp", quake.write(), quake.inventory, *records)
    assert log.count("codakc: no Ac100: no_origin") == 1
    assert not Bulletin(output).amplitudes("Ac100")
    assert Bulletin(output).amplitudes("MLv")


def test_no_depth(shared, quake):
    quake.write(quake.origin(depth=None))
    run = shared.process(quake, ["scamp"])
    (line,) = run.complaints
    assert "no_depth" in line
    assert not run.bulletin.amplitudes("Ac100")
    shared.configure("scamp", "amplitudes = MLv")
    alone = shared.process(quake, ["scamp"]).bulletin
    assert set(run.bulletin.amplitudes("MLv")) == set(alone.amplitudes("MLv"))


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [(' sensor="[^"]*"', "", "no_response"), ("<gainUnit>[^<]*", "<gainUnit>PA", "unknown_unit")],
)
def test_bad_metadata(shared, quake, tmp_path, old, new, reason):
    station = r'(?s)<station [^>]*code="CLC".*?</station>'
    text = re.sub(station, lambda found: re.sub(old, new, found[0]), quake.inventory.read_text())
    quake.inventory = tmp_path / "spoiled.xml"
    quake.inventory.write_text(text)
    assert_one_line(shared.process(quake, ["scamp"]), quake, f"CI.CLC.*{reason}", ["CI.CLC"])


def test_python_modules_still_run(shared, quake):
    output = shared.process(quake, ["scamp"]).bulletin.path
    assert re.search(r"Kc +1\d\.\d\d", shared.run("scbulletin", "-i", output, "-3").stdout)
    assert "origin" in shared.run("scorgls", "-i", output).stdout


def test_python_starts_only_when_it_is_needed(shared, quake, tmp_path):
    """With no Python to start, a module complains only if it tries."""
    shared.configure("global", f"codakc.python = {tmp_path / 'gone'}")
    shared.configure("scamp", "amplitudes = MLv")
    shared.configure("scmag", "magnitudes = MLv")
    run = shared.process(quake, ["scamp"])
    assert "Plugin codakc registered" in run.log
    assert run.complaints == []
