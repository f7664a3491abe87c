"""Plots of moment-rate spectra."""

from collections.abc import Sequence

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from codakc.arrays import Floats
from codakc.calibration.spectrum.source import fall_off
from codakc.kernel.spectrum.results import EventSpectrum
from codakc.report.toolkit.figures import BLUE, GREY, INK, ORANGE, RED, inline, plotting

MOMENT_RATE = "lg moment rate, N m"


def frequency_axis(axes: Axes) -> None:
    axes.set(xscale="log", xlabel="frequency, Hz")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())


def plot_spectrum(event: EventSpectrum, frequencies_hz: Floats) -> Markup:
    """The stations, their mean and the fitted source."""
    with plotting(540, 380) as figure:
        axes = figure.subplots()
        for used, label, colour in ((True, "station", GREY), (False, "not used", RED)):
            spectra = [s.spectrum for s in event.stations if s.used == used]
            for number, spectrum in enumerate(each for each in spectra if each is not None):
                name = None if number else label
                axes.plot(frequencies_hz, spectrum, ".-", c=colour, lw=0.5, ms=2, label=name)
        if network := event.network:
            errors = 1.96 * network.errors
            axes.errorbar(
                frequencies_hz, network.values, errors, fmt="o", c=BLUE, label="network, 95 %"
            )
        if source := event.source:
            dense_hz = np.geomspace(frequencies_hz[0] / 1.2, frequencies_hz[-1] * 1.2, 100)
            model = source.lg_moment - fall_off(dense_hz, np.array([source.lg_corner]))
            axes.plot(dense_hz, model, c=INK, label="ω² source", zorder=3)
        if corner := event.corner_hz:
            axes.axvspan(corner.low, corner.high, color=ORANGE, alpha=0.2, lw=0, label="corner")
        frequency_axis(axes)
        axes.set(ylabel=MOMENT_RATE)
        axes.legend(loc="lower left")
        return inline(figure, f"The moment-rate spectra of {event.id}")


def plot_all_spectra(events: Sequence[EventSpectrum], frequencies_hz: Floats) -> Markup:
    """Every network spectrum, with its corner where it has one."""
    with plotting() as figure:
        axes = figure.subplots()
        corners = []
        for event in events:
            if event.network and event.source:
                axes.plot(frequencies_hz, event.network.values, c=BLUE, lw=0.7, alpha=0.7)
                if event.corner_hz:
                    corners.append((event.corner_hz.value, event.source.lg_moment - np.log10(2)))
        axes.plot(*np.reshape(corners, (-1, 2)).T, "o", c=ORANGE, label="corner")
        frequency_axis(axes)
        axes.set(ylabel=MOMENT_RATE)
        axes.legend()
        return inline(figure, "The network spectra of all events")
