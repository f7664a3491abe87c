"""The ground moves as it did, and only its description changes: the class is true, or refused."""

import re

import numpy as np
import pytest
from obspy.core.inventory.response import PolesZerosResponseStage
from obspy.core.inventory.util import Frequency

from tests.support.instruments import decimation

# A second-order Butterworth low-cut at 1 Hz, for 20 samples/s.
LOW_CUT = np.array([1.0, -2.0, 1.0]), np.array([1.0, -1.561018, 0.641352])
FINE_HZ = np.geomspace(0.01, 40, 120)
RIGHT, REFUSED = {}, {}


def right(spoil):
    RIGHT[spoil.__name__] = spoil
    return spoil


def refused(pattern):
    def register(spoil):
        REFUSED[spoil.__name__] = spoil, pattern
        return spoil

    return register


@right
def geophone_described_well(station):
    station.install_geophone(4.5, 1.0)


@refused(r"A0 .* to 0\.049")
def data_sheet_gain_filed_under_1_hz(station):
    station.install_geophone(4.5, 100.0)
    station.state_gains_at(1.0)


@right
def data_sheet_gain_under_1_hz_with_a_true_sensitivity(station):
    data_sheet_gain_filed_under_1_hz(station)
    station.sensitivity.value *= 0.0493


@refused("A0 .* Hz and rad/s")
def poles_in_hertz_called_radians(station):
    station.install_geophone(1.0, 1.0)
    station.sensor.poles = [pole / (2 * np.pi) for pole in station.sensor.poles]


@refused("A0 .* Hz and rad/s")
def poles_in_radians_called_hertz(station):
    station.install_geophone(1.0, 1.0)
    station.sensor.pz_transfer_function_type = "LAPLACE (HERTZ)"


@right
def wrong_a0_on_a_sensor_that_is_flat_anyway(station):
    station.sensor.normalization_factor = 6e7


@refused("stages multiply to 0.1 ")
def sensitivity_computed_from_a_wrong_a0(station):
    station.sensor.normalization_factor = 10.0
    station.sensitivity.value *= 10


@refused("A0")
def poles_of_another_sensor(station):
    station.install_geophone(2.0, 2.0)
    station.sensor.poles = [pole / 2 for pole in station.sensor.poles]


@refused("no poles and zeros")
def sensor_without_poles(station):
    station.install_geophone(4.5, 15.0)
    station.sensor.poles, station.sensor.zeros = [], []


@refused("sensor's stage is missing")
def amplifier_alone(station):
    sensor_without_poles(station)
    station.sensor.input_units, station.sensor.stage_gain = "V", 1.0


@refused("no poles and zeros")
def low_pass_after_an_empty_sensor(station):
    sensor_without_poles(station)
    head = 2, 1.0, 1.0, "V", "V", "LAPLACE (RADIANS/SECOND)", 1.0
    station.stages.insert(1, PolesZerosResponseStage(*head, [], [-1e4], 1e4))
    station.renumber()


@refused("no poles and zeros")
def one_empty_stage_with_its_gain_above_a_corner(station):
    sensor_without_poles(station)
    station.stages.pop()
    station.sensor.output_units, station.sensor.normalization_factor = "COUNTS", 1.0
    station.sensor.stage_gain = station.sensitivity.value


@right
def one_stage_that_declares_it_flat(station):
    station.stages.pop()
    station.sensor.poles, station.sensor.zeros, station.sensor.output_units = [], [], "COUNTS"
    station.sensor.stage_gain = station.sensitivity.value


@refused("zeros but no poles")
def zeros_without_poles(station):
    station.sensor.poles = []


@refused("lacks the zeros")
def poles_without_zeros(station):
    station.sensor.zeros = []


@refused("one zero at 0 Hz")
def one_zero_too_few(station):
    station.sensor.zeros, station.sensor.normalization_factor = [0j], 2 * np.pi


@refused("three zeros")
def zeros_for_displacement_under_velocity(station):
    station.sensor.zeros, station.sensor.normalization_factor = [0j] * 3, 1 / (2 * np.pi)


@refused("unit is M/S..2, but .* velocity sensor")
def velocity_sensor_called_accelerometer(station):
    station.sensor.input_units = station.sensitivity.input_units = "M/S**2"


@refused("unit is M, but .* velocity sensor")
def velocity_sensor_under_displacement(station):
    station.sensor.input_units = station.sensitivity.input_units = "M"


@refused("conjugate")
def pole_that_lost_its_sign(station):
    station.install_geophone(1.0, 10.0)
    station.sensor.poles = [station.sensor.poles[0]] * 2


