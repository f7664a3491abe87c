"""Every real set with several events calibrates. Ridgecrest has a file of its own."""

import numpy as np
import pytest

from codakc.calibration.spectrum.model import Tie
from codakc.fitting.spectrum.fit import calibrate
from codakc.kernel.spectrum.event import measure_spectrum
from testbed.spectra import read_set


@pytest.mark.parametrize(("tie", "most_rms"), [(Tie.MOMENTS, 0.05), (Tie.PHYSICS, 0.15)])
def test_a_bump_that_all_bohemian_codas_share_is_no_earthquake(data, tie, most_rms):
    events, known = read_set(data / "bohemia-2018")
    calibration = calibrate(events[::2], known if tie is Tie.MOMENTS else {}, tie=tie).calibration
    assert (
        np.count_nonzero((calibration.frequencies_hz > 0.7) & (calibration.frequencies_hz < 16))
        == 9
    )
    results = [(measure_spectrum(event, calibration).mw, known[event.id]) for event in events[1::2]]
    assert np.sqrt(np.mean([(mw.value - true) ** 2 for mw, true in results])) < most_rms
    assert all(mw.low < true < mw.high for mw, true in results)


@pytest.mark.parametrize(
    ("name", "count"), [("germany-grsn", 5), ("dprk-tests", 6), ("romania-crust", 30)]
)
def test_a_network_without_moments_calibrates(data, name, count):
    events, _ = read_set(data / name, slice(count))
    fitted = calibrate(events, {}, tie=Tie.PHYSICS)
    assert len(fitted.calibration.bands) >= 10
    # Romania's network falls into groups that share no event. All bands must keep the same one.
    assert all(
        set(each.sites) & set(fitted.calibration.bands[5].sites)
        for each in fitted.calibration.bands
    )
    assert sum(each.mw is not None for each in fitted.spectra) >= 0.4 * count
