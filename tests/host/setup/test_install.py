"""install, check and uninstall."""

import os
import re
import shutil

import pytest

from codakc.host.setup import launcher, steps
from codakc.host.setup.configuration import read_configuration
from codakc.host.setup.installation import Installation
from testbed.commands import codakc
from testbed.databases import wait_for
from testbed.live import running
from testbed.seiscomp import OFFLINE, REAL_ROOT, SeisComP

OPERATORS_SCMAG = """# Our own magnitudes.
magnitudes = MLv, \\
             mb   # no mB here
summaryMagnitude {
    blacklist = Md
}
"""


def contents(root):
    return {
        path: path.read_bytes() if path.is_file() and not path.is_symlink() else None
        for folder in ("bin", "etc", "share", "user")
        for path in (root / folder).rglob("*")
        if "__pycache__" not in path.parts and "log" not in path.parts
    }


def enabled(host):
    return {path.stem for path in host.root.glob("etc/init/*.auto")}


@pytest.fixture
def bare(installed, tmp_path, monkeypatch):
    """Spares the compiler: the bridge is the one that was built for ``installed``."""
    bridge = (installed.root / "share/plugins/codakc.so").read_bytes()
    monkeypatch.setattr(steps, "build_bridge", lambda installation: bridge)
    host = SeisComP.bare(tmp_path / "seiscomp")
    monkeypatch.setenv("SEISCOMP_ROOT", str(host.root))
    monkeypatch.setenv("SEISCOMP_LOCAL_CONFIG", str(host.root / "user"))
    (host.root / "etc/scmag.cfg").write_text(OPERATORS_SCMAG)
    return host


def test_settings_are_shown_and_not_made_unasked(bare):
    run = codakc("install")
    assert "magnitudes = ${magnitudes}, Kc" in run.out
    assert (bare.root / "etc/scmag.cfg").read_text() == OPERATORS_SCMAG
    found = codakc("check")
    assert found.status == 1
    assert "plugin not loaded: scmag" in found.out


def test_apply_keeps_the_operators_lines_repeats_safely_and_is_undone(bare):
    bare.configure("scamp", "recordstream = sdsarchive:///data/sds")
    (bare.root / "user/global.cfg").write_text("plugins = dbsqlite3\n")
    before = contents(bare.root)
    assert codakc("install", "--apply").status == 0
    assert "mb, Kc   # no mB here" in (bare.root / "etc/scmag.cfg").read_text()
    scmag = read_configuration(Installation(bare.root)).modules["scmag"]
    assert scmag.items("summaryMagnitude.blacklist") == ["Md", "Kc", "Kc_3c", "Mw(coda)"]
    assert scmag.items("plugins") == ["dbsqlite3", "codakc"]
    assert "/data/sds" in (bare.root / "etc/scamp_kc.cfg").read_text()
    assert "/data/sds" in (bare.root / "etc/sccoda.cfg").read_text()
    assert enabled(bare) == {"sccoda"}
    once = contents(bare.root)
    assert codakc("install", "--apply").status == 0
    assert contents(bare.root) == once
    assert codakc("uninstall").status == 0
    assert contents(bare.root) == before


def test_sccoda_takes_the_place_and_the_settings_of_a_running_scamp_kc(bare, inventory):
    assert codakc("install", "--apply", "--module=scamp_kc").status == 0
    assert enabled(bare) == {"scamp_kc"}
    bare.configure(
        "scamp_kc",
        "amplitudes = Ac100, Ac100_3c",
        "amplitudes.Ac100.window = full",
        'recordstream = "combined://slink/127.0.0.1:1;sdsarchive//a,/b"',
    )
    control = Installation(bare.root).control

    def is_running(module):
        return "is running" in control("status", module).stdout

    with running(bare, inventory) as system:
        try:
            control("start", "scamp_kc")
            wait_for(lambda: is_running("scamp_kc"), "scamp_kc")
            assert codakc("install", "--apply").status == 0
            assert (enabled(bare), is_running("scamp_kc")) == ({"sccoda"}, False)
            control("start", "sccoda")
            wait_for(lambda: is_running("sccoda"), "sccoda")
            modules = read_configuration(Installation(bare.root)).modules
            for key in ("amplitudes", "amplitudes.Ac100.window", "recordstream"):
                assert modules["sccoda"].texts[key] == modules["scamp_kc"].texts[key]
            wait_for(lambda: "sccoda" in system.log("scmaster"), "sccoda to connect")
        finally:
            control("stop", "scamp_kc", "sccoda")
    assert not is_running("sccoda")


def test_without_a_python_for_the_bindings_scamp_kc_measures(bare, monkeypatch):
    monkeypatch.setattr(launcher, "_LOADER", "import sys; sys.exit('it is Python 3.9')")
    run = codakc("install", "--apply")
    assert run.status == 1
    assert "no Python can run sccoda. SeisComP's Python: it is Python 3.9" in run.out
    assert enabled(bare) == {"scamp_kc"}


def test_an_alias_of_scmag_is_checked_and_set_up(host):
    Installation(host.root).require("alias", "create", "scmag_b", "scmag")
    (problem,) = problems(host)
    assert re.search("through the alias scmag_b.*scmag_b.cfg", problem, re.DOTALL)
    steps.apply_settings(Installation(host.root), "sccoda")
    assert codakc("check", "--seiscomp-root", host.root).status == 0


