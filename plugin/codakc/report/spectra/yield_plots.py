"""The line from amplitude to yield, over the explosions that it was fitted to."""

from collections.abc import Sequence

import numpy as np
from markupsafe import Markup

from codakc.calibration.spectrum.yields import YieldSite, mean_amplitude
from codakc.fitting.spectrum.sources.yields import Shot
from codakc.kernel.signal.bands import Band
from codakc.report.toolkit.figures import BLUE, INK, inline, plotting


def plot_yields(site: YieldSite, shots: Sequence[Shot], bands: Sequence[Band]) -> Markup:
    line, place = site.lines[0], site.cluster
    amplitudes = np.linspace(line.least - 0.3, line.greatest + 0.3)
    lg_kt = np.array([line.lg_yield(each) for each in amplitudes])
    half_widths = np.array([line.half_width(each, 0.0) for each in amplitudes])
    with plotting() as figure:
        axes = figure.subplots()
        limits_kt = 10 ** (lg_kt - half_widths), 10 ** (lg_kt + half_widths)
        axes.fill_between(amplitudes, *limits_kt, color=BLUE, alpha=0.12, lw=0)
        axes.plot(amplitudes, 10**lg_kt, c=BLUE)
        for shot in (each for each in shots if place.offset_km(each.origin) <= place.radius_km):
            amplitude, error = mean_amplitude(
                bands, shot.spectrum.values, shot.spectrum.errors, line.low_hz, line.high_hz
            )
            kt, factor = shot.known.kt, 10 ** (shot.known.lg_error or 0.0)
            bars_kt = [[kt - kt / factor], [kt * factor - kt]]
            axes.errorbar(amplitude, kt, bars_kt, error, fmt="o", c=INK, lw=0.8)
        axes.set(
            title=f"Test site at {place.latitude_deg:.2f}°, {place.longitude_deg:.2f}°",
            xlabel=f"mean lg spectrum, {line.low_hz:g}-{line.high_hz:g} Hz",
            ylabel="yield, kt",
            yscale="log",
        )
        return inline(figure, "Known yields against the amplitude of the coda")
