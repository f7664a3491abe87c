"""sccoda --ep and scmag --ep against the command line."""

import os
import subprocess

import pytest

from testbed.bulletins import Bulletin
from testbed.quakes import LARGE, MODERATE, REFUSED, SMALL


def counting(quake, *flags):
    measured = quake.command_line(*flags).items()
    return {code: each["kc"] for code, each in measured if each["used"] and code in quake.picked}


def again(host, quake, output, *words):
    """sccoda on its own earlier output."""
    earlier = output.rename(output.with_name("earlier.xml"))
    records = "-I", quake.waveforms
    return Bulletin(host.offline("sccoda", earlier, quake.inventory, *records, *words)[0])


@pytest.mark.parametrize("name", [LARGE, MODERATE, SMALL])
def test_stations_and_classes_are_the_command_lines(host, ridgecrest, name):
    quake = ridgecrest(name)
    expected = counting(quake)
    assert len(expected) >= 8
    run = host.process(quake, ["sccoda"])
    assert run.bulletin.stations("Kc") == pytest.approx(expected, abs=0.001)
    for code in quake.picked - set(expected):
        assert f"no Ac100 at {code}: " in run.log


def test_stations_without_a_pick_vote_too(host, ridgecrest):
    quake = ridgecrest(REFUSED)
    assert not counting(quake)
    first_p = sorted((p for p in quake.event.picks if p.phase_hint == "P"), key=lambda p: p.time)
    quake.event.picks = first_p[:6]
    quake.write(quake.origin())
    assert not host.process(quake, ["sccoda"]).bulletin.amplitudes("Ac100")
    host.configure("sccoda", "codakc.maxWitnesses = 0")
    assert host.process(quake, ["sccoda"]).bulletin.amplitudes("Ac100")


def test_bindings_and_the_hosts_own_keys_apply(host, quake):
    host.bind("CI.CLC", "magnitudes.Kc.deltaSt = -0.3")
    host.bind("CI.CCC", "amplitudes.Ac100.maxDist = 10km")
    host.bind("CI.DAW", "magnitudes.Kc.maxDist = 0.1")
    host.bind("CI.MPM", "amplitudes.Ac100.enable = false")
    host.bind("CI.GSC", "amplitudes.Ac100.minSNR = 10000")
    host.bind("CI.WBM", "amplitudes.Ac100.saturationThreshold = 1%@8")
    # TOW2 is an outlier until the operator corrects it.
    host.configure("global", "module.trunk.CI.TOW2.magnitudes.Kc.offset = -1.5")
    expected = counting(quake, "--delta-st=CI.CLC=-0.3")
    for code in ("CI.CCC", "CI.DAW", "CI.MPM", "CI.GSC", "CI.WBM"):
        del expected[code]
    expected["CI.TOW2"] = quake.command_line()["CI.TOW2"]["kc"] - 1.5
    classes = host.process(quake, ["sccoda"]).bulletin.stations("Kc")
    assert classes == pytest.approx(expected, abs=0.001)


def test_aliases_and_three_components(host, quake):
    aliases = "amplitudes.aliases = Apeak:Ac100", "magnitudes.aliases = Kpeak:Kc:Apeak"
    host.configure("global", "plugins = codakc", *aliases, "amplitudes.Apeak.method = peak")
    host.configure("sccoda", "amplitudes = Apeak, Ac100_3c")
    host.configure(
        "scmag", "magnitudes = Kpeak, Kc_3c", "summaryMagnitude.blacklist = Kpeak, Kc_3c"
    )
    bulletin = host.process(quake, ["sccoda"]).bulletin
    for kind, method in (("Kpeak", "peak"), ("Kc_3c", "peak3c")):
        expected = counting(quake, f"--method={method}")
        assert bulletin.stations(kind) == pytest.approx(expected, abs=0.001)


def test_other_amplitudes_stay_unless_asked_and_manual_ones_always(host, quake):
    output, _ = host.offline("scamp_kc", quake.parameters, quake.inventory, "-I", quake.waveforms)
    manual = Bulletin(output).amplitudes("Ac100")["CI.CLC"].method_id
    text = output.read_text()
    place = text.index("</amplitude><", text.index('stationCode="CLC"', text.index("<amplitude ")))
    output.write_text(f"{text[:place]}<evaluationMode>manual</evaluationMode>{text[place:]}")
    before = {code: each.value for code, each in Bulletin(output).amplitudes("Ac100").items()}

    kept = again(host, quake, output)
    assert {code: each.value for code, each in kept.amplitudes("Ac100").items()} == before
    taken = again(host, quake, kept.path, "--reprocess")
    assert len(taken.tree.findall("*/amplitude")) == len(before)
    methods = {code: each.method_id for code, each in taken.amplitudes("Ac100").items()}
    assert methods.pop("CI.CLC") == manual
    assert all("/sent=" in each for each in methods.values())
    assert [code for code in methods if "withdrawn/reason=outlier" in methods[code]] == ["CI.TOW2"]


def test_a_bad_binding_costs_one_station_and_withdraws_nothing(host, quake, tmp_path):
    output, _ = host.offline("sccoda", quake.parameters, quake.inventory, "-I", quake.waveforms)
    output = output.rename(tmp_path / "good.xml")
    stored = Bulletin(output).amplitudes("Ac100")["CI.CLC"].method_id
    host.bind("CI.CLC", "magnitudes.Kc.deltaSt = -0,4")
    run = host.process(quake, ["sccoda"])
    assert set(run.bulletin.stations("Kc")) == set(counting(quake)) - {"CI.CLC"}
    assert any("CI.CLC" in line and "not a number" in line for line in run.complaints)
    assert again(host, quake, output).amplitudes("Ac100")["CI.CLC"].method_id == stored


def sccoda(host, quake, *words, **options):
    command = host.command("sccoda", "--inventory-db", quake.inventory, *words)
    return subprocess.run(
        command, env=os.environ | host.environment, capture_output=True, **options
    )


def test_records_may_come_on_standard_input(host, quake):
    done = sccoda(host, quake, "--ep", quake.parameters, "-I-", input=quake.waveforms.read_bytes())
    assert done.stdout.count(b"<type>Ac100</type>") == len(counting(quake))


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("-I", "/no/records.mseed"), "the record stream /no/records.mseed failed"),
        (("-I", "nosuch://user:secret@127.0.0.1"), "nosuch://127.0.0.1 failed"),
        (("-E", "nosuch"), "there is no event nosuch"),
        (("--start-time", "yesterday"), "--start-time: write the time like"),
    ],
)
def test_bad_input_is_named(host, quake, words, cause):
    records = () if "-I" in words else ("-I", quake.waveforms)
    done = sccoda(host, quake, "--ep", quake.parameters, *records, *words, text=True)
    assert done.returncode == 1
    assert cause in done.stderr