def test_the_operators_later_changes_survive(bare):
    codakc("install", "--apply")
    profile = bare.root / "etc/key/global/profile_kc_KBG"
    profile.write_text("magnitudes.Kc.deltaSt = -0.7\n")
    (bare.root / "etc/key/station_D0_PET").write_text("global:kc_PET\n")
    (bare.root / "etc/scmag.cfg").write_text('magnitudes = MLv, "Kc", Ms_20\nplugins = codakc\n')
    bare.configure("global", "amplitudes.aliases = Apeak:Ac100", "plugins = codakc, dbsqlite3")
    codakc("install")
    codakc("uninstall")
    assert "-0.7" in profile.read_text()
    assert (bare.root / "etc/key/global/profile_kc_PET").exists()
    assert (bare.root / "etc/scmag.cfg").read_text() == "magnitudes = MLv, Ms_20\n"
    assert (bare.root / "etc/global.cfg").read_text() == OFFLINE + "plugins = dbsqlite3\n"


def test_shipped_profiles_reach_the_database(host):
    (host.root / "etc/key/station_D0_KBG").write_text("global:kc_KBG\n")
    (host.root / "etc/key/station_D0_SKR").write_text("global:kc_south\n")
    pairs = re.findall(
        r"<name>(magnitudes.*?)</name>\s*<value>(.*?)<", host.bindings_file().read_text()
    )
    assert sorted(pairs) == [("magnitudes.Kc.deltaSt", "-0.9"), ("magnitudes.Kc.zone", "south")]


def problems(host):
    run = codakc("check", "--seiscomp-root", host.root)
    assert run.status == 1, run.out + run.err
    return re.findall(r"Problem: (.*\n  Remedy: .+)", run.out)


@pytest.mark.parametrize(
    ("module", "line", "pattern"),
    [
        ("scamp_kc", "plugins = dbsqlite3", "plugin not loaded: scamp_kc.*install --apply"),
        ("scamp", "amplitudes = MLv, Ac100", "both sccoda and scamp.*take Ac100 out"),
        ("sccoda", "codakc.maxDelay = soon", "maxDelay.*not a number.*sccoda.cfg"),
        ("global", "codakc.python = /no/python", "kernel not importable.*codakc.python"),
        ("scmag", "summaryMagnitude.blacklist = mB", "could enter M.*blacklist = mB, Kc"),
        ("scevent", "eventAssociation.magTypes = Kc, M", "preferred magnitude.*scevent.cfg"),
        ("scevent", "eventAssociation.enableFallbackMagnitude = true", "preferred.*= false"),
        ("global", "magnitudes.aliases = Kb:Kc", "stops every module.*add codakc"),
        ("global", "magnitudes.Kc.calibration = /no/file.json", "calibration.*/no/file.json"),
    ],
)
def test_check_finds_bad_settings(host, module, line, pattern):
    host.configure(module, line)
    (problem,) = problems(host)
    assert re.search(pattern, problem, re.DOTALL)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("magnitudes.Kc.deltaST = 0.1", "did you mean"),
        ("magnitudes.Kc.deltaSt = 0,1", "not a number"),
        ("amplitudes.Ac100.deltaSt = 0.1", "misplaced"),
        ("magnitudes.kc.deltaSt = 0.1", "did you mean"),
        ("magnitudes.Kc.zone = alps", "no zone"),
    ],
)
def test_check_finds_bad_bindings(host, line, cause):
    host.bind("CI.CLC", line)
    (problem,) = problems(host)
    assert cause in problem
    assert "station_CI_CLC" in problem


def test_check_finds_a_damaged_plugin(host):
    (host.root / "share/plugins/codakc.so").write_bytes(b"not a library")
    assert "plugin not loaded" in problems(host)[0]


def test_check_finds_a_bridge_built_for_another_api(host):
    (host.root / "include").unlink()
    shutil.copytree(REAL_ROOT / "include", host.root / "include")
    header = host.root / "include/seiscomp/core/version.h"
    header.write_text(re.sub(r"(SC_API_VERSION) 0x\w+", r"\1 0x630000", header.read_text()))
    assert "no setting was changed" in codakc("install", "--seiscomp-root", host.root).out
    assert re.match(r"API mismatch: plugin 99\.0", problems(host)[0])


def test_check_finds_another_libpython(host, tmp_path):
    """The bindings are swapped for a library that is linked to another copy of libpython."""
    linked = host.run("ldd", REAL_ROOT / "lib/python/seiscomp/_core.so").stdout
    name, path = re.search(r"(libpython\S+) => (\S+)", linked).groups()
    shutil.copy(path, tmp_path / name)
    (host.root / "lib").unlink()
    shutil.copytree(REAL_ROOT / "lib", host.root / "lib", copy_function=os.symlink)
    bindings = host.root / "lib/python/seiscomp/_core.so"
    bindings.unlink()
    host.run(
        *("c++", "-shared", "-o", bindings, "-Wl,--no-as-needed", tmp_path / name),
        *(f"-Wl,-rpath,{tmp_path}", REAL_ROOT / "lib/python/seiscomp/_core.so"),
    )
    host.configure("global", "plugins = codakc")
    (problem,) = problems(host)
    assert f"differs from SeisComP's, {tmp_path / name}" in problem
