"""Both scales, worked by hand for a tone under a known envelope."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from codakc import Reason, Settings, Site, measure_record
from codakc.kernel.energy_class.scales.expected_peak import ExpectedPeak
from codakc.kernel.energy_class.scales.peak import read_peaks
from codakc.kernel.signal.filters import BandPass, Seismograph
from codakc.kernel.signal.traces import Trace
from testbed.records import with_counts
from tests.support.synthetic import ORIGIN, PICKS, TONE_HZ, coda_rms_m_s, tone_record

# The band-pass delays a 1.2 Hz envelope by √2 / (π × 1 Hz).
GROUP_DELAY_S = 0.45


@pytest.fixture
def measured(kamchatka):
    def run(record=None, origin=ORIGIN, window_s=None, **settings):
        record = record or tone_record()
        return measure_record(record, origin, kamchatka, Settings(**settings), window_s)

    return run


def parabola(lg_s120):
    return 0.1417 * lg_s120**2 + 3.664 * lg_s120 + 34.19


def test_power_class_follows_the_paper(measured):
    lapse_s = np.arange(80, 110, 0.01) - GROUP_DELAY_S
    lg_s = np.log10(np.sum(coda_rms_m_s(lapse_s, 1e-6) ** 2) * 0.01)
    to_120 = np.polyval([-4.232e-5, 0.02964, -2.946], [80, 100])
    result = measured()
    assert result.window_s == (80, 110)
    assert result.lg_s120 == pytest.approx(lg_s + to_120[0], abs=0.003)
    assert result.kc == pytest.approx(parabola(lg_s + to_120[0]), abs=0.003)
    assert result.ac100 == pytest.approx(
        np.sqrt(10 ** (lg_s + to_120[0] - to_120[1]) / 30), rel=0.003
    )


def test_noise_power_is_subtracted(measured):
    noisy = measured(tone_record(noise_m_s=5e-7))
    assert noisy.snr == pytest.approx(1 + 1.27 / 0.25, rel=0.05)
    assert noisy.lg_s120 == pytest.approx(measured().lg_s120, abs=0.02)


def test_total_power_must_be_three_times_the_noise(measured):
    assert measured(tone_record(noise_m_s=9e-7)).reason is Reason.LOW_SNR


def test_station_correction_enters_before_the_parabola(measured):
    assert measured(delta_st=0.4).kc == pytest.approx(parabola(measured().lg_s120 + 0.5))
    assert measured(delta_st=0.4).ac100 == measured().ac100


def test_continued_value_says_so_and_the_published_form_refuses_it(measured):
    weak = tone_record(3e-8)
    assert "continued" in measured(weak).notes
    assert measured(weak, parabola="published").reason is Reason.BELOW_SCALE


def test_peak_class_follows_the_paper(measured):
    gain = abs(Seismograph().response(np.array([TONE_HZ]))[0])
    double_um = 2 * np.sqrt(2) * coda_rms_m_s(95.0, 1e-6) * gain * 1e6
    lg_2a100 = np.log10(double_um) - 0.097 / 2
    result = measured(method="peak", peak_reading="nearest100")
    assert result.window_s == (95, 105)
    assert result.kc == pytest.approx(1.6 * lg_2a100 + 11.0, abs=0.01)


def test_horizontals_are_corrected(measured):
    vertical = measured(method="peak")
    assert measured(tone_record(components="E"), method="peak").kc == pytest.approx(
        vertical.kc - 0.3
    )
    three = measured(tone_record(components="ZNE"), method="peak3c")
    assert three.kc == pytest.approx(vertical.kc - 0.2, abs=0.01)
    assert three.uncertainty < vertical.uncertainty


@pytest.mark.parametrize(("factor", "start_s"), [(None, 32), (1.5, 37.5)])
def test_peak_window_starts_after_s_and_lasts_150_s(measured, factor, start_s):
    picks = replace(PICKS, s_time_s=ORIGIN.time_s + 21)
    record = replace(tone_record(), picks=picks)
    window_s = measured(record, method="peak", s_lag_factor=factor).window_s
    assert window_s == pytest.approx((start_s, start_s + 150))


def test_peak_window_ends_at_twice_the_noise(measured):
    # A hum with the displacement of the coda at 100 s. Two tones beat, so coda plus noise is
    # twice the noise where the two are equal.
    hum_counts = 1e9 * np.sqrt(2) * coda_rms_m_s(100.0, 1e-6) * 1.7 / TONE_HZ
    record = with_counts(
        tone_record(), ORIGIN, lambda t, counts: counts + hum_counts * np.sin(2 * np.pi * 1.7 * t)
    )
    assert measured(record, method="peak").window_s[1] == pytest.approx(105, abs=12)


def test_small_event_correction(measured):
    small = tone_record(1e-8)
    plain = measured(small, method="peak", window_s=(40, 60))
    assert plain.kc < 7.5
    corrected = measured(small, method="peak", window_s=(40, 60), small_event_correction=True)
    assert corrected.kc == pytest.approx(plain.kc - 1.6 * -0.0025 * (50 - 100))


def test_depth_correction_applies_to_both_scales(measured):
    deep = replace(ORIGIN, depth_km=70.0)
    for method in ("power", "peak"):
        off = measured(origin=deep, method=method, depth_correction="off")
        assert measured(origin=deep, method=method).kc == pytest.approx(off.kc + 0.2)


def test_bering_island_has_its_own_curve_and_no_other(measured):
    record = tone_record(site=Site("D0", "BKI", 55.204, 165.972))
    near = replace(ORIGIN, latitude_deg=55.2, longitude_deg=165.2)
    assert measured(record, near).zone == "bering"
    assert measured(record).reason is Reason.STATION_EXCLUDED
    assert measured(record, near, method="peak").reason is Reason.STATION_EXCLUDED


def test_a_peak_is_read_to_its_larger_neighbour_and_the_earliest_wins():
    trace = Trace(0.0, 1.0, np.array([1.0, -2, 5, -3, 1, -4, 5, -1]))
    times_s, double_amplitudes = read_peaks(trace, np.array([0.0, 8.0]))
    assert (times_s[0], double_amplitudes[0]) == (2, 8)


@pytest.mark.parametrize("band_hz", [(0.7, 2), (1, 5), (3, 10)])
def test_the_expected_peak_is_the_usual_peak_of_noise_with_less_scatter(band_hz):
    band_pass = signal.butter(2, band_hz, "band", fs=50, output="sos")
    white = np.random.default_rng(0).standard_normal(50 * 5000)
    motion, edges_s = Trace(0.0, 50.0, signal.sosfilt(band_pass, white)), np.arange(10.0, 4990, 10)
    read = np.log10(read_peaks(motion, edges_s)[1])
    expected = np.log10(ExpectedPeak().read(motion, edges_s)[1])
    assert expected.mean() == pytest.approx(read.mean(), abs=0.05)
    assert expected.var() < 0.7 * read.var()


def test_the_low_cut_is_a_butterworth_of_order_two():
    frequencies_hz = np.geomspace(0.05, 20, 50)
    expected = signal.freqs(*signal.butter(2, 0.3, "high", analog=True), frequencies_hz)[1]
    cut, plain = (Seismograph(low_cut_hz=hz).response(frequencies_hz) for hz in (0.3, 0.0))
    assert cut / plain == pytest.approx(expected)


def test_band_pass_is_a_butterworth_of_order_two():
    frequencies_hz = np.geomspace(0.05, 20, 50)
    expected = signal.freqs(*signal.butter(2, [0.8, 1.8], "band", analog=True), frequencies_hz)[1]
    assert BandPass(0.8, 1.8).response(frequencies_hz) == pytest.approx(expected)


def test_seismograph_is_flat_from_1_to_10_hz_and_falls_as_the_cube():
    def gain(frequencies_hz):
        return np.abs(Seismograph().response(frequencies_hz) * 2 * np.pi * frequencies_hz)

    assert gain(np.geomspace(1, 10, 20)) == pytest.approx(1, abs=0.12)
    low = gain(np.array([0.01, 0.02]))
    assert low[1] / low[0] == pytest.approx(8, rel=0.01)
