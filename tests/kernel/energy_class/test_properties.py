import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from codakc import Settings, load_calibration, measure_record
from tests.support.synthetic import ORIGIN, SENSORS, tone_record

KAMCHATKA = load_calibration()
methods = st.sampled_from(["power", "peak", "peak3c"])
windows = st.sampled_from(["paper", "full"])
lg_levels = st.floats(-8, -3.5)
few = settings(max_examples=40, deadline=None, derandomize=True)


def measured(lg_rms, chosen, **shape):
    components = "ZNE" if chosen.method == "peak3c" else "Z"
    record = tone_record(10**lg_rms, components=components, **shape)
    result = measure_record(record, ORIGIN, KAMCHATKA, chosen)
    assert result.used, result.detail
    return result


@few
@given(lg_levels, st.floats(0.001, 1), methods, st.floats(-1, 1), st.booleans())
def test_a_larger_coda_never_gets_a_smaller_class(lg_rms, step, method, delta_st, small):
    chosen = Settings(method=method, delta_st=delta_st, small_event_correction=small)
    assert measured(lg_rms + step, chosen).kc > measured(lg_rms, chosen).kc


@few
@given(lg_levels, methods, windows)
def test_ten_times_the_motion_is_ten_times_ac100(lg_rms, method, window):
    chosen = Settings(method=method, window=window)
    ratio = measured(lg_rms + 1, chosen).ac100 / measured(lg_rms, chosen).ac100
    assert ratio == pytest.approx(10, rel=1e-6)


@few
@given(st.sampled_from([20, 40, 50, 62.5, 200]), st.sampled_from(list(SENSORS)), methods)
def test_sample_rate_and_sensor_do_not_matter(rate_hz, sensor, method):
    chosen = Settings(method=method)
    other = measured(-6, chosen, rate_hz=rate_hz, response=SENSORS[sensor])
    assert other.ac100 == pytest.approx(measured(-6, chosen).ac100, rel=0.005)
