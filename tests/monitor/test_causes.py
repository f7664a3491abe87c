"""An instrument or the medium? The witnesses are planted as physics would have them."""

import numpy as np
import pytest

from codakc.monitor.analysis import analyse
from codakc.monitor.choices import Choices
from testbed.series import DAY_S, Change, code, make_series

BOX = Change(0, 8, 3.5)
BAY = Change(0, 8, 3.5, -0.7, "bay")


def diagnose(change, epochs=None, **witnesses):
    """Each witness is a function of the planted shift, the time and a source of noise."""
    series, random = make_series(5, [change]), np.random.default_rng(5)
    shifts = change.at(series.time_s)

    def planted(make):
        return lambda event, station: make(shifts[event] * (station == 0), random.normal)

    series.extras = {name: planted(make) for name, make in witnesses.items()}
    ((_, anomaly),) = analyse(series.values(), Choices(), epochs).anomalies
    return anomaly


def favours(anomaly):
    return {each.kind: each.favours for each in anomaly.evidence if each.favours}


def coda(shift, noise):
    return 10 ** (shift / 1.6)


def steady_direct(shift, noise):
    return 10 ** noise(1, 0.25)


def shifted_direct(shift, noise):
    return 10 ** noise(1 + shift / 1.6, 0.25)


def components(*shares):
    return lambda shift, noise: {
        f"SH{name}": 10 ** noise(share * shift / 1.6, 0.12)
        for name, share in zip("ZNE", shares, strict=True)
    }


@pytest.mark.parametrize(
    ("change", "shape", "cause"),
    [
        (Change(0, 15, 20), "step", "instrument"),
        (BAY, "bay", "medium"),
        (BOX, "box", "undecided"),
        (Change(0, 8, 3.5, -2.0), "box", "instrument"),
    ],
)
def test_classes_alone(change, shape, cause):
    anomaly = diagnose(change)
    assert (anomaly.shape.name, anomaly.cause) == (shape, cause)


def test_a_digitisers_gain_moves_the_direct_waves_and_not_the_decay():
    anomaly = diagnose(
        BOX,
        ac100=coda,
        direct_amplitude=shifted_direct,
        alpha_per_s=lambda shift, noise: noise(0, 0.003),
        component_ac100=components(1, 1, 1),
    )
    assert anomaly.cause == "instrument"
    assert favours(anomaly)["direct_wave"] == favours(anomaly)["alpha"] == "instrument"


def test_attenuation_moves_the_decay_and_not_the_direct_waves():
    anomaly = diagnose(
        BOX,
        ac100=coda,
        direct_amplitude=steady_direct,
        alpha_per_s=lambda shift, noise: noise(0.006 * shift, 0.003),
        component_ac100=components(1, 1, 1),
    )
    assert anomaly.cause == "medium"
    assert [favours(anomaly)[kind] for kind in ("direct_wave", "alpha", "components")] == [
        "medium"
    ] * 3


def test_sources_that_come_closer_do_not_pass_for_the_medium():
    def distance_km(shift, noise):
        distance_km.last = 10 ** noise(2.3 + 0.5 * shift, 0.2)
        return distance_km.last

    anomaly = diagnose(
        BOX,
        distance_km=distance_km,
        ac100=coda,
        direct_amplitude=lambda *both: shifted_direct(*both) / distance_km.last**1.5,
    )
    assert favours(anomaly)["direct_wave"] == "instrument"


def test_one_component_is_the_instrument():
    anomaly = diagnose(BOX, component_ac100=components(0, 3, 0))
    assert (favours(anomaly)["components"], anomaly.cause) == ("instrument", "instrument")


@pytest.mark.parametrize(
    ("stream", "days_off", "cause"),
    [("SHZ", 0, "instrument"), ("SHZ", 400, "undecided"), ("HNZ", 0, "undecided")],
)
def test_an_epoch_counts_at_that_date_and_sensor(stream, days_off, cause):
    epochs = {f"{code(0)}..{stream}": [BOX.start_s + days_off * DAY_S]}
    assert diagnose(BOX, epochs).cause == cause


def test_a_changed_correction_is_named():
    assert favours(diagnose(BOX, delta_st=lambda shift, _: shift))["correction"] == "instrument"


def test_evidence_that_conflicts_is_undecided():
    anomaly = diagnose(BAY, ac100=coda, direct_amplitude=shifted_direct)
    assert favours(anomaly) == {"shape": "medium", "direct_wave": "instrument"}
    assert anomaly.cause == "undecided"
