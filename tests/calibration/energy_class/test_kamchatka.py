"""The built-in calibration against the numbers in the papers."""

import numpy as np
import pytest

from codakc import Origin, Site

# Lemzikov & Gusev (1989).
LG_A = {
    25: 1.096, 30: 0.973, 40: 0.732, 50: 0.562, 60: 0.445, 70: 0.292, 80: 0.199, 90: 0.097,
    100: 0, 120: -0.208, 140: -0.402, 160: -0.577, 180: -0.710, 200: -0.870, 250: -1.161,
    300: -1.387, 350: -1.588, 400: -1.750, 450: -1.907, 500: -2.066, 550: -2.208, 600: -2.328,
}  # fmt: skip
DELTA_ST = {
    "PET": (53.0, 158.65, 0), "SPN": (53.1, 160.0, -0.2), "TOP": (53.2, 158.0, -0.2),
    "PAU": (51.5, 156.8, -0.3), "KII": (54.0, 159.4, -0.5), "ESO": (55.9, 158.7, 0),
    "KBG": (56.3, 162.7, -0.9), "KRI": (54.6, 161.1, -0.8), "KLY": (56.3, 160.7, -0.8),
    "KOZ": (56.1, 159.9, -1.0), "APH": (56.0, 160.8, -0.8), "VDP": (55.8, 160.2, -0.8),
    "PDK": (56.1, 160.8, -0.9), "BKI": (55.2, 166.0, -0.2),
}  # fmt: skip
# Shevchenko & Yakovenko: c2, c1, c0, and the last start of a window.
ZONES = {
    "avacha": (-4.232e-5, 0.02964, -2.946, 210),
    "kronotsky": (-6.831e-5, 0.03545, -3.270, 180),
    "kamchatsky": (-2.032e-5, 0.02525, -2.738, 200),
    "south": (-7.233e-5, 0.03775, -3.489, 200),
    "north": (-6.408e-5, 0.03773, -3.605, 180),
    "bering": (-2.173e-5, 0.01846, -1.903, 280),
}


def correction_to_120_s(curve, start_s):
    """lg S120 - lg S of a 30 s window, by summing the envelope."""
    lapse_s = start_s + np.arange(0.005, 30, 0.01)
    return curve.lg_s120_over_s100 - np.log10(np.mean(100 ** curve.lg_amplitude(lapse_s)))


def test_peak_curve_is_the_table(kamchatka):
    curve = kamchatka.scale("peak").curve("avacha")
    assert curve.lg_amplitude(np.array(list(LG_A))) == pytest.approx(list(LG_A.values()))


@pytest.mark.parametrize("zone", ZONES)
def test_zone_curve_is_zero_at_120_s(kamchatka, zone):
    assert abs(correction_to_120_s(kamchatka.scale("power").curve(zone), 120.0)) < 0.002


@pytest.mark.parametrize("zone", ZONES)
def test_zone_curve_follows_its_polynomial_and_ends_with_it(kamchatka, zone):
    *polynomial, last_start_s = ZONES[zone]
    curve = kamchatka.scale("power").curve(zone)
    assert (curve.start_s, curve.end_s) == (80, last_start_s + 30)
    for start_s in range(80, last_start_s + 1, 10):
        expected = np.polyval(polynomial, start_s)
        assert correction_to_120_s(curve, start_s) == pytest.approx(expected, abs=1e-4)


def test_coda_starts_at_108_s_for_p_at_31_s(kamchatka):
    assert kamchatka.scale("power").coda_start.earliest_s(31, 54) == pytest.approx(108.4, abs=0.05)


def test_coda_start_does_not_turn_down(kamchatka):
    start = kamchatka.scale("power").coda_start
    assert (np.diff([start.earliest_s(p_s, 1.1 * p_s) for p_s in range(600)]) >= 0).all()


@pytest.mark.parametrize(
    ("counts", "sigma"), [((1, 3, 1), 0.22), ((1, 1, 5), 0.13), ((1, 3, 5), 0.10)]
)
def test_error_figures(kamchatka, counts, sigma):
    assert kamchatka.scale("peak").errors.sigma(*counts) == pytest.approx(sigma, abs=0.005)


def test_error_of_five_uncorrected_sites(kamchatka):
    sigma = kamchatka.scale("peak").errors.sigma(1, 1, 5, corrected=False)
    assert sigma == pytest.approx(0.35, abs=0.005)


@pytest.mark.parametrize("code", DELTA_ST)
def test_station_correction(kamchatka, code):
    *position_deg, delta_st = DELTA_ST[code]
    assert kamchatka.station_term(Site("D0", code, *position_deg), "peak").delta_st == delta_st


def test_a_reused_code_gets_no_correction(kamchatka):
    assert kamchatka.station_term(Site("D0", "KRM", 52.83, 158.13), "peak") is None


@pytest.mark.parametrize(
    ("depth_km", "catalogue", "source"),
    [(-1, 0, 0), (59, 0, 0), (61, 0.2, 0.4), (150, 0.5, 0.3), (500, 0.7, 0.1)],
)
def test_depth_corrections(kamchatka, depth_km, catalogue, source):
    for scale in kamchatka.scales.values():
        found = [scale.delta_depth(depth_km, mode) for mode in ("catalogue", "source", "off")]
        assert found == pytest.approx([catalogue, source, 0])


@pytest.mark.parametrize(
    ("latitude_deg", "zone"),
    [(50, "south"), (52.5, "avacha"), (54, "kronotsky"), (56, "kamchatsky"), (60, "north")],
)
def test_zone_follows_the_epicentre(kamchatka, latitude_deg, zone):
    assert kamchatka.choose_zone(Origin(0, latitude_deg, 161, 10), None) == (zone, True)


def test_avacha_stands_in_elsewhere(kamchatka):
    assert kamchatka.choose_zone(Origin(0, 35.7, -117.5, 10), None) == ("avacha", False)


def test_parabola_and_its_continuation(kamchatka):
    formula = kamchatka.scale("power").formula
    assert formula.turning_level == pytest.approx(-12.93, abs=0.005)
    assert formula.continued(-10) == pytest.approx(14.17 - 36.64 + 34.19)
    assert formula.continued(-13.5) == pytest.approx(formula.published(-11.5) - 1.6)
    assert formula.continued(-7) == pytest.approx(formula.published(-8) + 0.8)


def test_mb_only_below_class_13(kamchatka):
    relation = kamchatka.scale("power").magnitude
    assert relation.magnitude(12.1) == pytest.approx(5.0)
    assert relation.magnitude(13.0) is None
