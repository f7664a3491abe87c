import numpy as np
import pytest

from codakc.kernel.signal.filters import BandPass
from codakc.kernel.signal.records import Response
from codakc.kernel.signal.restitution import restitute
from codakc.kernel.signal.traces import Trace


@pytest.mark.parametrize("rate_hz", [10, 20, 40, 50, 62.5, 100, 200, 500, 1000])
def test_a_tone_keeps_its_size_and_phase_at_every_sample_rate(rate_hz):
    """The band-pass leaves its centre frequency as it is, however the transform is split."""
    band = BandPass(0.8, 1.8)

    def tone(times_s):
        return np.sin(2 * np.pi * band.centre_hz * times_s)

    counts = Trace(0.0, rate_hz, 1000 * tone(np.arange(round(100 * rate_hz)) / rate_hz))
    motion = restitute(counts, Response(1e9, "m/s"), band)
    middle = np.arange(motion.index(20), motion.index(80))
    assert 1e6 * motion.values[middle] == pytest.approx(tone(middle / motion.rate_hz), abs=1e-4)
