"""The demo runs from an installation outside the checkout."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tools.write_descriptions import generated_files

ROOT = Path(__file__).parents[1]


def run(*words, **options):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_installed_demo(tmp_path, source):
    if source == "wheel":
        run(sys.executable, "-m", "build", "--outdir", tmp_path, ROOT)
        package = next(tmp_path.glob("*.whl"))
    elif shutil.which("git") and (ROOT / ".git").exists():
        package = f"git+{ROOT.as_uri()}"
    else:
        pytest.skip("this is not a git checkout")
    target = tmp_path / "installed"
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--target", target, package)
    outside = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(target)}}
    where = run(sys.executable, "-c", "import codakc; print(codakc.__file__)", **outside)
    assert where.startswith(str(target))
    output = run(target / "bin" / "codakc", "demo", **outside)
    assert "simulated" in output
    assert re.search(r"Kc 1\d\.\d\d", output)
    assert (target / "codakc/host/setup/files/plugin/bridge/plugin.cpp").is_file()


def test_the_host_adapter_imports_neither_obspy_nor_scipy():
    script = "import sys, codakc.host.adapter; print(*sys.modules)"
    loaded = run(sys.executable, "-c", script).split()
    assert "numpy" in loaded
    assert not {"obspy", "scipy", "matplotlib", "lxml"} & set(loaded)


def test_generated_files_are_current():
    for name, text in generated_files().items():
        assert (ROOT / name).read_text() == text, "run tools/write_descriptions.py"
