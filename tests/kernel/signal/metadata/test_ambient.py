from pathlib import Path

import numpy as np
import obspy
import pytest

from codakc import Response, Segment
from codakc.kernel.signal.metadata import ambient

ACCELEROMETER = Response(1e6, "m/s^2")


def white_noise(level_db, rate_hz=100.0, length_s=2000):
    """White noise has a one-sided density of its variance over the Nyquist frequency."""
    rms = ACCELEROMETER.gain * np.sqrt(10 ** (level_db / 10) * rate_hz / 2)
    return np.random.default_rng(1).normal(0, rms, round(length_s * rate_hz))


@pytest.mark.parametrize("rate_hz", [20.0, 62.5, 250.0])
def test_the_level_is_the_density_whatever_the_microseism(rate_hz):
    counts = white_noise(-140, rate_hz)
    counts += 5e6 + 30 * counts.std() * np.sin(2 * np.pi * 0.17 * np.arange(len(counts)) / rate_hz)
    levels_db = ambient.Ambient.of([Segment(0, rate_hz, counts)], None).levels_db(ACCELEROMETER)
    assert 10 * np.log10(np.mean(10 ** (levels_db / 10))) == pytest.approx(-140, abs=0.5)


def test_the_models_are_petersons():
    models = np.load(Path(obspy.__file__).parent / "signal/data/noise_models.npz")
    order, periods_s = np.argsort(models["model_periods"]), ambient.PIECE_S / ambient.LINES
    for name, ours in (("low_noise", ambient.LOW_MODEL_DB), ("high_noise", ambient.HIGH_MODEL_DB)):
        theirs = np.interp(periods_s, models["model_periods"][order], models[name][order])
        assert ours == pytest.approx(theirs.mean(), abs=1)


@pytest.mark.parametrize(
    ("first_db", "later_db", "verdict"),
    [
        (-80, -40, None),
        (-40, -130, None),
        (-200, -200, None),
        (-200, -160, "below"),
        (-50, -20, "above"),
    ],
    ids=["aftershocks", "begins in the earthquake", "dead", "gain too high", "gain too low"],
)
def test_only_a_wrong_gain_is_unearthly(first_db, later_db, verdict):
    counts = np.concatenate([white_noise(each, length_s=60) for each in (first_db, later_db)])
    found = ambient.unearthly_noise([Segment(0, 100.0, counts)], ACCELEROMETER, suspect=False)
    assert found is None if verdict is None else verdict in found
