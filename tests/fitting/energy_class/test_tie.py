import numpy as np
import pytest

from codakc import InputError
from codakc.fitting.energy_class.fit import Choices, fit_scale
from codakc.fitting.energy_class.terms.tie import chosen_kinds, fit_line
from codakc.readers.catalogue.events import Event
from testbed.envelopes import Network, coda


def test_error_in_x_does_not_flatten_the_line():
    random = np.random.default_rng(0)
    true = random.uniform(0, 4, 3000)
    x, y = true + random.normal(0, 0.6, 3000), 1 + 1.6 * true + random.normal(0, 0.3, 3000)
    assert np.polyfit(x, y, 1)[0] < 1.3
    line = fit_line(x, np.full(3000, 0.6), y, np.zeros(3000, int), 1.0)
    assert line.slope == pytest.approx(1.6, abs=0.06)


def test_slips_in_the_catalogue_do_not_move_the_line():
    random = np.random.default_rng(0)
    x = random.uniform(9, 13, 100)
    y = 0.6 * x - 2 + random.normal(0, 0.05, 100)
    y[:10] = 0.0
    line = fit_line(x, np.full(100, 0.02), y, np.zeros(100, int), 0.5)
    assert (line.slope, line.sigma) == pytest.approx((0.6, 0.05), abs=0.015)


def test_events_of_one_size_do_not_set_a_slope():
    random = np.random.default_rng(0)
    x, y = random.normal(11, 0.05, 20), random.normal(4, 0.2, 20)
    line = fit_line(x, np.full(20, 0.03), y, np.zeros(20, int), 0.5)
    assert (line.slope, line.slope_error) == (0.5, None)
    assert line.intercept + 0.5 * 11 == pytest.approx(4, abs=0.1)


def test_class_depth_and_mw_come_back_from_the_catalogue():
    def magnitudes(lg_level, origin, random):
        ks = 10.5 + 1.8 * (lg_level + 6) + 0.45 * (origin.depth_km >= 60)
        return {"Ks": ks + random.normal(0, 0.1), "Mww": 0.6 * ks - 2.2 + random.normal(0, 0.05)}

    network = Network(events=120, depths_km=(5, 115), magnitudes=magnitudes)
    kinds = chosen_kinds(["K"], network.catalogue)
    scaled = fit_scale(network.gathered("peak"), Choices(ties=kinds, reference="XX.S00")).scaled
    intercept, slope = scaled.scale.formula.coefficients
    assert slope == pytest.approx(1.8, abs=0.05)
    assert intercept == pytest.approx(10.5 - 1.8 * network.lg_sites[0], abs=0.06)
    steps = [step.delta_depth for step in scaled.scale.depth_steps]
    assert steps == pytest.approx([0, 0.45, 0.5, 0.7], abs=0.05)
    assert scaled.scale.delta_comp == pytest.approx(-1.8 * 0.12, abs=0.015)
    assert scaled.scale.errors.reading == pytest.approx(1.8 * 0.07, rel=0.04)
    relation = scaled.scale.magnitude
    assert (relation.type, relation.magnitude(10.5)) == ("Mw", pytest.approx(4.1, abs=0.03))
    assert relation.magnitude(15.0) is None


def test_a_magnitude_alone_gives_depth_terms_and_keeps_the_formula(kamchatka):
    def magnitudes(lg_level, origin, random):
        ml = 4 + 0.8 * (lg_level + 6) + 0.25 * (origin.depth_km >= 60)
        return {"ML": ml + random.normal(0, 0.03)}

    network = Network(events=60, depths_km=(5, 115), magnitudes=magnitudes)
    scale = fit_scale(network.gathered("peak"), Choices(ties=("ML",))).scaled.scale
    assert scale.formula == kamchatka.scale("peak").formula
    assert scale.magnitude.slope == pytest.approx(0.5, abs=0.02)
    assert scale.depth_steps[1].delta_depth == pytest.approx(0.5, abs=0.06)


@pytest.mark.parametrize(("centre_deg", "kept"), [((52.6, 159.6), True), ((40.0, 20.0), False)])
def test_without_a_tie_only_kamchatka_keeps_its_mb(centre_deg, kept):
    fit = fit_scale(Network(events=12, centre_deg=centre_deg).gathered(), Choices())
    assert (fit.scaled.scale.magnitude is not None) == kept


def test_a_tie_that_the_catalogue_cannot_give_is_refused():
    events = [Event("e", None, {}, {"ML": 3.0, "mb": 3.0})] * 6
    with pytest.raises(InputError, match=r"--tie Mw needs 5 events.*has 6 ML, 6 mb"):
        chosen_kinds(["mw"], events)
    with pytest.raises(InputError, match="one class and one magnitude at most"):
        chosen_kinds(["ML", "mb"], events)


def test_an_event_whose_two_stations_disagree_does_not_cost_the_slope():
    network = Network(
        events=60,
        magnitudes=lambda lg_level, origin, random: {"Ks": 10.5 + 2.0 * (lg_level + 6)},
        hears=lambda event, station: event > 0 or station < 2,
        shape=lambda lapse_s, origin, station, s_s: (
            coda(lapse_s) + (station == 0 and origin.time_s == 1.6e9)
        ),
    )
    fit = fit_scale(network.gathered("peak"), Choices(ties=("K",)))
    assert fit.scaled.scale.formula.coefficients[1] == pytest.approx(2.0, abs=0.03)
    assert fit.warnings == []


def test_a_magnitude_reaches_half_a_class_beyond_the_classes_with_their_new_depth_terms():
    def magnitudes(lg_level, origin, random):
        return {"ML": 4 + 0.8 * (lg_level + 6) + 0.6 * (origin.depth_km >= 60)}

    network = Network(events=60, depths_km=(5, 115), magnitudes=magnitudes)
    scale = fit_scale(network.gathered("peak"), Choices(ties=("ML",))).scaled.scale
    relation, told = scale.magnitude, [event.magnitudes["ML"] for event in network.catalogue]
    ends = [relation.intercept + relation.slope * kc for kc in relation.valid_classes]
    assert ends == pytest.approx([min(told) - 0.25, max(told) + 0.25], abs=0.05)


def test_a_tie_to_any_class_says_when_it_mixes_types():
    def magnitudes(lg_level, origin, random):
        return {"KS" if origin.time_s < 1.6e9 + 86400 * 25 else "Kf": 10.5 + 1.6 * (lg_level + 6)}

    gathered = Network(magnitudes=magnitudes).gathered("peak")
    (warning,) = fit_scale(gathered, Choices(ties=("K",))).warnings
    assert "mixes classes (25 Ks, 15 Kf)" in warning
    assert fit_scale(gathered, Choices(ties=("Ks",))).warnings == []
