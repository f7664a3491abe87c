"""The level of a class that is tied to no catalogue."""

import numpy as np

from codakc.fitting.energy_class.fit import Choices, fit_scale
from codakc.simulate.networks import kamchatka_stations
from testbed.envelopes import Network, coda


def test_a_wrong_response_at_one_of_two_stations_is_not_split_in_silence():
    network = Network(
        stations=2, shape=lambda lapse_s, origin, station, s_s: coda(lapse_s) + 3 * station
    )
    (warning,) = fit_scale(network.gathered(), Choices()).warnings
    assert "midway between XX.S01 and XX.S00" in warning


def test_the_median_station_in_kamchatka_leaves_the_regional_scale():
    """PET, KII and KRI have δst 0, -0.5 and -0.8, so the median raises every term by 0.5."""
    stations = [each for each in kamchatka_stations() if each.site.station in ("PET", "KII", "KRI")]
    network = Network(stations=3, centre_deg=(53.8, 160.0))
    network.sites = [each.site for each in stations]
    network.lg_sites = np.array([each.lg_site for each in stations])
    gathered = network.gathered()
    (warning,) = fit_scale(gathered, Choices()).warnings
    assert "the terms are +0.5 from Kamchatka's published ones" in warning
    assert fit_scale(gathered, Choices(reference="XX.PET")).warnings == []
