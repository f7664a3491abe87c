"""These tests run the real SeisComP, and skip where there is none."""

import fcntl
import os
import subprocess
from contextlib import contextmanager
from pathlib import Path

import pytest

from testbed.commands import codakc, inputs
from testbed.live import running
from testbed.locator import Replay, write_records
from testbed.quakes import MODERATE, Quake
from testbed.seiscomp import REAL_ROOT, SeisComP


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    """One installation for all test processes, because the bridge takes a while to compile."""
    if not (REAL_ROOT / "bin" / "scamp").exists():
        pytest.skip(f"there is no SeisComP in {REAL_ROOT}; set SEISCOMP_ROOT")
    shared = tmp_path_factory.getbasetemp()
    shared = shared.parent if "PYTEST_XDIST_WORKER" in os.environ else shared
    host = SeisComP(shared / "installed")
    with (shared / "installing").open("w") as lock, pytest.MonkeyPatch.context() as patch:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not host.root.exists():
            SeisComP.bare(host.root)
            patch.setenv("SEISCOMP_LOCAL_CONFIG", str(host.root / "user"))
            run = codakc("install", "--apply", "--seiscomp-root", host.root)
            assert run.status == 0, run.out + run.err
    return host


@pytest.fixture
def host(installed, tmp_path, monkeypatch):
    """A SeisComP after ``codakc install --apply``, for this test alone."""
    own = installed.copy(tmp_path / "seiscomp")
    own.configure("scamp", "amplitudes = MLv")
    monkeypatch.setenv("SEISCOMP_LOCAL_CONFIG", str(own.root / "user"))
    return own


@pytest.fixture(scope="session")
def inventory(installed, data, tmp_path_factory):
    path = tmp_path_factory.mktemp("inventory") / "ridgecrest.xml"
    installed.run("fdsnxml2inv", data / "ridgecrest-2019" / "inventory.xml", path)
    return path


@pytest.fixture
def ridgecrest(data, inventory, tmp_path):
    return lambda name: Quake(data / "ridgecrest-2019", name, tmp_path, inventory)


@pytest.fixture
def quake(ridgecrest):
    return ridgecrest(MODERATE)


@pytest.fixture(scope="session")
def compiled(installed, tmp_path_factory):
    """Builds one of the C++ drivers against SeisComP's libraries."""

    def build(name):
        source = Path(__file__).parent / "processors" / name
        program = tmp_path_factory.mktemp("driver") / "driver"
        fallback = Path(__file__).parents[2] / "plugin/bridge/fallback"
        subprocess.run(
            [
                *("c++", "-std=c++17", "-w", "-rdynamic", source),
                *(f"-I{REAL_ROOT}/include", f"-I{fallback}", f"-L{REAL_ROOT}/lib"),
                *("-lseiscomp_client", "-lseiscomp_core", "-lseiscomp_config", "-o", program),
            ],
            check=True,
        )
        return program

    return build


@pytest.fixture(scope="session")
def spectral(installed, data):
    """A spectral calibration of the Ridgecrest set, made once for all test processes."""
    path = installed.root.with_name("ridgecrest.spectra.json")
    with path.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not path.exists():
            run = codakc("spectra", "calibrate", *inputs(data / "ridgecrest-2019"), "-o", path)
            assert run.status == 0, run.err
    return path


@pytest.fixture
def replay(data):
    def make(name, number=0, quake=MODERATE):
        return Replay(data / "ridgecrest-2019", quake, name, 3600 * number)

    return make


@pytest.fixture
def system_for(host, inventory, tmp_path):
    @contextmanager
    def start(*replays, modules=("scmag", "scevent", "sccoda"), driver="sqlite3", component="Z"):
        if replays:
            url = write_records(tmp_path / "records.mseed", replays, component)
            host.configure("global", f"recordstream = {url}")
        with running(host, inventory, driver) as system:
            for module in modules:
                system.start(module)
            yield system

    return start
