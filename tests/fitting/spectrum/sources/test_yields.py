"""The line from amplitude to yield."""

import numpy as np
import pytest

from codakc.errors import InputError
from codakc.fitting.spectrum.sources.yields import Shot, fit_line, fit_yield_sites
from codakc.kernel.signal.bands import BANDS
from codakc.kernel.signal.records import Origin
from codakc.kernel.spectrum.results import NetworkSpectrum
from codakc.readers.catalogue.yields import KnownYield
from testbed.explosions import yield_coverage


def shots(count, latitude_deg=50.0, scatters=(0.3, 0.3, 0.02, 0.3, 0.3), growth=0.8):
    random, errors = np.random.default_rng(count), np.full(len(scatters), 0.02)
    return [
        Shot(
            f"{latitude_deg}/{number}",
            Origin(0.0, latitude_deg, 79.0, 0.5),
            KnownYield(10**lg_kt),
            NetworkSpectrum(15 + growth * lg_kt + random.normal(0, scatters), errors, errors, None),
        )
        for number, lg_kt in enumerate(np.linspace(0, 2, count))
    ]


def test_the_band_that_follows_the_yield_is_chosen():
    (site,) = fit_yield_sites(shots(12), BANDS[:5], 15.0)
    line = site.lines[0]
    assert (line.low_hz, line.high_hz) == (BANDS[2].low_hz, BANDS[2].high_hz)
    assert line.slope == pytest.approx(1 / 0.8, abs=0.05)
    assert line.lg_yield(15.8) == pytest.approx(1.0, abs=0.03)


def test_each_test_site_gets_its_line_and_a_lone_explosion_a_warning(caplog):
    sites = fit_yield_sites([*shots(5), *shots(4, 51.0), *shots(1, 52.0)], BANDS[:5], 15.0)
    assert [site.cluster.latitude_deg for site in sites] == [50.0, 51.0]
    assert "52.0/0" in caplog.text


@pytest.mark.parametrize("given", [shots(2), shots(6, scatters=[0.01] * 5, growth=-0.8)])
def test_too_few_yields_or_falling_amplitudes_are_refused(given):
    with pytest.raises(InputError, match="a test site needs 3 explosions"):
        fit_yield_sites(given, BANDS[:5], 15.0)


def test_errors_in_both_give_the_line_of_deming():
    """Plain least squares would give a slope of 0.8."""
    random = np.random.default_rng(0)
    true = random.normal(0, 0.4, 4000)
    amplitudes, lg_yields = true + random.normal(0, 0.2, (2, 4000))
    errors = np.full(4000, 0.2)
    assert fit_line((1, 2), amplitudes, errors, lg_yields, errors).slope == pytest.approx(
        1, abs=0.04
    )


@pytest.mark.parametrize("count", [4, 12])
def test_intervals_hold_although_the_bands_were_chosen(count):
    assert yield_coverage(count, trials=40) >= 0.92
