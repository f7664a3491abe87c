"""Yields of explosions that the line has not seen."""

import math
from dataclasses import replace

import numpy as np

from codakc.calibration.spectrum.yields import mean_amplitude
from codakc.errors import InputError
from codakc.fitting.spectrum.fit import calibrate
from codakc.fitting.spectrum.sources.yields import Shot, fit_yield_sites
from codakc.kernel.signal.bands import BANDS
from codakc.kernel.signal.records import Origin
from codakc.kernel.spectrum.event import measure_spectrum
from codakc.kernel.spectrum.results import NetworkSpectrum
from codakc.readers.catalogue.yields import KnownYield, read_yields
from testbed.spectra import archive_in, read_set


class KnownSite:
    """A set with yields.csv. The yields enter only the last step, so the others are done once."""

    def __init__(self, folder):
        self.events = read_set(folder)[0]
        self.yields = read_yields(folder / "yields.csv", archive_in(folder).events)
        self.fitted = calibrate(self.events, {}, yields=self.yields)

    def measured(self, known_ids):
        """Every event, with a line through some of the yields."""
        shots = [each for each in self.fitted.shots if each.id in known_ids]
        sites = fit_yield_sites(shots, self.fitted.survey.bands, 15.0)
        calibration = replace(self.fitted.calibration, yield_sites=sites)
        return [measure_spectrum(event, calibration) for event in self.events]

    def left_out(self, name):
        return next(each for each in self.measured(set(self.yields) - {name}) if each.id == name)

    def miss(self, result):
        return math.log10(result.yield_kt.value / self.yields[result.id].kt)


def yield_coverage(count, trials, scatter=0.15):
    """The share of new explosions inside their interval, with ``count`` known ones in 8 bands."""
    random, bands, inside = np.random.default_rng(count), BANDS[3:11], []
    errors = np.full(len(bands), 0.02)
    for _ in range(trials):
        lg_kt = random.uniform(0, 2, count + 20)
        shared, own = random.normal(0, scatter / 2**0.5, (2, len(lg_kt), len(bands)))
        spectra = 15 + 0.8 * (lg_kt[:, None] + shared[:, :1] + own)
        shots = [
            Shot("", Origin(0, 0, 0, 0), KnownYield(10**w), NetworkSpectrum(s, errors, None, None))
            for w, s in zip(lg_kt[:count], spectra, strict=False)
        ]
        try:
            line = fit_yield_sites(shots, bands, 15.0)[0].lines[0]
        except InputError:
            continue
        for true, spectrum in zip(lg_kt[count:], spectra[count:], strict=True):
            amplitude, error = mean_amplitude(bands, spectrum, errors, line.low_hz, line.high_hz)
            inside.append(abs(line.lg_yield(amplitude) - true) <= line.half_width(amplitude, error))
    return float(np.mean(inside))
