"""The fit on envelopes whose every part was planted."""

from dataclasses import replace

import numpy as np
import pytest

from codakc import Settings
from codakc.calibration.energy_class.reader import load_calibration
from codakc.calibration.energy_class.writer import calibration_text
from codakc.calibration.energy_class.zones import Zone
from codakc.fitting.energy_class.data.readings import TooLittleDataError
from codakc.fitting.energy_class.extension import extend
from codakc.fitting.energy_class.fit import Choices, fit_scale
from codakc.fitting.energy_class.provenance import assemble
from codakc.kernel.signal.records import Origin
from testbed.envelopes import Network, coda


def fitted(network, scale="power", **choices):
    return fit_scale(network.gathered(scale), Choices(**choices))


def terms(fit, name="delta_st"):
    return np.array([getattr(each.term, name) if each.term else np.nan for each in fit.stations])


def misfit(curve, planted):
    """The largest difference in shape, away from the thin ends."""
    times_s = curve.times_s[2:-2]
    difference = curve.lg_amplitude(times_s) - planted(times_s)
    return np.abs(difference - difference.mean()).max()


@pytest.fixture(scope="module")
def network():
    return Network(events=80, spoiled_share=0.1)


@pytest.fixture(scope="module")
def fit(network):
    return fitted(network)


def test_terms_and_curve_are_recovered_with_a_tenth_spoiled(network, fit):
    assert terms(fit) == pytest.approx(network.delta_st, abs=0.03)
    assert misfit(fit.scaled.scale.curve("network"), coda) < 0.02


def test_the_curve_gives_ac100_and_s120_as_the_scale_defines_them(fit):
    curve = fit.scaled.scale.curve("network")
    lapse_s = np.arange(100.05, 130, 0.1)
    assert np.mean(100 ** curve.lg_amplitude(lapse_s)) == pytest.approx(1, abs=1e-3)
    expected = np.log10(np.sum(100 ** coda(lapse_s + 20)) / np.sum(100 ** coda(lapse_s)))
    assert curve.lg_s120_over_s100 == pytest.approx(expected, abs=0.02)


def test_coda_q(fit):
    q, error = fit.solution.decay.shapes["network"].coda_q
    assert q == pytest.approx(300, rel=0.04)
    assert 0 < error < 15


def test_the_1989_constructions_agree_on_clean_envelopes():
    assert max(fitted(Network(events=60)).checks["network"].rms.values()) < 0.015


def test_nothing_is_made_of_noise():
    fit = fitted(Network(seed=3))
    assert not fit.solution.decay.departures.shapes
    assert not fit.solution.decay.departures.paths
    assert fit.scaled.scale.coda_start.s_lag_factor <= 1.5
    assert fit.warnings == []


def test_the_errors_of_the_terms_are_their_real_errors():
    scaled = []
    for seed in range(6):
        network = Network(events=15, stations=10, seed=seed)
        fit = fitted(network, reference="XX.S00")
        assert terms(fit)[0] == 0
        wrong = terms(fit) - (network.delta_st - network.delta_st[0])
        scaled += [*(wrong[1:] / terms(fit, "delta_st_error")[1:])]
    assert np.sqrt(np.mean(np.square(scaled))) == pytest.approx(1, abs=0.35)


def test_variances_and_delta_comp_on_the_peak_scale():
    sigmas = {"reading_sigma": 0.1, "component_sigma": 0.05, "station_sigma": 0.08}
    fit, *others = (fitted(Network(events=60, seed=seed, **sigmas), "peak") for seed in range(6))
    errors = [each.scaled.scale.errors for each in (fit, *others)]
    found = np.mean([(each.reading, each.component, each.station) for each in errors], axis=0)
    assert found == pytest.approx(1.6 * np.array([*sigmas.values()]), rel=0.08)
    assert fit.scaled.scale.delta_comp == pytest.approx(-1.6 * 0.12, abs=0.015)
    assert terms(fit, "delta_comp") == pytest.approx(-1.6 * 0.12, abs=0.05)
    assert fit.scaled.scale.curve("network").lg_amplitude(np.array([100.0])) == pytest.approx(0)


@pytest.mark.parametrize(("half_weight_s", "worth_readings"), [(None, 10), (50, 8.3), (10, 3.0)])
def test_held_out_scatter_is_that_of_the_planted_variances(half_weight_s, worth_readings):
    network = Network(lengths_s=(100, 101))
    scatter = fitted(network, half_weight_s=half_weight_s).scatter
    expected = np.hypot(0.03, 0.07 / worth_readings**0.5)
    assert scatter["full"].sigma == pytest.approx(expected, rel=0.12)
    assert scatter["before"].sigma == pytest.approx(np.std(network.lg_sites, ddof=1), rel=0.1)


