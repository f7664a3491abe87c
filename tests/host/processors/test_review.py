"""The processor under the calls that scolv makes for a drag, a click and a change of method."""

import os
import subprocess
from types import SimpleNamespace

import obspy
import pytest

STATION = "CLC"


@pytest.fixture(scope="module")
def driver(compiled):
    return compiled("review.cpp")


@pytest.fixture
def review(driver, host, quake):
    """Takes steps with ranges in lapse seconds, and gives what each measurement showed."""
    pick = next(
        each
        for each in quake.event.picks
        if (each.waveform_id.station_code, each.phase_hint) == (STATION, "P")
    )

    def run(*steps):
        p_s = pick.time - quake.time
        lines = [
            step if isinstance(step, str) else f"range {step[0] - p_s} {step[1] - p_s}"
            for step in steps
        ]
        files = (quake.inventory, quake.parameters, f"file://{quake.waveforms}")
        done = subprocess.run(
            host.command(driver, *files, STATION),
            env=os.environ | host.environment,
            input="\n".join(lines),
            capture_output=True,
            text=True,
            check=True,
        )
        return [shown(*line.split(",")) for line in done.stdout.splitlines()]

    def shown(status, value, samples, unit, nanos, start, length_s):
        start_s = None if start == "nan" else obspy.UTCDateTime(start) - quake.time
        return SimpleNamespace(
            status=(status, float(value)),
            unit=unit,
            samples=int(samples),
            ac100=float(nanos) / 1e9,
            window_s=start_s and (start_s, start_s + float(length_s)),
        )

    return run


def assert_measured(shown, quake, *flags):
    expected = quake.command_line(*flags)[f"CI.{STATION}"]
    assert shown.window_s == pytest.approx(expected["window"], abs=0.05)
    assert (shown.ac100, shown.unit) == (
        pytest.approx(expected["ac100"], rel=0.005),
        expected["unit"],
    )
    assert shown.samples > 1000


def test_drag_click_and_back(review, quake):
    first, dragged, clicked, again = review("recalculate", (85, 125), (89.5, 90.5), "recalculate")
    assert_measured(first, quake)
    assert_measured(dragged, quake, "--lapse", 85, 125)
    assert_measured(clicked, quake, "--lapse", 90, 120)
    assert again == first


def test_switching_the_method(review, quake):
    peak, dragged, power = review("method peak", "recalculate", (40, 70), "method power", "again")
    assert_measured(peak, quake, "--method=peak")
    assert_measured(dragged, quake, "--method=peak", "--lapse", 40, 70)
    assert_measured(power, quake)


def test_overriding_the_snr(review, quake):
    strict, lenient = review("snr 1e8", "recalculate", "snr 2", "recalculate")
    snr = quake.command_line()[f"CI.{STATION}"]["snr"]
    assert strict.status == ("low SNR", pytest.approx(snr, rel=0.02))
    assert_measured(lenient, quake)


def test_a_window_on_the_direct_waves_is_refused_with_its_code(review):
    (refused,) = review((2, 30))
    assert (refused.status, refused.window_s) == (("QC error", 10), None)