@right
def poles_in_the_right_half_plane(station):
    station.sensor.poles = [-complex(pole) for pole in station.sensor.poles]


@right
def reversed_polarity(station):
    station.sensitivity.value *= -1


@right
def sensitivity_at_0_hz(station):
    station.install_geophone(4.5, 15.0)
    station.sensitivity.frequency = 0.0


@refused("stages multiply to 0.049")
def sensitivity_at_another_frequency_than_it_says(station):
    station.install_geophone(4.5, 100.0)
    station.sensitivity.frequency = 1.0


@refused("stages multiply to 2 times")
def sensitivity_halved(station):
    station.sensitivity.value /= 2


@right
def sensitivity_of_the_digitiser_alone(station):
    station.sensitivity.value = station.digitiser.stage_gain


@right
def sensitivity_of_the_sensor_alone(station):
    station.sensitivity.value = station.sensor.stage_gain


@right
def digitiser_with_a_gain_of_1(station):
    station.digitiser.stage_gain = 1.0


@refused("dB above Peterson's high model")
def digitiser_alone_and_stages_that_agree(station):
    station.sensor.stage_gain, station.sensitivity.value = 1.0, station.digitiser.stage_gain


@refused("dB below Peterson's low model")
def gain_per_millivolt_throughout(station):
    station.sensor.stage_gain *= 1000
    station.sensitivity.value *= 1000


@right
def stages_out_of_order(station):
    station.stages.reverse()


@right
def list_after_an_empty_stage(station):
    station.list_geophone(FINE_HZ, place=1)


@right
def list_as_the_sensor(station):
    station.list_geophone(FINE_HZ)


@right
def two_lists(station):
    first = station.list_geophone(FINE_HZ)
    for row in first.response_list_elements:
        row.amplitude, row.phase = float(row.amplitude) ** 0.5, float(row.phase) / 2
    rows = first.response_list_elements
    station.stages.insert(1, type(first)(2, 1.0, 8.0, "V", "V", response_list_elements=rows))
    station.renumber()


@refused("list whose amplitude .* is 0.0")
def list_with_the_data_sheet_gain_filed_under_1_hz(station):
    station.list_geophone(FINE_HZ).stage_gain_frequency = station.sensitivity.frequency = 1.0


@right
def list_that_holds_the_gain(station):
    listed = station.list_geophone(FINE_HZ)
    for row in listed.response_list_elements:
        row.amplitude = 1500 * float(row.amplitude)
    listed.stage_gain = 1.0


@refused("covers only 3-40 Hz")
def list_that_begins_above_the_band(station):
    station.list_geophone(np.geomspace(3, 40, 30))


@refused("covers only 0.01-2 Hz")
def list_that_ends_below_its_gain(station):
    station.list_geophone(np.geomspace(0.01, 2, 60))


@refused("too few rows")
def list_of_three_rows(station):
    station.list_geophone(np.array([0.01, 0.3, 40.0]))


@refused("as if in dB")
def list_in_decibels(station):
    for row in station.list_geophone(FINE_HZ).response_list_elements:
        row.amplitude = 20 * np.log10(float(row.amplitude))


@right
def digital_low_cut_as_roots(station):
    station.add_digital(*LOW_CUT, "roots")


@right
def digital_low_cut_as_coefficients(station):
    station.add_digital(*LOW_CUT, "coefficients")


@right
def digital_low_cut_without_its_rate(station):
    stage = station.add_digital(*LOW_CUT, "roots")
    for name in decimation():
        setattr(stage, name, None)


@right
def fir_low_cut(station):
    taps = -np.hanning(21) / np.hanning(21).sum()
    taps[10] += 1
    station.add_digital(taps, [1.0], "coefficients")


@right
def anti_alias_filter_unfolded_about_the_wrong_end(station):
    half = np.sinc(np.arange(126) / 5.8) * np.hanning(253)[126:-1] / 5.8
    stage = station.add_digital(np.r_[half, half[-2::-1]], [1.0], "coefficients", applied=False)
    stage.decimation_input_sample_rate, stage.decimation_factor = Frequency(100.0), 5


@refused("stage 3 is a low-pass")
def anti_alias_filter_of_another_rate(station):
    station.add_digital(np.hanning(21) / 10, [1.0], "coefficients", applied=False)
    station.stages[-1].stage_gain_frequency = 0.0


@refused("outside the unit circle")
def analogue_low_cut_called_digital(station):
    station.add_digital(np.array([1.0, -1.0]), np.array([1.0, 6.28]), "roots", applied=False)


@refused("overlap and differ in gain")
def overlapping_epochs_16_times_apart(station):
    response = station.second_epoch().response
    response.instrument_sensitivity.value *= 16
    response.response_stages[1].stage_gain *= 16