def test_a_zone_with_enough_data_gets_its_own_curve():
    def shape(lapse_s, origin, *_):
        return coda(lapse_s, 200 if origin.latitude_deg > 40 else 450)

    def band(name, south_deg, north_deg):
        return Zone(name, ((10, south_deg), (30, south_deg), (30, north_deg), (10, north_deg)))

    zones = band("north", 40, 41), band("south", 39, 40), band("empty", 50, 51)
    fit = fitted(Network(events=70, shape=shape), zones=zones)
    curves = fit.scaled.scale.curves
    assert set(curves) == {"network", "north", "south"}
    assert misfit(curves["north"], lambda lapse_s: coda(lapse_s, 200)) < 0.025
    assert misfit(curves["south"], lambda lapse_s: coda(lapse_s, 450)) < 0.025
    assert fit.warnings == ["zone empty has too little data (0 events) for a curve"]


def test_the_coda_starts_after_what_the_envelopes_do_not_share():
    random = np.random.default_rng(0)

    def shape(lapse_s, origin, station, s_s):
        return coda(lapse_s) + random.normal(0, 0.3) * (lapse_s - 5 < 2.1 * s_s)

    start = fitted(Network(shape=shape)).scaled.scale.coda_start
    # With vp / vs = 1.73, a factor of 3 is 2.27 ts, and 2 would be 1.84 ts.
    assert start.s_lag_factor == 3


def test_a_station_keeps_its_own_decay_and_its_dependence_on_the_source(tmp_path):
    def shape(lapse_s, origin, station, s_s):
        basin = 0.3 * np.exp(-lapse_s / 40) * (station == 0)
        path = 0.2 * (origin.latitude_deg - 40) * 100 / np.maximum(lapse_s, 20)
        return coda(lapse_s) + basin + path * (station == 1)

    network = Network(events=80, shape=shape)
    fit = fitted(network)
    (tmp_path / "file").write_text(
        calibration_text(assemble({"power": fit}, Choices(), Settings()))
    )
    calibration = load_calibration(tmp_path / "file")

    def lg_at(station, lapse_s, latitude_deg=40.0):
        term = calibration.station_term(network.sites[station], "power")
        curve = calibration.scale("power").curve("network", term, Origin(0, latitude_deg, 20, 15))
        return curve.lg_amplitude(np.array([lapse_s]))[0]

    assert lg_at(0, 50) - lg_at(2, 50) == pytest.approx(0.3 * np.exp(-50 / 40), abs=0.04)
    north, south = (lg_at(1, 100, each) - lg_at(2, 100, each) for each in (40.3, 39.7))
    assert north - south == pytest.approx(0.2 * 0.6, abs=0.04)
    # Far beyond the sources the gradient is not carried on.
    assert abs(lg_at(1, 100, 45.0) - lg_at(1, 100, 40.0)) < 0.2 * 0.4
    assert terms(fit) == pytest.approx(network.delta_st, abs=0.04)


def test_neighbouring_stations_lend_each_other_their_path_terms():
    """The eastern stations hear northern sources louder, but one of them has heard none."""

    def shape(lapse_s, origin, station, s_s):
        north, east = origin.latitude_deg - 40, network.sites[station].longitude_deg - 20
        return coda(lapse_s) + 0.6 * north * east * 100 / np.maximum(lapse_s, 20)

    network = Network(events=60, stations=20, shape=shape)
    deaf = int(np.argmax([site.longitude_deg for site in network.sites]))
    network.hears = lambda event, station: (
        station != deaf or network.catalogue[event].origin.latitude_deg < 39.85
    )
    fit = fitted(network)
    north, south = (Origin(0, latitude_deg, 20, 15) for latitude_deg in (40.3, 39.7))
    rises = [
        fit.scaled.scale.lg_path_at_100(each.term, north)
        - fit.scaled.scale.lg_path_at_100(each.term, south)
        for each in fit.stations
    ]
    planted = 0.6 * 0.6 * np.array([site.longitude_deg - 20 for site in network.sites])
    assert rises[deaf] - np.mean(rises) > 0.5 * (planted[deaf] - planted.mean())


@pytest.mark.parametrize(
    ("reading_sigma", "half_weight_s", "expected_s"),
    [(0.03, 50, 20), (0.06, 50, 28), (0.06, None, 41), (0.15, 50, 50)],
)
def test_the_rougher_the_coda_the_more_must_come_before_a_second_earthquake(
    reading_sigma, half_weight_s, expected_s
):
    """Two means differ by σ times the norm of their weights' difference. This must stay 0.025."""
    network = Network(reading_sigma=reading_sigma, lengths_s=(140, 141))
    fit = fitted(network, half_weight_s=half_weight_s)
    assert fit.scaled.scale.shortest_cut_window_s == pytest.approx(expected_s, abs=4)


