"""The steps that need SeisComP run in tests/host/setup/test_calibrated.py."""

import re

import pytest

from codakc import load_calibration
from tests.support.tutorial import PAGE, blocks, run_blocks


def test_the_tutorial_runs_and_gives_what_the_page_shows(tmp_path):
    done = run_blocks([block for block in blocks() if "codakc bind" not in block], tmp_path)
    assert {"grsn.json", "grsn.html", "grsn.bindings.cfg"} <= {
        each.name for each in tmp_path.iterdir()
    }
    assert "ML(Kc)" in done.stdout
    terms = {
        term.codes[0]: term.delta_st
        for term in load_calibration(tmp_path / "grsn.json").stations
        if term.scale == "power"
    }
    shown = re.findall(r"^  GR\.(\w+) +([-+]\d\.\d\d)", PAGE.read_text(), re.MULTILINE)
    assert terms == pytest.approx({code: float(value) for code, value in shown}, abs=0.05)
    assert terms["BFO"] == 0