@refused("overlap and differ in response")
def overlapping_epochs_of_one_gain_and_two_sensors(station):
    station.second_epoch()
    station.install_geophone(4.5, 1.0)


@refused("overlap and differ in position")
def overlapping_epochs_at_two_places(station):
    station.second_epoch().latitude = 52.0


@refused("meet within the record")
def gain_changed_during_the_coda(station):
    later = station.second_epoch(after_origin_s=60.0)
    station.channel.end_date = later.start_date
    later.response.instrument_sensitivity.value *= 4


@right
def overlapping_epochs_that_hardly_differ(station):
    station.second_epoch().response.instrument_sensitivity.value *= 1.01


@right
def overlapping_epoch_with_a_sensitivity_alone(station):
    station.second_epoch().response.response_stages = []


def rescale(station, factor, keep_offset=True):
    offset = 0 if keep_offset else np.median(station.trace.data)
    station.trace.data = ((station.trace.data - offset) * factor).astype("f4")


def smooth(station):
    station.trace.data = np.convolve(station.trace.data, [0.0123, 0.9754, 0.0123], "same")


@refused("multiples of 1.67")
def samples_in_nanometres_per_second(station):
    rescale(station, 1e9 / station.sensitivity.value)


@refused("may be ground motion, not counts; --waveform-unit")
def samples_corrected_and_filtered(station):
    smooth(station)
    station.trace.data -= station.trace.data.mean()
    station.trace.data *= 1e9 / station.sensitivity.value


@refused("multiples of 0.0025")
def samples_in_millivolts(station):
    rescale(station, 1e3 / station.digitiser.stage_gain)


@refused("below Peterson's low model")
def samples_in_millivolts_and_resampled(station):
    station.trace.data += 50_000
    smooth(station)
    rescale(station, 1e3 / station.digitiser.stage_gain)


@right
def counts_that_were_resampled(station):
    station.trace.data += 50_000
    smooth(station)
    station.trace.data[[0, -1]] = station.trace.data[[1, -2]]


@right
def counts_without_their_trend(station):
    station.trace.data = station.trace.data - np.linspace(0.3, 80.7, len(station.trace))


@pytest.mark.parametrize("name", RIGHT)
def test_the_class_is_the_true_one(station, true_kc, name):
    RIGHT[name](station)
    found = station.record()
    assert (found["detail"], found["kc"]) == (None, true_kc)


@pytest.mark.parametrize("name", REFUSED)
def test_the_record_is_refused_and_the_field_is_named(station, name):
    spoil, pattern = REFUSED[name]
    spoil(station)
    found = station.record()
    assert (found["used"], found["kc"]) == (False, None)
    assert re.search(pattern, found["detail"]), found["detail"]


def test_an_accelerometer_needs_no_poles_but_the_right_unit(station, true_kc):
    station.filter(lambda hz: 2j * np.pi * hz / 100)
    station.rename(HHZ="HNZ")
    station.sensor.poles, station.sensor.zeros = [], []
    station.sensor.stage_gain /= 100
    station.sensitivity.value /= 100
    assert "no poles and zeros" in station.record()["detail"]
    station.sensor.input_units = station.sensitivity.input_units = "M/S**2"
    assert station.record()["kc"] == true_kc


def test_gain_only_takes_an_empty_stage_as_flat_but_not_a_wrong_gain(station, true_kc):
    station.sensor.poles, station.sensor.zeros = [], []
    assert station.record("--gain-only")["kc"] == true_kc
    station.sensitivity.value *= 3
    assert station.record("--gain-only")["reason"] == "no_response"


def test_the_user_can_say_what_the_samples_are(station, true_kc):
    samples_corrected_and_filtered(station)
    assert station.record("--waveform-unit=nm/s")["kc"] == true_kc
    station.trace.data *= station.sensitivity.value / 1e9
    assert station.record("--waveform-unit=counts")["kc"] == true_kc


def test_spectra_refuse_what_the_class_refuses(station):
    sensitivity_halved(station)
    (unusable,) = station.envelopes().unusable
    assert "stages multiply to 2 times" in unusable.detail


def test_spectra_lose_the_bands_that_a_response_list_does_not_cover(station):
    station.list_geophone(np.geomspace(0.5, 40, 60))
    found = station.envelopes()
    (record,) = found.records
    measured = np.isfinite(record.power).any(axis=1)
    assert min(band.low_hz for band, has in zip(found.bands, measured, strict=True) if has) == 0.5
    assert "covers only 0.5-40 Hz" in record.doubts[0]