def test_weights_steady_a_cut_window_where_events_decay_differently():
    def shape(lapse_s, origin, *_):
        return coda(lapse_s) + 0.0007 * (-1) ** (origin.time_s // 86400) * (lapse_s - 100)

    def shortest_s(half_weight_s):
        network = Network(shape=shape, reading_sigma=0.02, lengths_s=(140, 141))
        return fitted(network, half_weight_s=half_weight_s).scaled.scale.shortest_cut_window_s

    # These slopes err by 0.025 where the middles of two windows lie 35 s apart. The whole
    # window's middle is at 70 s with equal weights, and at 45 s with falling ones.
    assert shortest_s(None) == 50
    assert shortest_s(50) < 30


def test_a_station_with_few_events_gives_a_less_certain_class():
    sigmas = terms(fitted(Network(hears=lambda event, at: at != 3 or event < 4)), "added_sigma")
    # One record errs by 1.6 (0.03² + 0.07² / 14)^0.5 = 0.056, and the term is the mean of four.
    assert sigmas[3] == pytest.approx(0.056 / 2, rel=0.3)
    assert sigmas[3] > 2 * np.delete(sigmas, 3).max()


def test_groups_that_share_no_event_get_no_common_level():
    network = Network(hears=lambda event, station: (event < 28) == (station < 5))
    fit = fitted(network)
    assert np.isfinite(terms(fit)).tolist() == [True] * 5 + [False] * 3
    (warning,) = fit.warnings
    assert "no term for XX.S05, XX.S06, XX.S07: its group of stations shares no event" in warning
    other = fitted(network, reference="XX.S06")
    assert np.isfinite(terms(other)).tolist() == [False] * 5 + [True] * 3


def test_a_station_with_two_events_gets_no_term():
    fit = fitted(Network(hears=lambda event, station: station != 3 or event < 2))
    assert fit.warnings == ["no term for XX.S03: shares 2 events with other stations, and needs 3"]


def test_a_wrong_response_or_a_changed_gain_is_named():
    def shape(lapse_s, origin, station, s_s):
        later = origin.time_s > 1.6e9 + 86400 * 26
        return coda(lapse_s) + 3 * (station == 1) + 0.6 * (station == 2 and later)

    network = Network(shape=shape)
    fit = fitted(network, reference="XX.S00")
    assert np.isnan(terms(fit)[1])
    assert terms(fit)[2] == pytest.approx(network.delta_st[2] - network.delta_st[0], abs=0.05)
    gain, response = fit.warnings
    assert "XX.S01" in response and "check its response" in response
    assert "13 of 40 records of XX.S02" in gain


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"events": 2}, "too few events: 2 of 2"),
        ({"hears": lambda event, station: False}, "too few events: 0 of 40"),
        ({"stations": 1}, "no two have that"),
        ({"hears": lambda event, station: station == event % 8}, "no two have that"),
        ({"events": 3, "stations": 2, "lengths_s": (20, 30)}, "a curve needs 40 s"),
        ({"shape": lambda lapse_s, *_: 0 * lapse_s}, "does not decay"),
    ],
)
def test_too_little_data_is_refused_with_its_cause(changes, message):
    with pytest.raises(TooLittleDataError, match=message):
        fitted(Network(**changes))


def test_short_codas_give_a_class_and_say_that_it_is_extrapolated():
    network = Network(lengths_s=(40, 50), seed=1)
    fit = fitted(network)
    assert "the level that defines the class is extrapolated" in fit.warnings[0]
    at_100 = np.log10(np.mean(100 ** coda(np.arange(100.05, 130, 0.1)))) / 2
    assert fit.scaled.scale.curve("network").lg_amplitude(np.array([60.0]))[0] == pytest.approx(
        coda(60.0) - at_100, abs=0.06
    )


def test_the_region_may_cross_the_180th_meridian():
    fit = fitted(Network(events=20, centre_deg=(-20.0, 180.0)))
    calibration = assemble({"power": fit}, Choices(), Settings())
    inside = [
        calibration.choose_zone(Origin(0, -20, east, 9), None)[1] for east in (-179.9, 179.9, 170)
    ]
    assert inside == [True, True, False]


@pytest.mark.parametrize("scale", ["power", "peak"])
def test_a_new_station_moves_no_other(scale):
    first = Network(hears=lambda event, station: station != 7)
    old = assemble({scale: fitted(first, scale, reference="XX.S00")}, Choices(), Settings())
    new, _ = extend(old, {scale: Network(spoiled_share=0.1).gathered(scale)})
    assert new.scales is old.scales
    assert new.stations[1:] == old.stations
    assert new.stations[0].codes == ("S07",)
    assert new.stations[0].delta_st == pytest.approx(
        first.delta_st[7] - first.delta_st[0], abs=0.04
    )
    with pytest.raises(TooLittleDataError, match="already has every station"):
        extend(new, {scale: first.gathered(scale)})
    with pytest.raises(TooLittleDataError, match="S07: shares 0 events with calibrated"):
        extend(old, {scale: Network(hears=lambda event, station: station == 7).gathered(scale)})


@pytest.mark.parametrize("record", ["from the paper", {"departure_step": "small"}])
def test_a_file_with_a_provenance_of_its_own_can_be_extended(record):
    first = Network(hears=lambda event, station: station != 7)
    old = assemble({"power": fitted(first)}, Choices(), Settings())
    old = replace(old, provenance={"power": record, "extensions": "none"})
    new, _ = extend(old, {"power": Network().gathered()})
    assert new.stations[0].codes == ("S07",)
    assert new.provenance["extensions"][:-1] == ["none"]
